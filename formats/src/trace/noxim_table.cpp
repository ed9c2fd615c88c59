// Noxim's traffic tables: "source destination [pir [por [t_on [t_off [t_period]]]]]".
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <queue>

#include "trace/number_rows.hpp"

namespace flitloom::detail {
namespace {

constexpr std::size_t max_rows = 1'000'000;
constexpr std::array flow_columns = {"source", "destination", "pir",     "por",
                                     "t_on",   "t_off",       "t_period"};

struct Flow {
  NodeId destination;
  std::array<double, 2> chances;  // In a cycle, and in the one after a packet.
  Cycle on;
  Cycle off;
  Cycle period;

  [[nodiscard]] bool active(Cycle cycle) const {
    return cycle % period > on && cycle % period < off;
  }

  [[nodiscard]] bool ever_active(Cycle start, Cycle cycles) const {
    const Cycle wait = active(start) ? 0 : (on + 1 + period - start % period) % period;
    return wait < cycles && active(start + wait);
  }

  /// The share of a run in which it is on, if that is spread over the run, and otherwise 0.
  [[nodiscard]] double steady_share(Cycle start, Cycle cycles) const {
    constexpr Cycle least_periods = 4;
    const Cycle end = std::min(off, period);
    if (least_periods * period <= cycles) {
      return static_cast<double>(end - std::min(end, on + 1)) / static_cast<double>(period);
    }
    return on <= start && start + cycles <= end ? 1 : 0;
  }
};

using Table = std::vector<std::vector<Flow>>;

/// Counts the rows or sources that share an oddity, and keeps the first for the notice.
struct Oddity {
  const char* what;
  std::size_t count = 0;
  std::uint64_t first = 0;

  void add(std::uint64_t which) { first = count++ == 0 ? which : first; }

