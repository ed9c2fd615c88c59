// Packets as CSV, as Flitloom writes it and as spreadsheets save it.
#include <fmt/format.h>

#include <algorithm>
#include <flitloom/config/detail/csv_reader.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/formats/detail/traces.hpp>
#include <sstream>
#include <utility>

namespace flitloom::detail {
namespace {

constexpr std::string_view signature = "# flitloom packets format ";
constexpr std::array kind_names = {"data", "read", "write"};

class PacketList {
 public:
  PacketList(const std::string& path, NodeId nodes, const DefaultLengths& lengths,
             std::optional<Recording>& recording, Notify notify)
      : rows_(path, {{{"cycle", "time"}},
                     {{"source", "src"}},
                     {{"destination", "dst", "dest"}},
                     {{"flits"}, false},
                     {{"kind"}, false}}),
        nodes_(nodes),
        lengths_(lengths.lengths),
        random_(lengths.seed, "lengths"),
        notify_(std::move(notify)) {
    const bool found = rows_.find_header([&](const std::string& line) {
      const std::size_t at = plain_name(line).find(signature);
      if (at != std::string::npos) {
        recording = read_recording(line.substr(at + signature.size()));
      }
      return at != std::string::npos;
    });
    if (!found) {
      throw InputError({path},
                       "this is no netrace file, no fixed traffic of Noxim's, and no CSV with the "
                       "columns cycle, source and destination");
    }
  }

  bool read(TraceRecord& record) {
    if (!rows_.next()) {
      finish();
      return false;
    }
    const bool has_length = !rows_.cell(flits).empty();
    without_length_ += has_length ? 0 : 1;
    ListedPacket& packet =
        record.packet = {rows_.number(cycle, 0, Cycle{1} << 56U),
                         static_cast<NodeId>(rows_.number(source, 0, nodes_ - 1)),
                         static_cast<NodeId>(rows_.number(destination, 0, nodes_ - 1)),
                         has_length ? static_cast<std::uint16_t>(rows_.number(flits, 1, 65535))
                                    : draw_length(lengths_, random_)};
    if (packet.cycle < std::exchange(previous_cycle_, packet.cycle)) {
      rows_.refuse("this cycle is earlier than the one above; sort the rows by cycle");
    }
    if (const std::string_view typed = rows_.cell(kind); !typed.empty()) {
      const auto* const found = std::ranges::find_if(
          kind_names, [&](const char* name) { return same_name(typed, name); });
      if (found == kind_names.end()) {
        rows_.refuse("kind must be data, read or write, not " + in_quotes(typed));
      }
      packet.kind = static_cast<PacketKind>(found - kind_names.begin());
    }
    return true;
  }

 private:
  enum Column : std::size_t { cycle, source, destination, flits, kind };

  void finish() const {
    if (!notify_) {
      return;
    }
    const Names notices = rows_.notices();
    std::ranges::for_each(notices, notify_);
    if (without_length_ > 0 && (rows_.has(flits) || !notices.empty())) {
      notify_(fmt::format("{}: packets without a value for flits have the configured length{}",
                          rows_.origin().source,
                          lengths_.size() == 1 ? fmt::format(" of {}", lengths_[0].flits) : "s"));
    }
  }

  [[nodiscard]] Recording read_recording(const std::string& text) const {
    std::istringstream stream(text.substr(0, text.find_first_of(",;\t|\"")));
    Names words{std::istream_iterator<std::string>(stream), {}};
    if (words.empty() || words[0] != "1") {
      rows_.refuse("this list has a format that this version does not know");
    }
    if (words.size() == 1) {
      return {};
    }
    words.resize(9);
    const auto number = [&](std::size_t index, const char* name, Cycle least) {
      constexpr Cycle most = 4'000'000'000'000;
      const auto value = to_whole_number(words[index]);
      if (!value || *value < least || *value > most) {
        rows_.refuse(fmt::format("{} must be a whole number from {} to {}, not {}", name, least,
                                 most, in_quotes(words[index])));
      }
      return *value;
    };
    return {Recording::Phases{number(2, "warmup", 0), number(4, "cycles", 1), number(6, "drain", 0),
                              same_name(words[7], "batched") ? number(8, "batched", 1) : 0}};
  }

  CsvReader rows_;
  NodeId nodes_;
  std::vector<PacketLength> lengths_;
  RandomStream random_;
  Notify notify_;
  Cycle previous_cycle_ = 0;
  std::uint64_t without_length_ = 0;
};

}  // namespace

TraceReader open_packet_list(const std::string& path, NodeId nodes, const DefaultLengths& lengths,
                             std::optional<Recording>& recording, Notify notify) {
  return [file = std::make_shared<PacketList>(path, nodes, lengths, recording, std::move(notify))](
             TraceRecord& record) { return file->read(record); };
}

std::string packet_list_head(const Recording& recording) {
  std::string text = fmt::format("{}1", signature);
  if (const auto& phases = recording.phases) {
    text += fmt::format(" warmup {} cycles {} drain {}", phases->warmup_cycles,
                        phases->measured_cycles, phases->drain_cycles);
    if (phases->batched_cycles > phases->measured_cycles) {
      text += fmt::format(" batched {}", phases->batched_cycles);
    }
  }
  return text + "\ncycle,source,destination,flits,kind\n";
}

void append_row(std::string& text, const ListedPacket& packet) {
  fmt::format_to(std::back_inserter(text), "{},{},{},{},{}\n", packet.cycle, packet.source,
                 packet.destination, packet.flits,
                 kind_names.at(static_cast<unsigned>(packet.kind)));
}

std::string to_packet_list(std::vector<ListedPacket> packets, const Recording& recording) {
  std::ranges::stable_sort(packets, {}, [](const ListedPacket& packet) {
    return std::pair(packet.cycle, packet.source);
  });
  std::string text = packet_list_head(recording);
  for (const ListedPacket& packet : packets) {
    append_row(text, packet);
  }
  return text;
}

}  // namespace flitloom::detail
