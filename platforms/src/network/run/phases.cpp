#include "network/run/phases.hpp"

#include <algorithm>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/platforms/network/detail/outcome.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

#include "network/report/endpoint_results.hpp"
#include "network/run/convergence.hpp"
#include "network/run/saturation.hpp"
#include "network/run/starvation.hpp"

namespace flitloom::detail {
namespace {

constexpr Cycle completion_gap_cycles = 32;
/// A finite workload is measured up to this cycle. A run that has nothing to do gets there at once.
constexpr Cycle last_cycle = Cycle{1} << 58U;

/// How long the measurement lasts at least.
Cycle first_stretch(const Phases& phases) {
  return phases.stopping_rule
             ? std::min(phases.measured_cycles,
                        Convergence::steady_samples * phases.stopping_rule->sample_cycles)
             : phases.measured_cycles;
}

/// By more than chance explains, since the run began.
bool falls_behind(const std::vector<SourceBacklog>& sources) {
  return std::ranges::any_of(sources, [](const SourceBacklog& own) {
    return static_cast<double>(own.waiting) > 4 * std::sqrt(own.offered) + 4;
  });
}

class PhasedRun {
 public:
  PhasedRun(NetworkRun& run, Cycle filled_cycle)
      : run_(run),
        phases_(run.config().phases),
        simulation_(run.view().simulation),
        nodes_(*run.view().fabric.nodes),
        statistics_(run.view().statistics),
        judge_(run.config(), filled_cycle),
        convergence_(run.config()) {}

  NetworkResults run() {
    const Cycle latest_end = phases_.warmup_cycles + phases_.measured_cycles;
    run_.expect(phases_.warmup_cycles + first_stretch(phases_));
    fill_until(phases_.stopping_rule ? warm_up_in_samples(*phases_.stopping_rule, latest_end)
                                     : phases_.warmup_cycles);
    const RunCensus warm = run_.census();
    if (run_.running() && warm.cycle >= judge_.filled_cycle()) {
      judge_.settle(warm.packets);
    }
    judge_.mark(backlogs());
    nodes_.begin_measuring(simulation_);
    run_.begin_measuring();
    NetworkResults found = phases_.stopping_rule
                               ? measure_in_samples(*phases_.stopping_rule, warm, latest_end)
                               : measure_to_precision(warm);
    run_.end_measuring();
    found.warmup_cycles = warm.cycle;
    if (phases_.drain_cycles > 0 && found.status != Status::saturated) {
      drain(found);
    }
    return run_.finish(std::move(found));
  }

 private:
  using Status = NetworkResults::Status;

  [[nodiscard]] Backlogs backlogs() const {
    return {simulation_.now(), run_.statistics().counts,
            simulation_.ranks().join(nodes_.backlogs(simulation_))};
  }

  // While an empty network fills, it delivers less than it is offered without being saturated.
  void fill_until(Cycle end) {
    if (const Cycle filled = judge_.filled_cycle(); simulation_.now() < filled && filled <= end) {
      run_.advance_to(filled);
      if (simulation_.now() == filled) {
        judge_.settle(run_.statistics().counts);
      }
    }
    run_.advance_to(end);
  }

  /// Takes the measurement on to `end`, and judges all of it.
  NetworkResults measure(const RunCensus& warm, Cycle end) {
    run_.expect(end);
    simulation_.update(statistics_,
                       [&](PacketStatistics& own) { own.measure_for(end - warm.cycle); });
    if (simulation_.now() == warm.cycle) {
      fill_until((warm.cycle + end) / 2);
      judge_.mark(backlogs());
    }
    fill_until(end);
    const RunCensus now = run_.census();
    NetworkResults found = run_.between(warm, now);
    found.flit_hops = now.flit_hops;
    found.endpoints = nodes_.endpoint_results(simulation_);
    Backlogs last = backlogs();
    judge_.judge(last, found);
    judge_.mark(std::move(last));
    return found;
  }

  NetworkResults measure_to_precision(const RunCensus& warm) {
    NetworkResults found = measure(warm, warm.cycle + phases_.measured_cycles);
    while (run_.running() && found.status != Status::saturated && phases_.precision > 0 &&
           (found.status == Status::undecided || !found.precise_to(phases_.precision)) &&
           2 * found.measured_cycles <= phases_.max_measured_cycles) {
      found = measure(warm, warm.cycle + 2 * found.measured_cycles);
    }
    return found;
  }

  void measure_from(Cycle cycle) {
    simulation_.update(statistics_, [&](PacketStatistics& own) { own.measure_from(cycle); });
  }

  /// Returns the cycle in which the warm-up ends. BookSim restarts its figures after every second
  /// sample of it. Classes have figures only while they are measured, so those samples are.
  Cycle warm_up_in_samples(const StoppingRule& rule, Cycle latest_end) {
    const bool has_classes = !run_.config().workload.classes.empty();
    Cycle end = phases_.warmup_cycles;
    for (unsigned samples = 0; run_.running() && simulation_.now() < end; ++samples) {
      if (samples % 2 == 0) {
        if (has_classes) {
          measure_from(simulation_.now());
        }
        convergence_.restart(run_.statistics(), simulation_.now());
      }
      fill_until(std::min(end, simulation_.now() + rule.sample_cycles));
      const bool steady = convergence_.add_sample(run_.statistics(), simulation_.now(), false) > 0;
      if (rule.warmup_change && !steady && simulation_.now() == end &&
          end + 2 * rule.sample_cycles <= latest_end) {
        end += rule.sample_cycles;
      }
    }
    measure_from(end);
    return end;
  }

