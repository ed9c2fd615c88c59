#include <flitloom/testbench/tasks/detail/dispatcher.hpp>

namespace flitloom::detail {

Tick TaskDispatcherState::react(Reaction& reaction) {
  if (reaction.now() == 0) {
    return 1;
  }
  const Cycle cycle = reaction.now() - 1;
  heard.clear();
  station.for_each_received(
      reaction, [&](Address /*from*/, const EndpointNote& note) { heard.push_back(note); });
  // By node, so that their order does not depend on how the nodes are grouped.
  if (!std::ranges::is_sorted(heard, {}, &EndpointNote::node)) {
    std::ranges::stable_sort(heard, {}, &EndpointNote::node);
  }
  for (const EndpointNote& note : heard) {
    const Order& order = note.manifest.order;
    if (note.kind == EndpointNote::Kind::begun) {
      scheduler->note_begun(order.id, cycle - hand_over_cycles);
    } else if (note.kind == EndpointNote::Kind::arrived) {
      scheduler->note_arrival(order, note.node, cycle);
    } else {
      scheduler->note_transfer(order.id);
    }
  }
  scheduler->advance(cycle);
  for (const auto& [node, order] : scheduler->orders) {
    station.send(reaction, places[node].group, {{order}, node, EndpointNote::Kind::order});
  }
  scheduler->orders.clear();
  return scheduler->next_cycle() == never ? never : scheduler->next_cycle() + 1;
}

TaskDispatcherState TaskDispatcher::initial_state(Setup& setup) const {
  return {{setup, nodes},
          std::make_shared<TaskScheduler>(*traffic_->tasks, traffic_->plan, traffic_->algorithm,
                                          static_cast<NodeId>(places_.size())),
          places_};
}

}  // namespace flitloom::detail
