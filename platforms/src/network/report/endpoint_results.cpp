#include "network/report/endpoint_results.hpp"

#include <fmt/core.h>

#include <flitloom/config/detail/csv.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

#include "network/report/path_timeline.hpp"

namespace flitloom::detail {
namespace {

void add_transfers(Outcome& outcome, const TransferStatistics& transfers, Cycle cycles,
                   std::optional<double> clock_ghz) {
  const double rate =
      static_cast<double>(transfers.bytes) / static_cast<double>(std::max<Cycle>(cycles, 1));
  const Summary& trips = transfers.round_trip.summary();
  outcome.add("transfers.count", transfers.waiting.count());
  outcome.add("transfers.bytes", transfers.bytes);
  outcome.add("transfers.bytes_per_cycle", rate);
  outcome.add("transfers.mean_wait_cycles", transfers.waiting.mean());
  outcome.add("round_trip.mean", trips.mean());
  outcome.add("round_trip.ci95", transfers.round_trip_batches.half_width());
  outcome.add("round_trip.min", trips.min());
  outcome.add("round_trip.p50", transfers.round_trip.percentile(50));
  outcome.add("round_trip.p99", transfers.round_trip.percentile(99));
  outcome.add("round_trip.max", trips.max());
  const double mean = trips.mean().value_or(0);
  if (clock_ghz) {
    outcome.add("transfers.gb_per_s", rate * *clock_ghz);
    outcome.add("round_trip.mean_ns", trips.count() > 0 ? Figure(mean / *clock_ghz) : Figure());
  }
  outcome.say("Transfers",
              fmt::format("{} with {} bytes, which is {:.4g} bytes a cycle{}",
                          transfers.waiting.count(), transfers.bytes, rate,
                          clock_ghz ? fmt::format(" or {:.4g} GB/s", rate * *clock_ghz) : ""));
  if (trips.count() > 0) {
    outcome.say(
        "Round trip",
        fmt::format("mean {:.2f} cycles{}, 99th percentile {}, max {}", mean,
                    clock_ghz ? fmt::format(" ({:.4g} ns)", mean / *clock_ghz) : "",
                    transfers.round_trip.percentile(99).value_or(0), trips.max().value_or(0)));
    outcome.say("  before it", fmt::format("mean wait of {:.2f} cycles at the initiator",
                                           transfers.waiting.mean().value_or(0)));
  }
}

/// A node waits in every cycle up to its last task's end in which it computes nothing.
void add_node_times(Outcome& outcome, const TaskGraph& graph, const std::vector<TaskTimes>& times,
                    NodeId nodes) {
  std::vector<std::tuple<NodeId, Cycle, Cycle>> computations;
  std::vector<Cycle> ends(nodes);
  std::vector<bool> works(nodes);
  std::uint64_t finished = 0;
  for (TaskId id = 0; id < times.size(); ++id) {
    const Task& task = graph.tasks[id];
    works[task.node] = true;
    if (times[id].finished != never) {
      ++finished;
      ends[task.node] = std::max(ends[task.node], times[id].finished);
      if (task.operation == Operation::compute) {
        computations.emplace_back(task.node, times[id].started, times[id].finished);
      }
    }
  }
  // Those of a node's host can overlap its own.
  std::ranges::sort(computations);
  std::vector<Cycle> busy(nodes);
  std::vector<Cycle> counted_until(nodes);
  for (const auto& [node, start, end] : computations) {
    const Cycle from = std::max(start, counted_until[node]);
    counted_until[node] = std::max(from, end);
    busy[node] += counted_until[node] - from;
  }
  std::array<std::vector<double>, 2> cycles;
  std::array<double, 2> means{};
  const auto workers = static_cast<double>(std::ranges::count(works, true));
  for (NodeId node = 0; node < nodes; ++node) {
    means[0] += cycles[0].emplace_back(busy[node]) / workers;
    means[1] += cycles[1].emplace_back(ends[node] - busy[node]) / workers;
  }
  outcome.add("tasks.count", std::uint64_t{times.size()});
  outcome.add("tasks.finished", finished);
  outcome.add("nodes.computing_cycles", std::move(cycles[0]));
  outcome.add("nodes.waiting_cycles", std::move(cycles[1]));
  outcome.say(
      "Tasks",
      fmt::format(
          "{} of {} finished; a node computes for {:.0f} cycles and waits for {:.0f}, on average",
          finished, times.size(), means[0], means[1]));
}

/// Backwards from the last task to finish, each time to the one that it had to wait for longest.
std::vector<TaskId> critical_path(const EndpointResults& results) {
  std::vector<TaskId> path;
  const std::vector<TaskTimes>& times = results.times;
  TaskId last = no_task;
  for (TaskId id = 0; id < times.size(); ++id) {
    last = times[id].finished == results.last_finish ? id : last;
  }
  for (; last != no_task; last = times[last].cause) {
    path.push_back(last);
  }
  std::ranges::reverse(path);
  return path;
}

void add_critical_path(Outcome& outcome, const NetworkConfig& config,
                       const std::vector<TaskTimes>& times, const std::vector<TaskId>& path) {
  constexpr std::size_t most_listed = 10'000;
  constexpr std::size_t most_shown = 6;
  const TaskGraph& graph = *config.plan->endpoints->tasks;
  std::vector<PathStep> steps;
  Cycle computing = 0;
  Cycle moving = 0;
  Cycle reached = 0;
  Names names;
  for (std::size_t place = 0; place < path.size(); ++place) {
    const TaskId id = path[place];
    const Task& task = graph.tasks[id];
    // A receive can finish before its multicast does.
    const Cycle end =
        std::min(times[id].finished, times[path[std::min(place + 1, path.size() - 1)]].finished);
    const Cycle start = std::max(times[id].started, reached);
    (task.operation == Operation::compute ? computing : moving) += end - start;
    if (config.details) {
      steps.push_back({id, start - reached, end - start});
    }
    reached = end;
    if (names.size() < most_listed) {
      names.push_back(task_name(graph, id));
    }
  }
  if (config.details) {
    add_path_timeline(outcome, *config.plan->endpoints, steps);
  }
  outcome.add("critical_path.length", std::uint64_t{path.size()});
  outcome.add("critical_path.computing_cycles", computing);
  outcome.add("critical_path.transfer_cycles", moving);
  outcome.add("critical_path.waiting_cycles", reached - computing - moving);
  outcome.add("critical_path.tasks", names);
  outcome.say(
      "Critical path",
      fmt::format(
          "{} task{}: {} cycles of computing, {} of transfers, {} of waiting for an initiator{}",
          path.size(), path.size() == 1 ? "" : "s", computing, moving, reached - computing - moving,
          graph.earliest_cycle(path[0]) > 0 ? " or for its earliest cycle" : ""));
  names.resize(std::min(names.size(), most_shown));
  std::ranges::transform(names, names.begin(), in_quotes);
  outcome.say("", joined(names, ", then ") + (path.size() > most_shown ? ", and so on" : ""));
}

Outcome::File task_log_file(const std::string& path, const std::shared_ptr<const TaskGraph>& graph,
                            const std::shared_ptr<const EndpointResults>& results,
                            const std::vector<TaskId>& critical) {
  std::vector<bool> is_critical(graph->tasks.size());
  for (const TaskId id : critical) {
    is_critical[id] = true;
  }
  return {path,
          "# flitloom task log format 1\nid,node,operation,ready,started,finished,critical,line\n",
          [=](const std::function<void(std::string_view)>& write) {
            constexpr std::size_t piece_bytes = 65536;
            const auto cell = [](Cycle cycle) {
              return cycle == never ? "" : std::to_string(cycle);
            };
            std::string piece;
            for (TaskId id = 0; id < graph->tasks.size(); ++id) {
              const Task& task = graph->tasks[id];
              const TaskTimes& times = results->times[id];
              piece += csv_row({std::string(graph->id(id)), std::to_string(task.node),
                                name_of(task.operation), cell(times.ready), cell(times.started),
                                cell(times.finished), is_critical[id] ? "1" : "0",
                                std::to_string(task.line)});
              if (piece.size() > piece_bytes) {
                write(std::exchange(piece, {}));
              }
            }
            write(piece);
          }};
}

}  // namespace

Cycle transfer_cycles(const NetworkResults& results) {
  return results.endpoints->pooled_cycles.value_or(
      results.endpoints->transfers.agents.empty()
          ? results.completion_cycles.value_or(results.measured_cycles)
          : results.measured_cycles);
}

void add_endpoint_results(Outcome& outcome, const NetworkConfig& config,
                          const NetworkResults& results, const std::string& task_log) {
  const EndpointResults& own = *results.endpoints;
  if (results.completion_cycles && config.plan->clock_ghz) {
    const double ns = static_cast<double>(*results.completion_cycles) / *config.plan->clock_ghz;
    outcome.add("completion_ns", ns);
    outcome.say("Time",
                fmt::format("{} ns at {:g} GHz",
                            ns < 1e5 ? fmt::format("{:.6g}", ns) : fmt::format("{:.0f}", ns),
                            *config.plan->clock_ghz));
  }
  if (const std::shared_ptr<const TaskGraph>& graph = config.plan->endpoints->tasks) {
    const std::vector<TaskId> path =
        results.completion_cycles ? critical_path(own) : std::vector<TaskId>();
    add_node_times(outcome, *graph, own.times, config.topology().nodes());
    if (!path.empty()) {
      add_critical_path(outcome, config, own.times, path);
    }
    if (own.runs > 1) {
      outcome.notes.push_back(
          fmt::format("the tasks' figures, critical path and log are those of the first of {} "
                      "runs; the completion time is the mean of all",
                      own.runs));
    }
    if (!task_log.empty()) {
      outcome.files.push_back(task_log_file(task_log, graph, results.endpoints, path));
    }
  }
  add_agent_results(outcome, config, results);
  add_transfers(outcome, own.transfers, transfer_cycles(results), config.plan->clock_ghz);
  outcome.say("", "");
}

}  // namespace flitloom::detail
