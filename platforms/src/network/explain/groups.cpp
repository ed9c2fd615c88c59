#include "network/explain/groups.hpp"

#include <fmt/core.h>

#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

#include "network/report/endpoint_results.hpp"
#include "network/sources/service.hpp"

namespace flitloom::detail {
namespace {

void explain_group(Outcome& outcome, const EndpointTraffic::Group& group,
                   const LimitEvidence& evidence) {
  using enum EndpointUse::Count;
  const auto sum = [&](EndpointUse::Count which) {
    double total = 0;
    for (const NodeId node : group.nodes) {
      total += static_cast<double>(evidence.watch.endpoint_uses()[node].of[which]);
    }
    return total;
  };
  const auto cycles = static_cast<double>(std::max<Cycle>(evidence.results.measured_cycles, 1));
  const std::string name = "groups." + group.name + ".";
  outcome.explain(name + "nodes", std::vector<double>(group.nodes.begin(), group.nodes.end()));
  outcome.explain(name + "read_bytes_per_cycle", sum(read_bytes) / cycles);
  outcome.explain(name + "written_bytes_per_cycle", sum(taken_bytes) / cycles);
  if (sum(read_bytes) + sum(taken_bytes) == 0) {
    return;
  }
  outcome.say("Group " + group.name,
              fmt::format("{:.4g} bytes a cycle read from it, {:.4g} written to it",
                          sum(read_bytes) / cycles, sum(taken_bytes) / cycles));
  const EndpointDesign& design = evidence.config.plan->endpoints->plan.designs[group.design];
  if (group.design == 0 || !design.has_controller) {
    return;
  }
  const double time = cycles * static_cast<double>(design.controller_node ? 1 : group.nodes.size());
  const double data = (sum(bus_read_cycles) + sum(bus_write_cycles)) / time;
  const double rows = sum(row_hits) + sum(row_misses);
  outcome.explain(name + "data_share", data);
  outcome.explain(name + "turn_share", sum(turn_cycles) / time);
  outcome.explain(name + "row_miss_share", sum(miss_cycles) / time);
  outcome.explain(name + "row_hit_rate", rows > 0 ? Figure(sum(row_hits) / rows) : Figure());
  Names parts = {
      fmt::format("its bus moves data for {:.0f}% of the time", 100 * std::min(data, 1.0))};
  if (design.turnaround_cycles > 0) {
    parts.push_back(fmt::format("turns for {:.0f}%", 100 * sum(turn_cycles) / time));
  }
  if (rows > 0) {
    parts.push_back(fmt::format("waits for rows for {:.0f}%; {:.0f}% of the rows were open",
                                100 * sum(miss_cycles) / time, 100 * sum(row_hits) / rows));
  }
  outcome.say("", joined(parts, ", "));
}

/// The first guarantee that the agent lacks. Empty if it has them all.
std::string lacking_guarantee(const Agent& agent, const AgentStatistics& seen,
                              const std::vector<Agent>& all, const LimitEvidence& evidence) {
  const auto* const design = std::get_if<VcDesign>(&evidence.config.design);
  const unsigned own = agent.orders[0].traffic_class;
  const auto some_other = [&](const auto& holds) {
    return std::ranges::any_of(all, [&](const Agent& other) {
      return other.deadline_cycles == never && holds(other.orders[0]);
    });
  };
  const Summary& trips = seen.round_trip.summary();
  const double under_way =
      static_cast<double>(trips.count()) *
      (trips.mean().value_or(0) - seen.waiting.mean().value_or(0)) /
      static_cast<double>(transfer_cycles(evidence.results) * agent.nodes.size());
  if (agent.timing != Agent::Timing::greedy &&
      under_way > LimitEvidence::full_use * agent.outstanding) {
    return fmt::format(
        "its requests wait for each other, so allow more with agent.{}.outstanding={}", agent.name,
        4 * agent.outstanding);
  }
  if (design == nullptr || !some_other([](const Order& /*any*/) { return true; })) {
    return "";
  }
  if (some_other([&](const Order& other) { return other.traffic_class == own; })) {
    return fmt::format(
        "give it a class of its own, such as with agent.{}.class=urgent "
        "class.urgent.priority={}",
        agent.name, std::ranges::max(design->class_priorities) + 1);
  }
  const std::string table = "class." + class_names(evidence.settings)[own];
  if (design->priority != Priority::traffic_class || some_other([&](const Order& other) {
        return design->class_priorities[other.traffic_class] >= design->class_priorities[own];
      })) {
    return fmt::format("let it go first with {}.priority={}{}", table,
                       std::ranges::max(design->class_priorities) + 1,
                       evidence.settings.given("router.priority") ? " router.priority=class" : "");
  }
  const auto vcs_of = [&](unsigned one) {
    return design->vcs_for(PacketKind::read_request, one).mask();
  };
  if (some_other([&](const Order& other) {
        return other.subnetwork == agent.orders[0].subnetwork &&
               (vcs_of(other.traffic_class) & vcs_of(own)) != 0;
      })) {
    return fmt::format(
        "its requests can stand behind others, so give it virtual channels of its "
        "own with {}.vcs",
        table);
  }
  return "";
}

}  // namespace

void explain_groups(Outcome& outcome, const LimitEvidence& evidence) {
  const std::size_t rows = outcome.rows.size();
  for (const EndpointTraffic::Group& group : evidence.config.plan->endpoints->groups) {
    explain_group(outcome, group, evidence);
  }
  if (outcome.rows.size() > rows) {
    outcome.rows.insert(outcome.rows.begin() + static_cast<std::ptrdiff_t>(rows), Outcome::Row());
  }
}

void explain_deadlines(Outcome& outcome, const LimitEvidence& evidence) {
  const std::vector<Agent>& agents = evidence.config.plan->endpoints->agents;
  for (std::size_t index = 0; index < agents.size(); ++index) {
    const AgentStatistics& seen = evidence.results.endpoints->transfers.agents[index];
    if (const std::string advice =
            seen.missed() > 0 ? lacking_guarantee(agents[index], seen, agents, evidence) : "";
        !advice.empty()) {
      outcome.explain("agents." + agents[index].name + ".advice", advice);
      outcome.say("For " + agents[index].name, advice);
    }
  }
}

}  // namespace flitloom::detail
