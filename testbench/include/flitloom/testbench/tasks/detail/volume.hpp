// A rough idea of the load that tasks put on a network, before they run. It changes no result.
#pragma once

#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {

struct TaskVolume {
  double flits = 0;
  double packets = 0;
  double busy_cycles = 0;  ///< Those in which some transfer is under way, if links never clash.
  /// The ends of flits that are evenly spread over all.
  std::vector<std::pair<NodeId, NodeId>> samples{};
};

struct TaskPace {
  double trip_cycles;  ///< The latency of a packet.
  double flit_cycles;  ///< From one flit of a stream to the next.
};

TaskVolume estimate_volume(const EndpointTraffic& traffic, NodeId nodes, const TaskPace& pace);

}  // namespace flitloom::detail