  void report(const Notify& notify, const std::string& path, const char* unit) const {
    if (count > 0 && notify) {
      notify(fmt::format("{}: {} {}{}: {}", path, unit, first,
                         count > 1 ? fmt::format(" and {} more", count - 1) : "", what));
    }
  }
};

/// As in Noxim, a value out of range leaves the default, and so does a period of 0.
std::pair<NodeId, Flow> read_flow(const NumberRows& rows, const Names& words, NodeId nodes,
                                  double packet_rate, Oddity& out_of_range, Oddity& thousands) {
  const double last_node = nodes - 1;
  const std::array most = {last_node, last_node, 1.0, 1.0, 1e15, 1e15, 1e15};
  std::array values = {0.0, 0.0, packet_rate, -1.0, 0.0, 1e15, 1e15};
  if (words[0] == "-1") {
    rows.refuse("-1 ends a cycle in Noxim's fixed traffic; give such a file as traffic.trace");
  }
  if (words.size() < 2 || words.size() > values.size()) {
    rows.refuse("a row has a source, a destination, and up to five more numbers");
  }
  bool is_odd = false;
  bool has_grouped = false;
  for (std::size_t at = 0; at < words.size(); ++at) {
    const double value = words[at].empty() ? -1 : to_number<double>(words[at]).value_or(HUGE_VAL);
    const bool chance = at == 2 || at == 3;
    // "2,000" is likely to mean two thousand, and "2.000" to mean two.
    const bool is_grouped = !chance && value > 0 && value < 1000 && 1000 * value <= most[at] &&
                            words[at].ends_with(".000");
    if (!std::isfinite(value) || (value < 0 && at < 2) ||
        (!chance && (value > most[at] || value != std::floor(value) ||
                     (is_grouped && rows.has_decimal_comma(words[at]))))) {
      rows.refuse(fmt::format("{} must be a {}number from 0 to {}, not {}", flow_columns[at],
                              chance ? "" : "whole ", most[at], in_quotes(words[at])));
    }
    has_grouped = has_grouped || is_grouped;
    is_odd = is_odd || value > most[at] || (chance && value < 0 && !words[at].empty());
    values[at] = value < 0 || value > most[at] || (at == 6 && value == 0) ? values[at] : value;
  }
  if (is_odd) {
    out_of_range.add(rows.origin().line);
  }
  if (has_grouped) {
    thousands.add(rows.origin().line);
  }
  if (values[5] <= values[4]) {
    rows.refuse("t_off must be above t_on");
  }
  return {static_cast<NodeId>(values[0]),
          {static_cast<NodeId>(values[1]),
           {values[2], values[3] < 0 ? values[2] : values[3]},
           static_cast<Cycle>(values[4]),
           static_cast<Cycle>(values[5]),
           static_cast<Cycle>(values[6])}};
}

/// Packets that follow each other come in bursts, and so do those of a flow that is on now and
/// then.
double dispersion_of(const std::vector<Flow>& flows, Cycle run_cycles) {
  double persistence = 0;
  double periodic_packets = 0;
  for (const Flow& flow : flows) {
    persistence += flow.chances[1] - flow.chances[0];
    if (flow.period < run_cycles && flow.on < flow.period) {
      const auto period = static_cast<double>(flow.period);
      const auto on_cycles = static_cast<double>(std::min(flow.off, flow.period) - flow.on);
      periodic_packets += flow.chances[0] * on_cycles * (1 - on_cycles / period);
    }
  }
  persistence = std::clamp(persistence, 0.0, 0.999);
  return std::max((1 + persistence) / (1 - persistence), std::sqrt(periodic_packets));
}

// A cycle follows a packet with the chance p / (1 - q + p), where p and q are the sums of the two
// kinds of rate. If flows come and go, only the lesser rate of each is sure.
void add_steady_flows(std::vector<SteadyFlow>& steady, NodeId source,
                      const std::vector<Flow>& flows, const NoximDefaults& defaults, double flits) {
  std::array<double, 2> sums{};
  bool always = true;
  for (const Flow& flow : flows) {
    sums = {sums[0] + flow.chances[0], sums[1] + flow.chances[1]};
    always = always && flow.steady_share(defaults.start, defaults.end) == 1;
  }
  sums = {std::min(sums[0], 1.0), std::min(sums[1], 1.0)};
  const double follows = sums[0] > 0 ? sums[0] / (1 - sums[1] + sums[0]) : 0;
  std::array left = {1.0, 1.0};
  for (const Flow& flow : flows) {
    const std::array own = {std::min(flow.chances[0], left[0]), std::min(flow.chances[1], left[1])};
    left = {left[0] - own[0], left[1] - own[1]};
    if (const double rate =
            always ? std::lerp(own[0], own[1], follows)
                   : std::min(own[0], own[1]) * flow.steady_share(defaults.start, defaults.end);
        rate > 0) {
      steady.push_back({source, flow.destination, rate * flits});
    }
  }
}

/// Candidates come at a source's highest rate, and one counts if it falls on an active flow.
class Generator {
 public:
  Generator(std::shared_ptr<const Table> table, NoximDefaults defaults)
      : table_(std::move(table)),
        defaults_(std::move(defaults)),
        random_(defaults_.lengths.seed, "table"),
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
        if (flow.active(defaults_.start + cycle) && (rest -= flow.chances[follows ? 1 : 0]) < 0) {
          record.packet = {cycle, source, flow.destination,
                           draw_length(defaults_.lengths.lengths, random_)};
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

Trace read_noxim_table(const std::string& path, NodeId nodes, const NoximDefaults& defaults,
                       const Notify& notify) {
  Oddity out_of_range{"a probability below 0 or above 1 is replaced by the default, as in Noxim"};
  Oddity thousands{"the point in a number such as 2.000 is a decimal mark, so that is 2"};
  Oddity never_on{"the flow is off during the whole run"};
  Oddity overfull{
      "the rates add up to more than 1; as in Noxim, a source makes at most one packet in a cycle, "
      "and its earlier rows go first"};
  NumberRows rows(path, Names(flow_columns.begin(), flow_columns.end()));
  const auto table = std::make_shared<Table>(nodes);
  bool takes_rate = false;
  for (Names words = rows.next(); !words.empty(); words = rows.next()) {
    if (rows.origin().line > max_rows) {
      rows.refuse("the table is past the limit of a million lines");
    }
    const auto [source, flow] =
        read_flow(rows, words, nodes, defaults.packet_rate, out_of_range, thousands);
    (*table)[source].push_back(flow);
    takes_rate = takes_rate || (defaults.packet_rate == flow.chances[0]);
    if (!flow.ever_active(defaults.start, defaults.end)) {
      never_on.add(rows.origin().line);
    }
  }
  if (std::ranges::all_of(*table, &std::vector<Flow>::empty)) {
    throw InputError({path}, "the table has no rows");
  }
  double packet_rate = 0;
  double dispersion = 1;
  const Workload lengths{.pattern = nullptr, .lengths = defaults.lengths.lengths};
  const auto steady = std::make_shared<std::vector<SteadyFlow>>();
  for (NodeId source = 0; source < nodes; ++source) {
    double own = 0;
    for (const Flow& flow : (*table)[source]) {
      own += flow.chances[0];
    }
    if (own > 1 + 1e-9) {
      overfull.add(source);
    }
    packet_rate += std::min(own, 1.0);
    add_steady_flows(*steady, source, (*table)[source], defaults, lengths.mean_flits());
    dispersion = std::max(dispersion, dispersion_of((*table)[source], defaults.end));
  }
  rows.report_skipped(notify);
  if (defaults.rate_was_given && !takes_rate && notify) {
    notify(path + ": every row has a rate of its own, so the load that was given has no effect");
  }
  out_of_range.report(notify, path, "line");
  thousands.report(notify, path, "line");
  never_on.report(notify, path, "line");
  overfull.report(notify, path, "source");
  return {.open = [table, defaults] { return Generator(table, defaults); },
          .shortest_flits = std::ranges::min(lengths.all_flits()),
          .longest_flits = std::ranges::max(lengths.all_flits()),
          .runs_to_its_end = false,
          .packet_rate = packet_rate,
          .flit_rate = packet_rate * lengths.mean_flits(),
          .dispersion = dispersion,
          .flows = steady};
}

}  // namespace flitloom::detail
