// A workload as tasks that wait for each other. docs/tasks.md says what each operation does.
#pragma once

#include <array>
#include <flitloom/hw/endpoint/detail/transfer.hpp>
#include <map>
#include <span>
#include <string>
#include <string_view>

namespace flitloom::detail {

/// It starts with the values of Access, and ends with the collectives.
enum class Operation : std::uint8_t {
  send,
  write,
  read,
  multicast,
  reduce,
  compute,
  fence,
  receive,
  all_reduce,
  all_gather,
  reduce_scatter,
  all_to_all,
  broadcast,
  barrier,
  reduce_to_first,
  gather,
  scatter,
};

inline constexpr std::array operation_names = {
    "send",           "write",      "read",      "multicast",  "reduce",
    "compute",        "fence",      "receive",   "all-reduce", "all-gather",
    "reduce-scatter", "all-to-all", "broadcast", "barrier",    "reduce-to-first",
    "gather",         "scatter"};

inline const char* name_of(Operation operation) {
  return operation_names.at(static_cast<std::size_t>(operation));
}
inline bool is_transfer(Operation operation) { return operation <= Operation::reduce; }
inline bool is_collective(Operation operation) { return operation >= Operation::all_reduce; }
inline bool needs_tree(Operation operation) {
  return operation == Operation::multicast || operation == Operation::reduce;
}

/// Tasks count in the order of their files.
using TaskId = std::uint32_t;
inline constexpr TaskId no_task = ~TaskId{0};

struct Task {
  std::uint64_t amount = 0;  ///< The cycles of a computation, and otherwise bytes.
  NodeId node = 0;
  std::uint32_t line = 0;     ///< In its file, or the number of its record.
  std::uint32_t peers = 0;    ///< In TaskGraph::peer_lists.
  std::uint32_t subject = 0;  ///< In TaskGraph::trees or TaskGraph::calls.
  std::uint32_t member = 0;   ///< The node's place among the peers of a collective.
  Operation operation = Operation::fence;
  std::uint8_t subnetwork = 0;
  std::uint8_t traffic_class = 0;
  bool on_host = false;  ///< It computes on a second processor, beside the node's own.
};

/// A TaskGraphBuilder makes it. No task waits for itself, however indirectly.
struct TaskGraph {
  std::vector<Task> tasks;
  std::vector<std::vector<NodeId>> peer_lists;
  std::vector<TaskId> trees;                    ///< The first task that uses each.
  std::vector<std::vector<TaskId>> calls;       ///< For each collective, the task of each member.
  std::vector<std::uint32_t> first_successors;  ///< By task, and one more for the end.
  std::vector<TaskId> all_successors;
  std::string all_ids;
  std::vector<std::size_t> id_ends;
  std::vector<Cycle> earliest_cycles;  ///< By task, up to the last that has one.
  /// By multicast and peer, the receive that ends when the data is there. It is no successor.
  std::map<std::pair<TaskId, NodeId>, TaskId> multicast_receives;
  std::vector<std::uint32_t> grid;  ///< In which the source counts the nodes, if it has its own.
  /// By peers and subnetwork, the sides along which a collective runs, one after the other.
  std::map<std::pair<std::uint32_t, std::uint8_t>, std::vector<std::uint32_t>> call_sides;
  bool one_call_at_a_time = false;

  [[nodiscard]] Cycle earliest_cycle(TaskId task) const {
    return task < earliest_cycles.size() ? earliest_cycles[task] : 0;
  }

  [[nodiscard]] const std::vector<NodeId>& peers_of(const Task& task) const {
    return peer_lists[task.peers];
  }

  [[nodiscard]] std::span<const TaskId> successors(TaskId task) const {
    return std::span(all_successors)
        .subspan(first_successors[task], first_successors[task + 1] - first_successors[task]);
  }

  /// By task, the tasks and multicasts that it waits for.
  [[nodiscard]] std::vector<std::uint32_t> count_needs() const {
    std::vector<std::uint32_t> needs(tasks.size());
    for (const TaskId later : all_successors) {
      ++needs[later];
    }
    for (const auto& [multicast, receive] : multicast_receives) {
      ++needs[receive];
    }
    return needs;
  }

  /// The user's own, which may be empty.
  [[nodiscard]] std::string_view id(TaskId task) const {
    const std::size_t begin = task == 0 ? 0 : id_ends[task - 1];
    return std::string_view(all_ids).substr(begin, id_ends[task] - begin);
  }
};

}  // namespace flitloom::detail
