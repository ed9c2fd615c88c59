#include <flitloom/testbench/tasks/detail/dispatcher.hpp>

namespace flitloom::detail {

Tick TaskDispatcherState::react(Reaction& reaction) const {
  if (reaction.now() == 0) {
    return 1;
  }
  const Cycle cycle = reaction.now() - 1;
  station.for_each_received(reaction, [&](Address /*from*/, const EndpointNote& note) {
    const std::uint32_t order = note.manifest.order.id;
    note.kind == EndpointNote::Kind::begun ? scheduler->note_begun(order, cycle - hand_over_cycles)
                                           : scheduler->note_transfer(order);
  });
  scheduler->advance(cycle);
  for (const auto& [node, order] : scheduler->orders) {
    station.send(reaction, node, {{order, 0, node, 0}, EndpointNote::Kind::order});
  }
  scheduler->orders.clear();
  return scheduler->next_cycle() == never ? never : scheduler->next_cycle() + 1;
}

TaskDispatcherState TaskDispatcher::initial_state(Setup& setup) const {
  const Station<EndpointNote> station(setup, nodes);
  return {station, std::make_shared<TaskScheduler>(*traffic_->tasks, traffic_->plan,
                                                   traffic_->algorithm, station.address())};
}

}  // namespace flitloom::detail
