#include "network/explain/diagnosis.hpp"

#include <fmt/core.h>

#include <cmath>
#include <flitloom/kernel/detail/joined.hpp>
#include <numeric>

#include "network/explain/crossing_flows.hpp"

namespace flitloom::detail {
namespace {

double transfer_share_in(const Outcome& outcome) {
  const auto cycles = [&](const char* name) {
    const auto found = std::ranges::find(outcome.fields, name, &Outcome::Field::name);
    return found != outcome.fields.end()
               ? static_cast<double>(std::get<std::uint64_t>(found->value))
               : 0;
  };
  const double moving =
      cycles("critical_path.transfer_cycles") + cycles("critical_path.waiting_cycles");
  return moving / std::max(moving + cycles("critical_path.computing_cycles"), 1.0);
}

/// Keeps the three most suspect channels, and returns the flows that cross them.
std::vector<CrossingFlows> choose_suspects(LimitEvidence& evidence) {
  const bool weighs = evidence.is_saturated();
  const double routing_steps =
      (weighs ? 20'000 : 200) + 0.002 * static_cast<double>(evidence.results.flit_hops);
  constexpr std::size_t shown_channels = 3;
  const std::vector<BusyChannel> all = std::exchange(evidence.channels, {});
  const auto crossing = find_crossing_flows(evidence.config, all, routing_steps, weighs);
  // A channel that one flow has to itself is as busy as that flow's source makes it. It is the last
  // suspect if other packets wait; if none do, the source is the first.
  const bool waits = evidence.waits();
  const auto suspicion = [&](std::size_t index) {
    const BusyChannel& channel = all[index];
    const CrossingFlows& own = crossing[index];
    const bool is_alone = channel.most_flit_rate() >= 1 && own.permutes && own.flows.size() < 2 &&
                          (own.are_all || channel.leads.to == Channel::To::node);
    const bool is_source = channel.enters && channel.use() >= 0.97 * all[0].pressure();
    // Of channels that are all full, the one that most flows need comes first.
    const bool counts = own.are_all && channel.pressure() >= LimitEvidence::full_use;
    return std::pair(waits ? !is_alone : is_source,
                     counts ? static_cast<double>(own.flows.size()) / channel.most_flit_rate() : 0);
  };
  std::vector<std::size_t> order(all.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), suspicion);
  std::vector<CrossingFlows> kept;
  for (const std::size_t index : std::span(order).first(std::min(order.size(), shown_channels))) {
    evidence.channels.push_back(all[index]);
    kept.push_back(crossing[index]);
  }
  evidence.fills_bisection =
      kept[0].is_whole && kept[0].bisection_crossings > 0.75 * kept[0].crossings;
  return kept;
}

void add_flows(Outcome& outcome, const CrossingFlows& crossing) {
  constexpr std::size_t shown_flows = 8;
  std::vector<std::string> flows;
  for (const auto& [source, destination] : crossing.flows) {
    flows.push_back(fmt::format("{}>{}", source, destination));
  }
  outcome.explain("limit.flows", flows);
  if (!flows.empty()) {
    const std::size_t all = flows.size();
    flows.resize(std::min(all, shown_flows));
    outcome.say("  flows",
                fmt::format("{} the first: {}{}",
                            crossing.are_all ? fmt::format("{} cross{}", all, all == 1 ? "es" : "")
                                             : "among those that cross",
                            joined(flows, " "), all > flows.size() ? " ..." : ""));
  }
}

// Past saturation, the sources that seldom need the channel are served best, and raise the mean.
// The routes of sampled packets show that, where they differ from it by more than chance.
double estimated_flit_rate(const LimitEvidence& evidence, const BusyChannel& channel,
                           const CrossingFlows& crossing) {
  const double from_mean = evidence.results.accepted_flit_rate.value_or(0) / channel.pressure();
  if (crossing.packets_per_node == 0 || crossing.crossings == 0) {
    return evidence.is_saturated() && channel.link_flit_rate < 1 ? NAN : from_mean;
  }
  const double from_routes = evidence.config.subnetworks.count * channel.most_flit_rate() *
                             crossing.packets_per_node / crossing.crossings;
  return from_mean > from_routes * (1 + 2 / std::sqrt(crossing.crossings)) ? from_routes
                                                                           : from_mean;
}

void add_channels(Outcome& outcome, const LimitEvidence& evidence,
                  const std::vector<CrossingFlows>& crossing) {
  const NetworkConfig& config = evidence.config;
  std::vector<std::string> names;
  std::vector<double> uses;
  std::vector<double> rates;
  for (const BusyChannel& channel : evidence.channels) {
    const CrossingFlows& own = crossing[names.size()];
    const bool exact = own.are_all && !own.flows.empty();
    // Past saturation, some flows of a permutation go on unhindered, so the mean rate says nothing.
    const bool unknown =
        config.workload.is_dispatched() || (own.permutes && evidence.is_saturated());
    rates.push_back(exact     ? std::min(1.0, config.subnetworks.count * channel.most_flit_rate() /
                                                  static_cast<double>(own.flows.size()))
                    : unknown ? NAN
                              : estimated_flit_rate(evidence, channel, own));
    outcome.say(
        names.empty() ? "  busiest" : "",
        fmt::format("{}: {:.0f}% busy{}", evidence.name_of(channel), 100 * channel.use(),
                    std::isnan(rates.back()) ? ""
                                             : fmt::format(", allows a flit rate of {}{:.3g}",
                                                           exact ? "" : "about ", rates.back())));
    names.push_back(evidence.name_of(channel));
    uses.push_back(channel.use());
  }
  outcome.explain("limit.channels", names);
  outcome.explain("limit.use", uses);
  outcome.explain("limit.flit_rate", rates);
  add_flows(outcome, crossing[0]);
}

}  // namespace

void add_diagnosis(Outcome& outcome, const NetworkConfig& config, const NetworkResults& results,
                   const LimitWatch& watch, const TrafficFacts& traffic) {
  using enum NetworkResults::Status;
  if (results.status == deadlock || results.status == failed) {
    return;
  }
  LimitEvidence evidence{config,
                         results,
                         watch,
                         traffic,
                         watch.busiest(results.measured_cycles),
                         transfer_share_in(outcome)};
  if (evidence.channels.empty() ||
      !(evidence.is_saturated() || evidence.is_closed() || evidence.waits() ||
        evidence.channels[0].pressure() >= LimitEvidence::high_use)) {
    return;
  }
  const std::vector<CrossingFlows> crossing = choose_suspects(evidence);
  const LimitVerdict verdict = judge_limit(evidence);
  outcome.say("", "");
  outcome.say("Limit", verdict.text);
  outcome.explain("limit.cause", std::string(verdict.cause));
  outcome.explain("limit.text", verdict.text);
  outcome.explain("limit.key", verdict.key.empty() ? Figure() : verdict.key);
  outcome.explain("limit.advice", verdict.advice);
  add_channels(outcome, evidence, crossing);
  if (const IdleCounts& idle = watch.idle(); idle.samples > 0) {
    for (const auto& [name, count] : {std::pair("credits", idle.credits),
                                      {"virtual_channels", idle.vcs},
                                      {"allocator", idle.allocator},
                                      {"no_flit", idle.elsewhere}}) {
      outcome.explain(fmt::format("limit.idle.{}", name),
                      static_cast<double>(count) / static_cast<double>(idle.samples));
    }
  }
  outcome.say("  advice", verdict.advice);
}

}  // namespace flitloom::detail
