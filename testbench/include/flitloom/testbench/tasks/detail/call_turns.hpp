// Lets each node take part in one collective at a time.
#pragma once

#include <flitloom/testbench/tasks/detail/graph.hpp>
#include <optional>
#include <set>

namespace flitloom::detail {

/// A call starts on all its members at once, when all are ready and free and none of them has an
/// earlier call that waits only for its turn. So no two calls can each hold a node that the other
/// needs. Calls count as in TaskGraph::calls.
class CallTurns {
 public:
  struct Start {
    std::uint32_t call;
    TaskId last;  ///< A member that was the last to be ready, or the last task to free a member.
  };

  /// The graph must outlive it.
  CallTurns(const TaskGraph& graph, NodeId nodes)
      : graph_(graph), ready_members_(graph.calls.size()), nodes_(nodes) {}

  /// Both are of a member's task.
  void note_ready(TaskId task);
  void note_finished(TaskId task);

  /// Empty once no further call can start.
  std::optional<Start> next();

 private:
  struct Node {
    std::set<std::uint32_t> waiting;
    bool busy = false;
  };

  const TaskGraph& graph_;
  std::vector<std::uint32_t> ready_members_;  // By call.
  std::vector<Node> nodes_;
  std::map<std::uint32_t, TaskId> stirred_;  // The calls that might start, with Start::last.
};

}  // namespace flitloom::detail
