// Noxim's traffic tables: "source destination [pir [por [t_on [t_off [t_period]]]]]".
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/formats/detail/traces.hpp>
#include <queue>
#include <sstream>

namespace flitloom::detail {
namespace {

constexpr std::size_t max_rows = 1'000'000;

struct Flow {
  NodeId destination;
  std::array<double, 2> chances;  // In a cycle, and in the one after a packet.
  Cycle on;
  Cycle off;
  Cycle period;

  [[nodiscard]] bool active(Cycle cycle) const {
    return cycle % period > on && cycle % period < off;
  }
};

using Table = std::vector<std::vector<Flow>>;

void add_row(const InputStream& stream, const std::string& line, const NoximDefaults& defaults,
             Table& table) {
  const auto last_node = static_cast<double>(table.size() - 1);
  const std::array names = {"source", "destination", "pir", "por", "t_on", "t_off", "t_period"};
  const std::array most = {last_node, last_node, 1.0, 1.0, 1e15, 1e15, 1e15};
  std::array values = {0.0, 0.0, defaults.packet_rate, -1.0, 0.0, 1e15, 1e15};
  std::istringstream words(line.substr(0, line.find('%')));
  std::size_t count = 0;
  for (std::string word; words >> word; ++count) {
    if (count == values.size()) {
      throw InputError(stream.origin(), "a row has at most seven numbers");
    }
    const double value = to_number<double>(word).value_or(HUGE_VAL);
    const bool chance = count == 2 || count == 3;
    if (!(value <= most[count]) || (value < 0 && count < 2) ||
        (!chance && value != std::floor(value))) {
      throw InputError(stream.origin(),
                       fmt::format("{} must be a {}number from 0 to {}, not {}", names[count],
                                   chance ? "" : "whole ", most[count], in_quotes(word)));
    }
    // As in Noxim, a negative value leaves the default, and so does a period of 0.
    values[count] = value < 0 || (count == 6 && value == 0) ? values[count] : value;
  }
  if (count == 1 || values[5] <= values[4]) {
    throw InputError(stream.origin(), count == 1 ? "a row needs a source and a destination"
                                                 : "t_off must be above t_on");
  }
  if (count > 0) {
    table[static_cast<NodeId>(values[0])].push_back(
        {static_cast<NodeId>(values[1]),
         {values[2], values[3] < 0 ? values[2] : values[3]},
         static_cast<Cycle>(values[4]),
         static_cast<Cycle>(values[5]),
         static_cast<Cycle>(values[6])});
  }
}

/// Candidates come at a source's highest rate, and one counts if it falls on an active flow.
class Generator {
 public:
  Generator(std::shared_ptr<const Table> table, const NoximDefaults& defaults)
      : table_(std::move(table)),
        defaults_(defaults),
        random_(defaults.seed, "table"),
        peaks_(table_->size()) {
    for (NodeId source = 0; source < peaks_.size(); ++source) {
      for (const Flow& flow : (*table_)[source]) {
        peaks_[source] = std::min(1.0, peaks_[source] + flow.chances[0]);
      }
      schedule(source, 0);
    }
  }

  bool operator()(TraceRecord& record) {
    while (!candidates_.empty()) {
      const auto [cycle, source, follows] = candidates_.top();
      candidates_.pop();
      double rest = random_.unit() * (follows ? 1 : peaks_[source]);
      for (const Flow& flow : (*table_)[source]) {
        if (flow.active(cycle) && (rest -= flow.chances[follows ? 1 : 0]) < 0) {
          record.packet = {cycle, source, flow.destination, defaults_.flits};
          candidates_.emplace(cycle + 1, source, true);
          return cycle < defaults_.end;
        }
      }
      schedule(source, cycle + 1);
    }
    return false;
  }

 private:
  using Candidate = std::tuple<Cycle, NodeId, bool>;

  void schedule(NodeId source, Cycle from) {
    if (peaks_[source] > 0) {
      if (const double cycle = static_cast<double>(from) + random_.geometric(peaks_[source]);
          cycle < static_cast<double>(defaults_.end)) {
        candidates_.emplace(static_cast<Cycle>(cycle), source, false);
      }
    }
  }

  std::shared_ptr<const Table> table_;
  NoximDefaults defaults_;
  RandomStream random_;
  std::vector<double> peaks_;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> candidates_;
};

}  // namespace

Trace read_noxim_table(const std::string& path, NodeId nodes, const NoximDefaults& defaults) {
  InputStream stream(path);
  const auto table = std::make_shared<Table>(nodes);
  while (const auto line = stream.line()) {
    if (stream.origin().line > max_rows) {
      throw InputError(stream.origin(), "the table is past the limit of a million lines");
    }
    add_row(stream, *line, defaults, *table);
  }
  if (std::ranges::all_of(*table, &std::vector<Flow>::empty)) {
    throw InputError({path}, "the table has no rows");
  }
  double packet_rate = 0;
  for (const std::vector<Flow>& flows : *table) {
    for (const Flow& flow : flows) {
      packet_rate += flow.chances[0];
    }
  }
  return {.open = [table, defaults] { return Generator(table, defaults); },
          .shortest_flits = defaults.flits,
          .longest_flits = defaults.flits,
          .runs_to_its_end = false,
          .packet_rate = packet_rate,
          .flit_rate = packet_rate * defaults.flits};
}

}  // namespace flitloom::detail
