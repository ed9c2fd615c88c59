// Noxim's fixed traffic, which it calls hardcoded: the packets of each cycle, and then "-1".
#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/detail/csv_reader.hpp>
#include <flitloom/config/names.hpp>
#include <utility>

#include "trace/number_rows.hpp"

namespace flitloom::detail {
namespace {

bool ends_cycle(const Names& words) {
  return !words.empty() &&
         std::ranges::all_of(words, [](const std::string& word) { return word == "-1"; });
}

class NoximList {
 public:
  NoximList(const std::string& path, NodeId nodes, const DefaultLengths& lengths, Notify notify)
      : rows_(path, {"source", "destination"}),
        nodes_(nodes),
        lengths_(lengths.lengths),
        random_(lengths.seed, "lengths"),
        notify_(std::move(notify)) {}

  bool read(TraceRecord& record) {
    Names words = rows_.next();
    for (; ends_cycle(words); words = rows_.next()) {
      ++cycle_;
    }
    if (words.empty()) {
      rows_.report_skipped(notify_);
      return false;
    }
    if (words.size() != 2) {
      rows_.refuse("in Noxim's fixed traffic a line is a source and a destination, or -1");
    }
    record.packet = {cycle_, node(words[0], "source"), node(words[1], "destination"),
                     draw_length(lengths_, random_)};
    return true;
  }

 private:
  [[nodiscard]] NodeId node(const std::string& word, const char* name) const {
    const std::uint64_t number = to_whole_number(word).value_or(nodes_);
    if (number >= nodes_) {
      rows_.refuse(fmt::format("{} must be a whole number from 0 to {}, not {}", name, nodes_ - 1,
                               in_quotes(word)));
    }
    return static_cast<NodeId>(number);
  }

  NumberRows rows_;
  NodeId nodes_;
  std::vector<PacketLength> lengths_;
  RandomStream random_;
  Notify notify_;
  Cycle cycle_ = 0;
};

}  // namespace

bool is_noxim_list(const std::string& path) {
  const Names words = NumberRows(path, {}).next();
  const bool fits = words.size() == 2 || (!words.empty() && words[0] == "-1");
  return fits && !CsvReader(path, {{{"cycle", "time"}}}).find_header({});
}

TraceReader open_noxim_list(const std::string& path, NodeId nodes, const DefaultLengths& lengths,
                            Notify notify) {
  return [file = std::make_shared<NoximList>(path, nodes, lengths, std::move(notify))](
             TraceRecord& record) { return file->read(record); };
}

}  // namespace flitloom::detail
