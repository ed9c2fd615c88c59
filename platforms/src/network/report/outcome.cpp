#include <fmt/core.h>

#include <flitloom/platforms/network/detail/deadlock.hpp>
#include <flitloom/platforms/network/detail/outcome.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <utility>

#include "network/report/endpoint_results.hpp"

namespace flitloom::detail {
namespace {

using Status = NetworkResults::Status;

void add_status(Outcome& outcome, const NetworkResults& results, const NetworkConfig& config) {
  const bool is_finite = config.workload.is_finite();
  const std::string missed = missed_deadlines_text(config, results);
  constexpr std::array names = {"ok", "saturated", "deadlock", "failed", "undecided"};
  const std::string status = names.at(static_cast<std::size_t>(results.status));
  const bool explained = results.status == Status::saturated || results.status == Status::undecided;
  const bool filling = results.needed_warmup_cycles && results.status == Status::ok;
  outcome.partial = results.partial;
  outcome.ticks = results.cycles;
  outcome.add("status", status);
  outcome.add("partial", results.partial);
  outcome.add("cycles", results.cycles);
  outcome.add("measured_cycles", results.measured_cycles);
  outcome.add("flit_hops", results.flit_hops);
  outcome.say(
      "Status",
      fmt::format("{}{}{} after {} cycles, {} of them measured{}", status, filling ? " so far" : "",
                  missed.empty() ? "" : ", with missed deadlines,", results.cycles,
                  results.measured_cycles, results.partial ? "; partial: interrupted" : ""));
  if (explained) {
    outcome.say("", results.reason);
  }
  if (!missed.empty()) {
    outcome.say("Missed deadlines", missed);
  }
  if (results.status == Status::undecided && !is_finite) {
    outcome.notes.push_back("the run is too short to tell whether the network is saturated: " +
                            results.reason);
  }
  if (results.latency_past_limit) {
    outcome.notes.push_back(fmt::format(
        "the mean latency{} reached {:.0f} cycles, past the stopping rule's limit (latency_thres); "
        "{}",
        results.classes.empty() ? "" : " of a class", *results.latency_past_limit,
        results.status == Status::saturated
            ? "the run ended once it was known to be saturated"
            : "BookSim would give up, but the run went on, since it is not known to be saturated"));
  }
  if (filling) {
    outcome.notes.push_back(fmt::format(
        "the network was still filling, so it may be saturated; raise run.warmup to {} to find out",
        *results.needed_warmup_cycles));
  }
  say_blocked_queues(outcome, results.blocked_cycle);
  if (results.completion_cycles) {
    outcome.add("completion_cycles", results.completion_cycles);
    outcome.say("Completion", fmt::format("the last {} in cycle {}",
                                          results.endpoints && !results.endpoints->times.empty()
                                              ? "task finished"
                                              : "packet arrived",
                                          *results.completion_cycles));
  }
  outcome.say("", "");
}

void add_latency(Outcome& outcome, const PacketTimes& times, bool knows_zero_load) {
  const Summary& latency = times.latency.summary();
  const auto interval = times.latency_batches.half_width();
  outcome.add("latency.mean", latency.mean());
  outcome.add("latency.ci95", interval);
  outcome.add("latency.min", latency.min());
  outcome.add("latency.p50", times.latency.percentile(50));
  outcome.add("latency.p99", times.latency.percentile(99));
  outcome.add("latency.max", latency.max());
  outcome.add("network_latency.mean", times.network_latency.mean());
  outcome.add("network_latency.max", times.network_latency.max());
  outcome.add("delay.mean", knows_zero_load ? times.delay.mean() : std::nullopt);
  outcome.add("delay.max", knows_zero_load ? times.delay.max() : std::nullopt);
  outcome.add("hops", times.hops.mean());
  if (latency.count() == 0) {
    outcome.say("Latency", "no packet was delivered after the warm-up");
    return;
  }
  const auto mean_and_max = [](const Summary& summary) {
    return fmt::format("mean {:.2f}, max {} cycles", summary.mean().value_or(0),
                       summary.max().value_or(0));
  };
  outcome.say("Latency", fmt::format("mean {:.2f}{} cycles", latency.mean().value_or(0),
                                     interval ? fmt::format(" +/- {:.2f} (95%)", *interval) : ""));
  outcome.say("", fmt::format("min {}, median {}, 99th percentile {}, max {}",
                              latency.min().value_or(0), times.latency.percentile(50).value_or(0),
                              times.latency.percentile(99).value_or(0), latency.max().value_or(0)));
  outcome.say("  in the network", mean_and_max(times.network_latency));
  if (knows_zero_load) {
    outcome.say("  above zero load", mean_and_max(times.delay));
  }
  outcome.say("Hops", fmt::format("mean {:.2f}", times.hops.mean().value_or(0)));
}

void add_deflections(Outcome& outcome, const NetworkResults& results, NodeId sources) {
  const auto per = [&](double count) {
    return count > 0 ? std::optional(static_cast<double>(results.measured_deflections) / count)
                     : std::nullopt;
  };
  const auto share = per(static_cast<double>(results.measured_flit_hops));
  const auto per_flit = per(results.accepted_flit_rate.value_or(0) * sources *
                            static_cast<double>(results.measured_cycles));
  outcome.add("deflections.count", results.deflections);
  outcome.add("deflections.per_flit", per_flit);
  outcome.add("deflections.share", share);
  if (share && per_flit) {
    outcome.say("Deflections",
                fmt::format("{:.3g} for each flit, {:.1f}% of all hops", *per_flit, 100 * *share));
  }
}

void add_traffic(Outcome& outcome, const NetworkResults& results, const char* source, bool loses) {
  const PacketCounts& counts = results.packets;
  outcome.add("offered_flit_rate", results.offered_flit_rate);
  outcome.add("accepted_flit_rate", results.accepted_flit_rate);
  if (results.offered_flit_rate && results.accepted_flit_rate) {
    outcome.say("Throughput",
                fmt::format("offered {:.4g}, accepted {:.4g} flits per {} and cycle",
                            *results.offered_flit_rate, *results.accepted_flit_rate, source));
  }
  outcome.add("packets.generated", counts.generated);
  outcome.add("packets.rejected", counts.rejected);
  outcome.add("packets.delivered", counts.delivered);
  outcome.add("packets.in_flight", results.in_flight);
  if (loses) {
    outcome.add("packets.lost", counts.lost);
  }
  outcome.say("Packets", fmt::format("{} generated = {} delivered + {}{} rejected + {} in flight",
                                     counts.generated, counts.delivered,
                                     loses ? fmt::format("{} lost + ", counts.lost) : "",
                                     counts.rejected, results.in_flight));
  const char* label = "Occupancy";
  for (const Occupancy& kind : results.queues) {
    outcome.add("queues." + kind.kind + ".mean", kind.mean);
    outcome.add("queues." + kind.kind + ".max", kind.max);
    if (kind.max > 0) {
      outcome.say(std::exchange(label, ""),
                  fmt::format("{}: {}max {} {}", kind.kind,
                              kind.mean ? fmt::format("mean {:.2f}, ", *kind.mean) : "", kind.max,
                              kind.unit));
    }
  }
}

void add_bypass(Outcome& outcome, const NetworkResults& results) {
  const auto share = results.measured_flit_hops > 0
                         ? std::optional(static_cast<double>(results.bypassed_hops) /
                                         static_cast<double>(results.measured_flit_hops))
                         : std::nullopt;
  outcome.add("bypassed_share", share);
  if (share) {
    outcome.say("Bypass", fmt::format("{:.1f}% of the flits' hops skipped a buffer", 100 * *share));
  }
}

void note_failures(Outcome& outcome, const NetworkResults& results, const NetworkConfig& config) {
  if (std::ranges::any_of(config.plan->routing.failures,
                          [&](const LinkFailure& one) { return one.from >= results.cycles; })) {
    outcome.notes.emplace_back("the run ended before some of its links were to fail");
  }
  if (results.completion_cycles && results.packets.lost > 0) {
    outcome.notes.push_back(
        fmt::format("{} packets were lost, and nothing sends them again, so the completion is that "
                    "of the others",
                    results.packets.lost));
  }
}

void add_class(Outcome& outcome, const ClassResults& own, double node_cycles) {
  const std::string name = "classes." + own.name + ".";
  const Summary& latency = own.times.latency.summary();
  const auto rate = [&](std::uint64_t flits) {
    return node_cycles > 0 ? std::optional(static_cast<double>(flits) / node_cycles) : std::nullopt;
  };
  outcome.add(name + "packets", latency.count());
  outcome.add(name + "latency.mean", latency.mean());
  outcome.add(name + "latency.p50", own.times.latency.percentile(50));
  outcome.add(name + "latency.p99", own.times.latency.percentile(99));
  outcome.add(name + "latency.max", latency.max());
  outcome.add(name + "network_latency.mean", own.times.network_latency.mean());
  outcome.add(name + "hops", own.times.hops.mean());
  outcome.add(name + "offered_flit_rate", rate(own.offered_flits));
  outcome.add(name + "accepted_flit_rate", rate(own.accepted_flits));
  outcome.say(
      "Class " + own.name,
      fmt::format("{}; offered {:.4g}, accepted {:.4g}",
                  latency.count() > 0
                      ? fmt::format("mean latency {:.2f} cycles", latency.mean().value_or(0))
                      : "no packet was delivered",
                  rate(own.offered_flits).value_or(0), rate(own.accepted_flits).value_or(0)));
}

}  // namespace

std::vector<ClassResults> class_results(const Workload& workload,
                                        const PacketStatistics& statistics, bool drained) {
  std::vector<ClassResults> found;
  for (const ClassStatistics& own : statistics.classes) {
    found.push_back({workload.classes[found.size()].class_name,
                     drained ? own.generated_while_measuring : own.delivered_while_measuring,
                     own.generated_flits, own.delivered_flits});
  }
  return found;
}

void add_network_results(Outcome& outcome, const NetworkResults& results,
                         const NetworkConfig& config, const std::string& task_log) {
  const NodeId nodes = config.topology().nodes();
  add_status(outcome, results, config);
  if (results.endpoints) {
    add_endpoint_results(outcome, config, results, task_log);
  }
  add_latency(outcome, results.times, !config.plan->described);
  if (config.own_routers && config.own_routers->deflects) {
    add_deflections(outcome, results, offering_nodes(config));
  }
  add_traffic(outcome, results, offering_nodes(config) < nodes ? "initiator" : "node",
              config.workload.loses_packets);
  if (const auto* design = std::get_if<VcDesign>(&config.design);
      design != nullptr && design->bypass != Bypass::none) {
    add_bypass(outcome, results);
  }
  for (std::size_t index = 0; index < results.classes.size(); ++index) {
    const auto sources =
        config.plan->endpoints && !config.plan->endpoints->tasks
            ? std::ranges::count(config.plan->endpoints->requests[index].initiators, true)
            : nodes;
    add_class(outcome, results.classes[index],
              static_cast<double>(results.measured_cycles) * static_cast<double>(sources));
  }
  note_failures(outcome, results, config);
  outcome.add("blocked_cycle", results.blocked_cycle);
  outcome.add_digest(results.digest);
}

}  // namespace flitloom::detail
