// Which flows cross a channel, by following the routes of some packets of the traffic pattern.
#pragma once

#include "network/explain/limit_watch.hpp"

namespace flitloom::detail {

struct CrossingFlows {
  std::vector<std::pair<NodeId, NodeId>> flows{};  ///< Sources and destinations, in order.
  /// If every source has one destination and one route, these are all, and each is a node's load.
  bool are_all = false;
  bool permutes = false;       ///< Every source has one destination.
  double bisection_flows = 0;  ///< Then: the mean over the links across the middle of the network.
};

/// For each channel. It follows about `routers` steps of routing, or one packet of each node.
std::vector<CrossingFlows> find_crossing_flows(const NetworkConfig& config,
                                               std::span<const BusyChannel> channels,
                                               double routers);

}  // namespace flitloom::detail
