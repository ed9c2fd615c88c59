// The results of agents. docs/agents.md describes the fields.
#include <fmt/core.h>

#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

#include "network/report/endpoint_results.hpp"

namespace flitloom::detail {
namespace {

double bytes_of(const Agent& agent, const AgentStatistics& own) {
  return static_cast<double>(own.round_trip.summary().count() * agent.request_bytes());
}

void add_agent(Outcome& outcome, const Agent& agent, const AgentStatistics& own, double cycles,
               std::optional<double> clock_ghz) {
  const std::string name = "agents." + agent.name + ".";
  const Summary& trips = own.round_trip.summary();
  const double rate = bytes_of(agent, own) / cycles;
  const bool has_deadline = agent.deadline_cycles != never;
  const std::optional<double> asked = agent.asked_bytes_per_cycle();
  outcome.add(name + "requests", trips.count());
  outcome.add(name + "bytes_per_cycle", rate);
  outcome.add(name + "asked_bytes_per_cycle", asked);
  if (clock_ghz) {
    outcome.add(name + "gb_per_s", rate * *clock_ghz);
  }
  outcome.add(name + "round_trip.mean", trips.mean());
  outcome.add(name + "round_trip.min", trips.min());
  outcome.add(name + "round_trip.p50", own.round_trip.percentile(50));
  outcome.add(name + "round_trip.p99", own.round_trip.percentile(99));
  outcome.add(name + "round_trip.max", trips.max());
  outcome.add(name + "mean_wait_cycles", own.waiting.mean());
  outcome.add(name + "deadline_cycles", has_deadline ? Figure(agent.deadline_cycles) : Figure());
  outcome.add(name + "missed_deadlines", own.missed());
  outcome.say("Agent " + agent.name,
              fmt::format("{:.4g}{} bytes a cycle{}; {}", rate,
                          asked ? fmt::format(" of {:.4g}", *asked) : "",
                          clock_ghz ? fmt::format(" ({:.4g} GB/s)", rate * *clock_ghz) : "",
                          round_trip_text(own.round_trip)));
  if (own.missed() > 0) {
    outcome.say("", fmt::format("MISSED its deadline of {} cycles with {} of {} requests{}",
                                agent.deadline_cycles, own.missed(), trips.count() + own.overdue,
                                own.overdue > 0
                                    ? fmt::format(", of which {} had no answer yet", own.overdue)
                                    : ""));
  } else if (has_deadline && trips.count() > 0) {
    outcome.say("", fmt::format("met its deadline of {} cycles every time", agent.deadline_cycles));
  }
}

}  // namespace

std::string round_trip_text(const Histogram& trips) {
  const Summary& all = trips.summary();
  return all.count() == 0 ? "no request was answered"
                          : fmt::format("round trip mean {:.1f}, 99th percentile {}, max {}",
                                        all.mean().value_or(0), trips.percentile(99).value_or(0),
                                        all.max().value_or(0));
}

std::string missed_deadlines_text(const NetworkConfig& config, const NetworkResults& results) {
  Names missing;
  for (std::size_t index = 0; results.endpoints && index < config.plan->endpoints->agents.size();
       ++index) {
    if (const std::uint64_t missed = results.endpoints->transfers.agents[index].missed();
        missed > 0) {
      missing.push_back(
          fmt::format("{} by {}", missed, config.plan->endpoints->agents[index].name));
    }
  }
  return joined(missing, ", ");
}

void add_agent_results(Outcome& outcome, const NetworkConfig& config,
                       const NetworkResults& results) {
  const std::vector<Agent>& agents = config.plan->endpoints->agents;
  const auto cycles = static_cast<double>(std::max<Cycle>(transfer_cycles(results), 1));
  std::uint64_t missed = 0;
  std::optional<double> greedy;
  for (std::size_t index = 0; index < agents.size(); ++index) {
    const AgentStatistics& own = results.endpoints->transfers.agents[index];
    add_agent(outcome, agents[index], own, cycles, config.plan->clock_ghz);
    missed += own.missed();
    if (agents[index].timing == Agent::Timing::greedy) {
      greedy = greedy.value_or(0) + bytes_of(agents[index], own) / cycles;
    }
  }
  if (greedy) {
    outcome.add("greedy_bytes_per_cycle", greedy);
  }
  if (!agents.empty()) {
    outcome.add("missed_deadlines", missed);
    outcome.say("", "");
  }
}

}  // namespace flitloom::detail
