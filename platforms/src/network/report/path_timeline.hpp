// The critical path as the rows of a report's timeline.
#pragma once

#include <flitloom/platforms/detail/outcome.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>
#include <span>

namespace flitloom::detail {

/// What a task adds to the critical path. It begins where the one before it ends.
struct PathStep {
  TaskId task;
  Cycle waiting_cycles;
  Cycle busy_cycles;

  [[nodiscard]] Cycle cycles() const { return waiting_cycles + busy_cycles; }
};

/// Its id, or else its line.
std::string task_name(const TaskGraph& graph, TaskId id);

/// Adds `details.critical_path`, which has at most 41 rows however long the path is.
void add_path_timeline(Outcome& outcome, const EndpointTraffic& traffic,
                       std::span<const PathStep> steps);

}  // namespace flitloom::detail