  // BookSim would also stop a run that is undecided, or that is slow without being saturated.
  NetworkResults measure_in_samples(const StoppingRule& rule, const RunCensus& warm,
                                    Cycle latest_end) {
    convergence_.restart(run_.statistics(), warm.cycle);
    std::optional<double> past_limit;
    for (;;) {
      NetworkResults found =
          measure(warm, std::min(latest_end, simulation_.now() + rule.sample_cycles));
      const PacketStatistics so_far = run_.statistics();
      const bool converged =
          convergence_.add_sample(so_far, simulation_.now(), true) >= Convergence::steady_samples;
      past_limit = past_limit ? past_limit : convergence_.latency_past_limit(so_far);
      if (!run_.running() || simulation_.now() == latest_end ||
          (converged && found.status != Status::undecided) ||
          (past_limit && found.status == Status::saturated)) {
        found.latency_past_limit = past_limit;
        return found;
      }
    }
  }

  void drain(NetworkResults& found) {
    const Cycle start = simulation_.now();
    run_.expect(start + phases_.drain_cycles);
    for (Cycle waited = 0; run_.running(); waited = next_check(waited, completion_gap_cycles)) {
      run_.advance_to(start + std::min(waited, phases_.drain_cycles));
      const PacketStatistics so_far = run_.statistics();
      if (const auto& times = so_far.generated_while_measuring;
          times && times->hops.count() == so_far.measured_packets) {
        found.times = *times;
        found.classes = class_results(run_.config().workload, so_far, true);
        std::ranges::for_each(run_.config().plan->observers, &RunObserver::note_drained);
        return;
      }
      if (run_.running() && waited >= phases_.drain_cycles) {
        found.status = Status::undecided;
        found.reason = "the drain ended before the measured packets had arrived; raise run.drain";
        found.drain_ran_out = true;
        return;
      }
    }
  }

  NetworkRun& run_;
  const Phases& phases_;
  Simulation& simulation_;
  const Nodes& nodes_;
  const Tally<PacketStatistics>& statistics_;
  SaturationJudge judge_;
  Convergence convergence_;
};

}  // namespace

PacketStatistics empty_statistics(const NetworkConfig& config) {
  const Phases& phases = config.phases;
  PacketStatistics empty =
      config.workload.is_finite()
          ? PacketStatistics(0, last_cycle)
          : PacketStatistics(phases.warmup_cycles,
                             std::max(first_stretch(phases), phases.batched_cycles),
                             phases.drain_cycles > 0);
  if (!config.workload.is_finite()) {
    empty.measure_for(first_stretch(phases));
  }
  empty.sources.resize(config.details ? config.topology().nodes() : 0);
  empty.classes.resize(config.workload.classes.size());
  return empty;
}

NetworkResults run_in_phases(NetworkRun& run, Cycle filled_cycle) {
  return PhasedRun(run, filled_cycle).run();
}

NetworkResults run_as_batch(NetworkRun& run) {
  const NetworkConfig& config = run.config();
  const Simulation& simulation = run.view().simulation;
  const Nodes& nodes = *run.view().fabric.nodes;
  const double packets =
      static_cast<double>(config.workload.batch_packets) * offering_nodes(config);
  run.begin_measuring();
  const RunCensus start = run.census();
  PacketStatistics so_far = run.statistics();
  Starvation starvation(config);
  bool starves = false;
  // A node that has packets left sends one no later than a cycle after the last delivery.
  // Agents never end, so the run does once its tasks have.
  while (run.running() && !starves &&
         (nodes.has_work(simulation, so_far.counts) ||
          (!has_agents(config) &&
           (so_far.counts.delivered + so_far.counts.lost < so_far.counts.generated ||
            simulation.now() < so_far.last_delivery + 2)))) {
    if (simulation.now() >= last_cycle) {
      throw ModelError("the workload has not finished by cycle 2^58, which is the last");
    }
    const auto now = static_cast<double>(simulation.now());
    run.expect(config.workload.is_dispatched()
                   ? 0
                   : static_cast<Cycle>(std::min(
                         1e18, now * packets / static_cast<double>(so_far.counts.delivered + 1))));
    run.advance_to(next_check(simulation.now(), completion_gap_cycles));
    so_far = run.statistics();
    starves = starvation.look(nodes, simulation);
  }
  run.end_measuring();
  RunCensus last = run.census();
  const auto endpoints = nodes.endpoint_results(simulation);
  const Cycle end = std::max(has_agents(config) ? 0 : so_far.last_delivery,
                             endpoints ? endpoints->last_finish : 0);
  last.cycle = run.running() && !has_agents(config) ? end + 1 : last.cycle;
  NetworkResults found = run.between(start, last);
  found.endpoints = endpoints;
  found.completion_cycles = run.running() && !starves ? std::optional(end) : std::nullopt;
  if (!run.running()) {
    found.status = NetworkResults::Status::undecided;  // Unless it turns out to have failed.
    found.reason = "the workload has not finished";
  } else if (starves) {
    found.status = NetworkResults::Status::saturated;
    found.reason = "the agents starve the tasks, none of which has sent a packet since cycle " +
                   std::to_string(starvation.since()) +
                   "; give their class a higher priority, or the agents a regulator";
  } else if (has_agents(config) &&
             falls_behind(simulation.ranks().join(nodes.backlogs(simulation)))) {
    found.status = NetworkResults::Status::saturated;
    found.reason = "an agent falls further and further behind its rate";
  }
  return run.finish(std::move(found));
}

}  // namespace flitloom::detail
