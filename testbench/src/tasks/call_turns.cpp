#include <flitloom/testbench/tasks/detail/call_turns.hpp>

namespace flitloom::detail {

void CallTurns::note_ready(TaskId task) {
  const Task& own = graph_.tasks[task];
  if (++ready_members_[own.subject] == graph_.peers_of(own).size()) {
    for (const NodeId member : graph_.peers_of(own)) {
      nodes_[member].waiting.insert(own.subject);
    }
    stirred_[own.subject] = task;
  }
}

void CallTurns::note_finished(TaskId task) {
  Node& node = nodes_[graph_.tasks[task].node];
  node.busy = false;
  if (!node.waiting.empty()) {
    stirred_[*node.waiting.begin()] = task;
  }
}

auto CallTurns::next() -> std::optional<Start> {
  while (!stirred_.empty()) {
    const Start start{stirred_.begin()->first, stirred_.begin()->second};
    stirred_.erase(stirred_.begin());
    const std::vector<NodeId>& members = graph_.peers_of(graph_.tasks[graph_.calls[start.call][0]]);
    if (std::ranges::all_of(members, [&](NodeId member) {
          return !nodes_[member].busy && *nodes_[member].waiting.begin() == start.call;
        })) {
      for (const NodeId member : members) {
        nodes_[member].busy = true;
        nodes_[member].waiting.erase(start.call);
      }
      return start;
    }
  }
  return std::nullopt;
}

}  // namespace flitloom::detail
