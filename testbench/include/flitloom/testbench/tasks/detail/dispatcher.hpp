// The component that runs a TaskScheduler for all nodes.
#pragma once

#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/testbench/tasks/detail/scheduler.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {

struct TaskDispatcherState {
  static constexpr bool irreversible = true;
  static constexpr bool long_reaction = true;

  /// It hears of a cycle's events in the next one, and an order takes one more to its node. Those
  /// two count as a part of the transfer, so that a task starts when the one before it finishes.
  static constexpr Cycle hand_over_cycles = 2;

  Station<EndpointNote> station;
  std::shared_ptr<TaskScheduler> scheduler;
  std::span<const Routers::Place> places;
  std::vector<EndpointNote> heard{};

  Tick react(Reaction& reaction);
};

/// It must follow the groups of nodes in the module hierarchy.
class TaskDispatcher final : public Component<TaskDispatcherState> {
 public:
  Terminal<EndpointNote> nodes{"nodes"};

  TaskDispatcher(const sc_core::sc_module_name& name,
                 std::shared_ptr<const EndpointTraffic> traffic, std::vector<Routers::Place> places)
      : Component(name), traffic_(std::move(traffic)), places_(std::move(places)) {}

 private:
  TaskDispatcherState initial_state(Setup& setup) const override;

  std::shared_ptr<const EndpointTraffic> traffic_;
  std::vector<Routers::Place> places_;
};

}  // namespace flitloom::detail
