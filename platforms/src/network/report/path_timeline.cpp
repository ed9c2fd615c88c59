#include "network/report/path_timeline.hpp"

#include <algorithm>

namespace flitloom::detail {
namespace {

/// On a long path, a task that takes a twentieth of the time has a row to itself, and the others
/// share one until they take as much together. So any two rows in sequence take at least that.
std::vector<std::span<const PathStep>> timeline_rows(std::span<const PathStep> steps) {
  constexpr std::size_t parts = 20;
  Cycle total = 0;
  for (const PathStep& step : steps) {
    total += step.cycles();
  }
  const Cycle enough = steps.size() <= 2 * parts ? 0 : total / parts + 1;
  std::vector<std::span<const PathStep>> rows;
  while (!steps.empty()) {
    std::size_t count = 1;
    for (Cycle cycles = steps[0].cycles();
         count < steps.size() && cycles < enough && steps[count].cycles() < enough; ++count) {
      cycles += steps[count].cycles();
    }
    rows.push_back(steps.first(count));
    steps = steps.subspan(count);
  }
  return rows;
}

}  // namespace

std::string task_name(const TaskGraph& graph, TaskId id) {
  return graph.id(id).empty() ? "line " + std::to_string(graph.tasks[id].line)
                              : std::string(graph.id(id));
}

void add_path_timeline(Outcome& outcome, const EndpointTraffic& traffic,
                       std::span<const PathStep> steps) {
  const TaskGraph& graph = *traffic.tasks;
  std::vector<std::string> names;
  std::vector<std::string> nodes;
  std::vector<std::string> operations;
  std::vector<double> counts;
  std::vector<double> waiting;
  std::vector<double> computing;
  std::vector<double> moving;
  for (const std::span<const PathStep> row : timeline_rows(steps)) {
    const TaskId longest = std::ranges::max(row, {}, &PathStep::cycles).task;
    names.push_back(task_name(graph, longest));
    nodes.push_back(traffic.node_text(graph.tasks[longest].node));
    operations.emplace_back(name_of(graph.tasks[longest].operation));
    counts.push_back(static_cast<double>(row.size()));
    waiting.push_back(0);
    computing.push_back(0);
    moving.push_back(0);
    for (const PathStep& step : row) {
      waiting.back() += static_cast<double>(step.waiting_cycles);
      (graph.tasks[step.task].operation == Operation::compute ? computing : moving).back() +=
          static_cast<double>(step.busy_cycles);
    }
  }
  outcome.details.insert(outcome.details.end(), {{"critical_path.name", names},
                                                 {"critical_path.node", nodes},
                                                 {"critical_path.operation", operations},
                                                 {"critical_path.tasks", counts},
                                                 {"critical_path.waiting_cycles", waiting},
                                                 {"critical_path.computing_cycles", computing},
                                                 {"critical_path.transfer_cycles", moving}});
}

}  // namespace flitloom::detail
