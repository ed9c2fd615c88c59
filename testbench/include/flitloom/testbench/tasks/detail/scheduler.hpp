// Starts each task when it is ready, and keeps the times of all.
#pragma once

#include <flitloom/testbench/tasks/detail/call_turns.hpp>
#include <flitloom/testbench/tasks/detail/stages.hpp>
#include <queue>
#include <unordered_map>

namespace flitloom::detail {

/// `never` stands for what has not happened.
struct TaskTimes {
  Cycle ready = never;
  Cycle started = never;
  Cycle finished = never;
  TaskId cause = no_task;  ///< The last task that it had to wait for.
};

/// It runs computations itself, and hands transfers to the nodes' endpoints as orders.
class TaskScheduler {
 public:
  /// The graph and the plan must outlive it.
  TaskScheduler(const TaskGraph& graph, const EndpointPlan& plan, Algorithm algorithm,
                NodeId nodes);

  /// An endpoint has taken up an order, or has completed one of its transfers. advance() follows,
  /// for the cycle of the completion.
  void note_begun(std::uint32_t order, Cycle cycle);
  void note_transfer(std::uint32_t order);
  /// A transfer of a multicast has reached one of its peers.
  void note_arrival(const Order& transfer, NodeId peer, Cycle now);

  /// Does all that follows in that cycle, which is no later than next_cycle().
  void advance(Cycle now);

  /// In which something happens without word from an endpoint.
  [[nodiscard]] bool awaits_transfers() const { return flights_.size() > free_flights_.size(); }

  [[nodiscard]] Cycle next_cycle() const {
    return !began_ ? 0 : timers_.empty() ? never : timers_.top().first;
  }

  [[nodiscard]] bool has_finished() const { return finished_ == times_.size(); }
  [[nodiscard]] const std::vector<TaskTimes>& times() const { return times_; }

  /// With their initiators. The owner takes them away.
  std::vector<std::pair<NodeId, Order>> orders;

 private:
  template <class T>
  using LowestFirst = std::priority_queue<T, std::vector<T>, std::greater<>>;

  struct Processor {
    LowestFirst<TaskId> ready;
    TaskId last = no_task;
    bool busy = false;
  };

  /// An order that is under way. Its place in `flights_` is the order's id.
  struct Flight {
    std::uint64_t transfers;
    TaskId task;
    std::uint32_t receiver;  ///< In a collective, the member and its round.
    unsigned round;
    TaskId latest = no_task;  ///< That of its sender.
  };

  struct Call {
    struct Member {
      std::uint32_t stage = 0;
      std::uint32_t sent = 0;  ///< In that stage.
      std::uint32_t not_begun = 0;
      TaskId latest = no_task;  ///< Of itself and all whose data it has had, the last to come.
    };

    std::vector<CollectiveStage> stages;
    std::vector<Member> members;
    std::vector<std::uint32_t> arrived;  ///< By member and round.
    std::size_t unfinished;

    [[nodiscard]] std::uint32_t* arrived_at(std::uint32_t member) {
      return &arrived[std::size_t{member} * stages.back().end_round()];
    }
  };

  [[nodiscard]] std::size_t processor_of(const Task& task) const {
    return 2 * std::size_t{task.node} + (task.on_host ? 1 : 0);
  }
  void release(TaskId id, TaskId cause, Cycle now);
  void make_ready(TaskId id, Cycle now);
  void finish(TaskId id, Cycle now);
  void start_computation(Processor& processor, Cycle now);
  Order& give_order(Flight flight, Access access, std::uint32_t peer, std::uint64_t bytes,
                    Cycle now);
  /// Of a send, a write or a read.
  void order_next_peer(TaskId id);
  void hear_of(Call::Member& member, TaskId other) const;
  Call& call_of(const Task& task);
  void enter_call(TaskId id, Cycle now);
  void start_waiting_calls(Cycle now);
  /// Whether the member has sent and received all of its stage.
  bool go_on_with_stage(TaskId id, Call& call, Cycle now);
  void go_on_with_call(TaskId id, Cycle now);

  const TaskGraph& graph_;
  const EndpointPlan& plan_;
  Algorithm algorithm_;
  std::vector<TaskTimes> times_;
  /// Until a task is ready, the tasks that it waits for; from then on, its orders under way.
  std::vector<std::uint32_t> needs_;
  std::size_t finished_ = 0;
  bool began_ = false;
  std::vector<Processor> processors_;
  LowestFirst<std::pair<Cycle, TaskId>> timers_;  // Ends of computations, and earliest cycles.
  std::optional<CallTurns> turns_;
  std::map<std::pair<TaskId, NodeId>, std::uint64_t> multicast_bytes_;  // That receives have had.
  std::vector<Flight> flights_;
  std::vector<std::uint32_t> free_flights_;
  std::unordered_map<std::uint32_t, Call> calls_;
  std::unordered_map<TaskId, std::size_t> next_peers_;  // Of the tasks that have orders to give.
  // What advance() has yet to do.
  std::vector<TaskId> finishing_;
  std::vector<TaskId> stirred_members_;
  std::vector<std::size_t> stirred_processors_;
};

}  // namespace flitloom::detail
