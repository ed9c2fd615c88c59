// Measures RTL with AXI ports under the configuration's traffic, in the model's own terms.
#include <fmt/core.h>

#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/axi/detail/traffic.hpp>

#include "axi/run.hpp"
#include "network/report/endpoint_results.hpp"

namespace flitloom::detail::axi {
namespace {

void add_managers(Outcome& outcome, const Plan& plan, const Traffic::Measurement& measured,
                  double cycles) {
  for (std::size_t index = 0; const auto& [bytes, trips] : measured.managers) {
    const std::string& port = plan.design.ports[index].name;
    const std::string name = fmt::format("managers.{}.", index);
    const Summary& all = trips.summary();
    const double rate = static_cast<double>(bytes) / cycles;
    outcome.add(name + "port", port);
    outcome.add(name + "requests", all.count());
    outcome.add(name + "bytes_per_cycle", rate);
    outcome.add(name + "round_trip.mean", all.mean());
    outcome.add(name + "round_trip.p99", trips.percentile(99));
    outcome.add(name + "round_trip.max", all.max());
    outcome.say(fmt::format("Manager {}", index++),
                fmt::format("{}: {}{}", port,
                            all.count() > 0 ? fmt::format("{:.4g} bytes a cycle; ", rate) : "",
                            round_trip_text(trips)));
  }
}

/// The requests that wait are more than chance explains.
bool is_saturated(const Plan& plan, const Traffic::Measurement& measured) {
  constexpr std::uint64_t answered_for_each_waiting = 50;
  return measured.backlog > plan.design.managers &&
         measured.backlog * answered_for_each_waiting > measured.transfers.waiting.count();
}

}  // namespace

void measure(const Run& run, Bench& bench, Outcome& outcome, const ProgressWatcher& watcher) {
  constexpr Cycle asks_every = 256;
  const Plan& plan = *run.plan;
  const Phases& phases = run.config.phases;
  bench.begin(0, true);
  Traffic traffic(bench, plan.seed, false);
  const Cycle start = traffic.is_finite() ? 0 : phases.warmup_cycles;
  const Cycle end = start + phases.measured_cycles;
  while (!bench.fault && !outcome.partial &&
         (traffic.is_finite() ? !traffic.has_finished() : bench.now() < end)) {
    if (bench.now() == start) {
      traffic.begin_measuring();
    }
    traffic.step();
    outcome.partial = bench.now() % asks_every == 0 && watcher &&
                      !watcher(bench.now(), std::max(end, bench.now()));
  }
  NetworkResults results{{{0, 2, 2}}};
  results.cycles = bench.now();
  results.measured_cycles = results.cycles - (results.cycles > start ? start : 0);
  const Traffic::Measurement measured = traffic.measurement();
  auto endpoints = std::make_shared<EndpointResults>(EndpointResults{
      measured.transfers, traffic.tasks() ? traffic.tasks()->times() : std::vector<TaskTimes>()});
  for (const TaskTimes& times : endpoints->times) {
    endpoints->last_finish =
        std::max(endpoints->last_finish, times.finished == never ? 0 : times.finished);
  }
  results.endpoints = endpoints;
  if (traffic.is_finite() && traffic.has_finished()) {
    results.completion_cycles = traffic.tasks() ? endpoints->last_finish : results.cycles - 1;
  }
  if (!outcome.partial) {
    bench.drain();
  }

  const std::string status = bench.fault                    ? "failed"
                             : is_saturated(plan, measured) ? "saturated"
                                                            : "ok";
  outcome.ticks = results.cycles;
  outcome.add("status", status);
  outcome.add("partial", outcome.partial);
  outcome.add("cycles", results.cycles);
  outcome.add("measured_cycles", results.measured_cycles);
  outcome.say("Status", fmt::format("{} after {} cycles, {} of them measured", status,
                                    results.cycles, results.measured_cycles));
  if (results.completion_cycles) {
    outcome.add("completion_cycles", results.completion_cycles);
    outcome.say("Completion", fmt::format("in cycle {}", *results.completion_cycles));
  }
  if (const std::string missed = missed_deadlines_text(run.config, results); !missed.empty()) {
    outcome.say("Missed deadlines", missed);
  }
  outcome.say("", "");
  add_endpoint_results(outcome, run.config, results, run.task_log);
  const auto cycles = static_cast<double>(std::max<Cycle>(transfer_cycles(results), 1));
  add_managers(outcome, plan, measured, cycles);
  if (!plan.traffic->plan.requests.empty()) {
    const double slots = cycles * offering_nodes(run.config);
    outcome.add("offered_flit_rate", measured.offered_flits / slots);
    outcome.add("accepted_flit_rate", measured.accepted_flits / slots);
    outcome.say("Throughput",
                fmt::format("offered {:.4g}, accepted {:.4g} flits per initiator and cycle",
                            measured.offered_flits / slots, measured.accepted_flits / slots));
  }
  outcome.add_digest(measured.digest.value());
  if (measured.waits_for_addresses > 0) {
    outcome.notes.emplace_back(
        "some requests waited because no two that are under way may share an address, so the "
        "design can do more; widen the ranges of the address map, or lower outstanding");
  }
}

void add_model(Outcome& outcome, const Outcome& of_model) {
  for (const auto& [name, value] : of_model.fields) {
    if (std::ranges::any_of(
            std::array{"status", "completion_", "transfers.", "round_trip.", "agents.",
                       "missed_deadlines", "accepted_flit_rate"},
            [&, &own = name](const char* start) { return own.starts_with(start); })) {
      outcome.add("model." + name, value);
    }
  }
  outcome.say("", "");
  for (const auto& [label, text] : of_model.rows) {
    if (label == "Network" || label == "Status" || label == "Completion" || label == "Transfers" ||
        label == "Round trip" || label.starts_with("Agent ")) {
      outcome.say(label == "Network" ? "The model" : "  " + label, text);
    }
  }
}

}  // namespace flitloom::detail::axi
