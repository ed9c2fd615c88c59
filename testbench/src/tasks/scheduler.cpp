#include <flitloom/testbench/tasks/detail/scheduler.hpp>
#include <numeric>
#include <utility>

namespace flitloom::detail {
namespace {

/// So many of a member's messages wait at its endpoint, which then never idles for want of one.
constexpr std::uint32_t queued_messages = 4;

/// The same for a task with many peers, which would otherwise take memory for every pair.
constexpr std::size_t queued_peers = 64;

}  // namespace

TaskScheduler::TaskScheduler(const TaskGraph& graph, const EndpointPlan& plan, Algorithm algorithm,
                             NodeId nodes)
    : graph_(graph),
      plan_(plan),
      algorithm_(algorithm),
      times_(graph.tasks.size()),
      needs_(graph.count_needs()),
      processors_(2 * std::size_t{nodes}) {
  if (graph.one_call_at_a_time) {
    turns_.emplace(graph, nodes);
  }
}

Order& TaskScheduler::give_order(Flight flight, Access access, std::uint32_t peer,
                                 std::uint64_t bytes, Cycle now) {
  if (free_flights_.empty()) {
    free_flights_.push_back(static_cast<std::uint32_t>(flights_.size()));
    flights_.emplace_back();
  }
  const Task& task = graph_.tasks[flight.task];
  const Order order{bytes,
                    now,
                    free_flights_.back(),
                    flight.task,
                    peer,
                    access,
                    task.subnetwork,
                    task.subnetwork,
                    task.traffic_class};
  free_flights_.pop_back();
  flight.transfers = plan_.transfers(task.node, order);
  flights_[order.id] = flight;
  ++needs_[flight.task];
  return orders.emplace_back(task.node, order).second;
}

void TaskScheduler::order_next_peer(TaskId id) {
  const Task& task = graph_.tasks[id];
  const std::vector<NodeId>& peers = graph_.peers_of(task);
  if (const auto next = next_peers_.find(id); next != next_peers_.end()) {
    give_order({0, id, 0, 0}, static_cast<Access>(task.operation), peers[next->second], task.amount,
               times_[id].ready);
    if (++next->second == peers.size()) {
      next_peers_.erase(next);
    }
  }
}

void TaskScheduler::hear_of(Call::Member& member, TaskId other) const {
  if (member.latest == no_task || times_[other].ready > times_[member.latest].ready) {
    member.latest = other;
  }
}

void TaskScheduler::note_begun(std::uint32_t order, Cycle cycle) {
  const TaskId id = flights_[order].task;
  times_[id].started = std::min(times_[id].started, cycle);
  if (const Task& task = graph_.tasks[id]; is_collective(task.operation)) {
    --call_of(task).members[task.member].not_begun;
    stirred_members_.push_back(id);
  } else {
    order_next_peer(id);
  }
}

void TaskScheduler::note_transfer(std::uint32_t order) {
  Flight& flight = flights_[order];
  if (--flight.transfers > 0) {
    return;
  }
  free_flights_.push_back(order);
  --needs_[flight.task];
  if (const Task& task = graph_.tasks[flight.task]; is_collective(task.operation)) {
    Call& call = call_of(task);
    hear_of(call.members[flight.receiver], flight.latest);
    ++call.arrived_at(flight.receiver)[flight.round];
    stirred_members_.push_back(flight.task);
    stirred_members_.push_back(graph_.calls[task.subject][flight.receiver]);
  } else if (needs_[flight.task] == 0) {
    finishing_.push_back(flight.task);
  }
}

void TaskScheduler::note_arrival(const Order& transfer, NodeId peer, Cycle now) {
  const TaskId id = flights_[transfer.id].task;
  if (const auto found = graph_.multicast_receives.find({id, peer});
      found != graph_.multicast_receives.end() &&
      (multicast_bytes_[found->first] += transfer.bytes) == graph_.tasks[id].amount) {
    multicast_bytes_.erase(found->first);
    release(found->second, id, now);
  }
}

auto TaskScheduler::call_of(const Task& task) -> Call& {
  auto found = calls_.find(task.subject);
  if (found == calls_.end()) {
    const std::vector<TaskId>& tasks = graph_.calls[task.subject];
    const auto members = static_cast<std::uint32_t>(tasks.size());
    const auto sides = graph_.call_sides.find({task.peers, graph_.tasks[tasks[0]].subnetwork});
    std::vector<CollectiveStage> stages =
        stages_of(task.operation, algorithm_,
                  sides != graph_.call_sides.end() && has_stages(task.operation)
                      ? std::span<const std::uint32_t>(sides->second)
                      : std::span(&members, 1));
    const std::size_t rounds = stages.back().end_round();
    found = calls_
                .emplace(task.subject, Call{std::move(stages), std::vector<Call::Member>(members),
                                            std::vector<std::uint32_t>(members * rounds), members})
                .first;
  }
  return found->second;
}

void TaskScheduler::enter_call(TaskId id, Cycle now) {
  const Task& task = graph_.tasks[id];
  times_[id].started = now;
  hear_of(call_of(task).members[task.member], id);
  stirred_members_.push_back(id);
}

void TaskScheduler::start_waiting_calls(Cycle now) {
  while (const auto start = turns_ ? turns_->next() : std::nullopt) {
    const TaskTimes& last = times_[start->last];
    const TaskId cause = last.finished == never ? last.cause : start->last;
    for (const TaskId id : graph_.calls[start->call]) {
      times_[id].cause = cause;
      enter_call(id, now);
    }
  }
}

bool TaskScheduler::go_on_with_stage(TaskId id, Call& call, Cycle now) {
  const Task& task = graph_.tasks[id];
  Call::Member& own = call.members[task.member];
  const CollectiveStage& stage = call.stages[own.stage];
  const std::uint32_t place = stage.place_of(task.member);
  const std::uint64_t bytes = stage.bytes(task.amount);
  const std::span arrived(call.arrived_at(task.member) + stage.first_round,
                          stage.schedule.rounds());
  for (; const auto next = stage.schedule.message(place, own.sent, bytes);
       ++own.sent, ++own.not_begun) {
    if (own.not_begun == queued_messages || arrived[next->awaited_round] < next->awaited) {
      return false;
    }
    const std::uint32_t to = task.member - place * stage.stride + next->to * stage.stride;
    Order& order = give_order({0, id, to, stage.first_round + next->round, own.latest},
                              Access::send, graph_.peers_of(task)[to], next->bytes, now);
    order.strands =
        static_cast<std::uint8_t>(std::min(stage.schedule.strands(plan_.outruns_peers), 255U));
    order.strand = static_cast<std::uint8_t>(own.sent % order.strands);
  }
  return std::reduce(arrived.begin(), arrived.end()) == stage.schedule.arrivals(place);
}

void TaskScheduler::go_on_with_call(TaskId id, Cycle now) {
  TaskTimes& times = times_[id];
  if (times.started == never || times.finished != never) {
    return;
  }
  const Task& task = graph_.tasks[id];
  Call& call = call_of(task);
  Call::Member& own = call.members[task.member];
  for (; own.stage < call.stages.size() && go_on_with_stage(id, call, now); ++own.stage) {
    own.sent = 0;
  }
  if (needs_[id] == 0 && own.stage == call.stages.size()) {
    if (times_[own.latest].ready > times.ready) {
      times.cause = times_[own.latest].cause;
    }
    times.finished = now;
    finishing_.push_back(id);
    if (--call.unfinished == 0) {
      calls_.erase(task.subject);
    }
  }
}

void TaskScheduler::release(TaskId id, TaskId cause, Cycle now) {
  if (--needs_[id] == 0) {
    times_[id].cause = cause;
    make_ready(id, now);
  }
}

void TaskScheduler::make_ready(TaskId id, Cycle now) {
  if (graph_.earliest_cycle(id) > now) {
    times_[id].cause = no_task;
    timers_.emplace(graph_.earliest_cycle(id), id);
    return;
  }
  const Task& task = graph_.tasks[id];
  times_[id].ready = now;
  if (task.operation == Operation::compute) {
    processors_[processor_of(task)].ready.push(id);
    stirred_processors_.push_back(processor_of(task));
  } else if (needs_tree(task.operation)) {
    give_order({0, id, 0, 0}, static_cast<Access>(task.operation), task.subject, task.amount, now);
  } else if (is_transfer(task.operation)) {
    const std::span<const NodeId> peers = graph_.peers_of(task);
    for (const NodeId peer : peers.first(std::min(peers.size(), queued_peers))) {
      give_order({0, id, 0, 0}, static_cast<Access>(task.operation), peer, task.amount, now);
    }
    if (peers.size() > queued_peers) {
      next_peers_[id] = queued_peers;
    }
  } else if (is_collective(task.operation)) {
    turns_ ? turns_->note_ready(id) : enter_call(id, now);
  } else {
    times_[id].started = now;
    finishing_.push_back(id);
  }
}

void TaskScheduler::finish(TaskId id, Cycle now) {
  times_[id].finished = now;
  ++finished_;
  if (const Task& task = graph_.tasks[id]; task.operation == Operation::compute) {
    processors_[processor_of(task)].busy = false;
    stirred_processors_.push_back(processor_of(task));
  } else if (turns_ && is_collective(task.operation)) {
    turns_->note_finished(id);
  }
  for (const TaskId later : graph_.successors(id)) {
    release(later, id, now);
  }
}

void TaskScheduler::start_computation(Processor& processor, Cycle now) {
  if (processor.busy || processor.ready.empty()) {
    return;
  }
  const TaskId id = processor.ready.top();
  processor.ready.pop();
  processor.busy = true;
  TaskTimes& times = times_[id];
  times.started = now;
  times.cause = times.ready < now ? processor.last : times.cause;
  processor.last = id;
  timers_.emplace(now + graph_.tasks[id].amount, id);
}

// A processor or a call chooses only once all that finishes in the cycle has made its successors
// ready.
void TaskScheduler::advance(Cycle now) {
  if (!std::exchange(began_, true)) {
    for (TaskId id = 0; id < needs_.size(); ++id) {
      if (needs_[id] == 0) {
        make_ready(id, now);
      }
    }
  }
  do {
    for (; !timers_.empty() && timers_.top().first == now; timers_.pop()) {
      const TaskId id = timers_.top().second;
      times_[id].ready == never ? make_ready(id, now) : finishing_.push_back(id);
    }
    while (!finishing_.empty() || !stirred_members_.empty()) {
      std::vector<TaskId>& list = stirred_members_.empty() ? finishing_ : stirred_members_;
      const TaskId id = list.back();
      list.pop_back();
      &list == &finishing_ ? finish(id, now) : go_on_with_call(id, now);
    }
    for (const std::size_t processor : stirred_processors_) {
      start_computation(processors_[processor], now);
    }
    stirred_processors_.clear();
    start_waiting_calls(now);
  } while (next_cycle() == now || !stirred_members_.empty());
}

}  // namespace flitloom::detail
