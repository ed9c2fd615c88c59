#include "network/explain/diagnosis.hpp"

#include <fmt/core.h>

#include <cmath>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <numeric>

#include "network/explain/crossing_flows.hpp"
#include "network/explain/groups.hpp"
#include "network/report/endpoint_results.hpp"

namespace flitloom::detail {
namespace {

/// By Cause.
constexpr std::array cause_names = {"channel",     "slow link",        "ejection",  "injection",
                                    "credits",     "virtual channels", "allocator", "buffers",
                                    "deflections", "injection queue",  "transfers", "outstanding",
                                    "endpoints",   "workload",         "unknown"};

double computing_share_in(const Outcome& outcome) {
  const auto cycles = [&](const char* name) {
    const auto found = std::ranges::find(outcome.fields, name, &Outcome::Field::name);
    return found != outcome.fields.end()
               ? static_cast<double>(std::get<std::uint64_t>(found->value))
               : 0;
  };
  const double computing = cycles("critical_path.computing_cycles");
  return computing / std::max(computing + cycles("critical_path.transfer_cycles") +
                                  cycles("critical_path.waiting_cycles"),
                              1.0);
}

/// Puts the channels in order, and returns the flows that cross each.
std::vector<CrossingFlows> choose_suspects(LimitEvidence& evidence) {
  const bool weighs = evidence.is_saturated();
  const auto hops = static_cast<double>(evidence.results.flit_hops);
  const double routing_steps =
      (weighs ? std::clamp(0.01 * hops, 2000.0, 20'000.0) : 200) + 0.002 * hops;
  const std::vector<BusyChannel> all = std::exchange(evidence.channels, {});
  RoutedLoad load = follow_routes(evidence.config, all, routing_steps, weighs);
  const std::vector<CrossingFlows>& crossing = load.channels;
  evidence.routed_load = std::move(load.outputs);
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
  const bool has_shared = std::ranges::any_of(
      order, [&](std::size_t index) { return !all[index].enters && suspicion(index).first; });
  for (const std::size_t index : order) {
    if (!waits || !has_shared || suspicion(index).first) {
      evidence.channels.push_back(all[index]);
      kept.push_back(crossing[index]);
    }
  }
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

/// The one that is blamed comes first.
void add_channels(Outcome& outcome, const LimitEvidence& evidence,
                  const std::vector<CrossingFlows>& crossing, const BusyChannel* blamed) {
  constexpr std::size_t shown_channels = 3;
  std::vector<std::size_t> shown = {
      blamed != nullptr ? static_cast<std::size_t>(blamed - evidence.channels.data()) : 0};
  for (std::size_t index = 0; index < crossing.size() && shown.size() < shown_channels; ++index) {
    shown.resize(shown.size() + (index != shown[0] ? 1 : 0), index);
  }
  const NetworkConfig& config = evidence.config;
  std::vector<std::string> names;
  std::vector<double> uses;
  std::vector<double> rates;
  for (const std::size_t index : shown) {
    const BusyChannel& channel = evidence.channels[index];
    const CrossingFlows& own = crossing[index];
    const double use = std::min(channel.use(), 1.0);
    const bool exact = own.are_all && !own.flows.empty();
    // Past saturation, some flows of a permutation go on unhindered, so the mean rate says nothing.
    // Nor does a channel that is far from full then say what the network allows.
    const bool unknown =
        config.workload.is_dispatched() || has_agents(config) ||
        (evidence.is_saturated() && (own.permutes || channel.pressure() < LimitEvidence::high_use));
    rates.push_back(exact     ? std::min(1.0, config.subnetworks.count * channel.most_flit_rate() /
                                                  static_cast<double>(own.flows.size()))
                    : unknown ? NAN
                              : estimated_flit_rate(evidence, channel, own));
    outcome.say(
        names.empty() ? "  busiest" : "",
        fmt::format("{}: {:.0f}% busy{}", evidence.name_of(channel), 100 * use,
                    std::isnan(rates.back()) ? ""
                                             : fmt::format(", allows a flit rate of {}{:.3g}",
                                                           exact ? "" : "about ", rates.back())));
    names.push_back(evidence.name_of(channel));
    uses.push_back(use);
  }
  outcome.explain("limit.channels", names);
  outcome.explain("limit.use", uses);
  outcome.explain("limit.flit_rate", rates);
  add_flows(outcome, crossing[shown[0]]);
}

void add_place(Outcome& outcome, const LimitEvidence& evidence, const LimitVerdict& verdict) {
  const Topology& all = evidence.watch.topology();
  if (const BusyChannel* const channel = verdict.channel) {
    outcome.explain("limit.place", evidence.name_of(*channel));
    outcome.explain("limit.router", all.router_name(channel->output.router));
  } else if (verdict.node) {
    outcome.explain("limit.place", evidence.node_name(*verdict.node));
    outcome.explain("limit.router", all.router_name(all.entry(*verdict.node).router));
  }
}

/// The summary has the links already.
void add_resources(Outcome& outcome, const std::vector<Resource>& resources) {
  constexpr std::size_t most_listed = 8;
  Names names;
  std::vector<double> uses;
  const char* label = "  at the nodes";
  for (const Resource& one : std::span(resources).first(std::min(resources.size(), most_listed))) {
    names.push_back(one.name);
    uses.push_back(std::min(one.use(), 1.0));
    if (one.use() >= resources[0].use() / 2 &&
        (one.cause == Cause::endpoints || one.cause == Cause::outstanding)) {
      outcome.say(std::exchange(label, ""),
                  fmt::format("{}: {:.0f}% in use", one.name, 100 * uses.back()));
    }
  }
  outcome.explain("limit.resources", names);
  outcome.explain("limit.resource_use", uses);
}

}  // namespace

void add_diagnosis(Outcome& outcome, LimitEvidence evidence, const Acceptance& accepts) {
  using enum NetworkResults::Status;
  const LimitWatch& watch = evidence.watch;
  if (evidence.results.status == deadlock || evidence.results.status == failed) {
    return;
  }
  if (evidence.config.plan->endpoints) {
    explain_groups(outcome, evidence);
    explain_deadlines(outcome, evidence);
  }
  evidence.channels = watch.busiest(evidence.results.measured_cycles, evidence.results.flit_hops);
  evidence.computing_share = computing_share_in(outcome);
  if (evidence.channels.empty() ||
      !(evidence.is_saturated() || evidence.is_closed() || evidence.waits() ||
        evidence.channels[0].pressure() >= LimitEvidence::high_use)) {
    return;
  }
  const std::vector<CrossingFlows> crossing = choose_suspects(evidence);
  const LimitVerdict verdict = judge_limit(evidence, accepts);
  outcome.say("", "");
  outcome.say("Limit", verdict.text);
  // Greedy agents fill whatever they are given, so their limit need not be that of anything else.
  const bool is_greedy_limit = has_agents(evidence.config) &&
                               std::ranges::count(evidence.config.plan->endpoints->agents,
                                                  Agent::Timing::greedy, &Agent::timing) > 0 &&
                               (evidence.config.workload.has_tasks() ||
                                !missed_deadlines_text(evidence.config, evidence.results).empty());
  if (is_greedy_limit) {
    outcome.say(
        "",
        "that limits the greedy agents, and relieving it may do nothing for deadlines or tasks");
  }
  const bool is_guess = verdict.cause == Cause::unknown;
  outcome.explain("limit.cause", std::string(cause_names[static_cast<std::size_t>(verdict.cause)]));
  outcome.explain("limit.text", verdict.text);
  outcome.explain("limit.key", verdict.advice.empty() || is_guess || verdict.advice[0].is_guess
                                   ? Figure()
                                   : verdict.advice[0].key);
  Names changes;
  Names sentences;
  for (const Remedy& remedy : verdict.advice) {
    changes.push_back(joined(remedy.changes, " "));
    sentences.push_back(fmt::format("{}{} with {}",
                                    is_guess || remedy.is_guess ? "as a guess, " : "", remedy.words,
                                    changes.back()));
  }
  if (sentences.empty()) {
    sentences.emplace_back(
        verdict.cause == Cause::injection || verdict.cause == Cause::ejection ||
                verdict.cause == Cause::channel
            ? "only wider links would help, on which the same data takes fewer flits"
            : "no single key of this design would gain much");
  }
  outcome.explain("limit.advice", sentences[0]);
  outcome.explain("limit.changes", changes);
  add_place(outcome, evidence, verdict);
  add_channels(outcome, evidence, crossing, verdict.channel);
  add_resources(outcome, verdict.resources);
  if (const IdleCounts& idle = watch.idle(); idle.samples > 0) {
    for (const auto& [name, count] : {std::pair("credits", idle.credits),
                                      {"virtual_channels", idle.vcs},
                                      {"allocator", idle.allocator},
                                      {"no_flit", idle.elsewhere}}) {
      outcome.explain(fmt::format("limit.idle.{}", name),
                      static_cast<double>(count) / static_cast<double>(idle.samples));
    }
  }
  for (const std::string& sentence : sentences) {
    outcome.say(&sentence == sentences.data() ? "  advice" : "  or", sentence);
  }
}

}  // namespace flitloom::detail
