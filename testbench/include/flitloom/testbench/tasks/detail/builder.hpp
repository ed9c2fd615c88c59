// Collects tasks from a reader, matches those that belong together, and checks that all can finish.
#pragma once

#include <flitloom/kernel/errors.hpp>
#include <flitloom/testbench/tasks/detail/graph.hpp>
#include <map>
#include <tuple>
#include <unordered_map>

namespace flitloom::detail {

/// The reader knows in which file the task stands.
struct TaskError : ModelError {
  TaskError(const Task& faulty, const std::string& why) : ModelError(why), task(faulty) {}

  Task task;
};

/// All members throw TaskError.
class TaskGraphBuilder {
 public:
  static constexpr std::size_t max_tasks = 50'000'000;
  static constexpr std::size_t max_dependencies = 500'000'000;
  static constexpr std::size_t max_listed_peers = 200'000'000;
  static constexpr std::uint64_t max_bytes = std::uint64_t{1} << 40U;
  static constexpr Cycle max_cycles = 10'000'000'000'000'000;  ///< Of all computations together.

  explicit TaskGraphBuilder(NodeId nodes) : since_fence_(nodes), last_fence_(nodes, no_task) {}

  /// For Task::peers. Equal lists get one number. `user` is blamed past the limit.
  std::uint32_t peer_list(std::vector<NodeId> peers, const Task& user);

  /// A receive belongs to the send with the same nodes, tag and place in the order of those, and a
  /// collective likewise to those with the same peers and tag. Multicasts count as sends between
  /// two nodes that have too few sends for their receives.
  TaskId add(Task task, std::string_view id, std::uint64_t tag = 0);

  void set_earliest_cycle(TaskId task, Cycle cycle);
  void add_dependency(TaskId earlier, TaskId later);
  /// finish() leaves out one of these if it closes a cycle.
  void add_loose_dependency(TaskId earlier, TaskId later);

  [[nodiscard]] const TaskGraph& so_far() const { return graph_; }

  TaskGraph finish();

  /// The loose dependencies that finish() has left out, each with its earlier task first.
  [[nodiscard]] const std::vector<std::pair<TaskId, TaskId>>& left_out() const { return left_out_; }

 private:
  struct Team {
    std::unordered_map<NodeId, std::uint32_t> members;
    std::vector<std::uint32_t> calls;
    std::vector<std::uint32_t> calls_made;  ///< By member.
  };

  void join_call(Task& task, TaskId id, std::uint64_t tag);
  void match_receives();
  void check_calls() const;
  void list_successors();
  void check_for_cycles() const;
  void break_cycles();
  [[noreturn]] void refuse_cycle(const std::vector<std::uint32_t>& needs) const;
  /// The members of a collective wait for each other, so the first stands for all.
  [[nodiscard]] TaskId vertex_of(TaskId task) const;

  TaskGraph graph_;
  std::vector<std::pair<TaskId, TaskId>> dependencies_;
  std::vector<bool> loose_;  // By dependency, up to the last that is.
  std::vector<std::pair<TaskId, TaskId>> left_out_;
  std::vector<std::vector<TaskId>> since_fence_;  // By node, as is the next.
  std::vector<TaskId> last_fence_;
  std::map<std::vector<NodeId>, std::uint32_t> lists_;
  std::map<std::tuple<NodeId, std::uint32_t, Operation, std::uint8_t, std::uint8_t>, std::uint32_t>
      trees_;
  std::map<std::pair<std::uint32_t, std::uint64_t>, Team> teams_;
  std::vector<std::pair<TaskId, std::uint64_t>> messages_;  // Those that can match, with tags.
  bool receives_ = false;
  std::size_t listed_peers_ = 0;
  Cycle cycles_ = 0;
};

}  // namespace flitloom::detail
