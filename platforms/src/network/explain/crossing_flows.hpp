// Which flows cross a channel, by following the routes of some packets of the traffic pattern.
#pragma once

#include "network/explain/limit_watch.hpp"

namespace flitloom::detail {

struct CrossingFlows {
  std::vector<std::pair<NodeId, NodeId>> flows{};  ///< Sources and destinations, in order.
  /// If every source has one destination and one route, these are all, and each is a node's load.
  bool are_all = false;
  bool permutes = false;  ///< Every source has one destination.
  /// It would be all flows but for replies, which are then among the crossings.
  bool is_whole = false;
  double crossings = 0;            ///< By the packets that were followed, as is the next.
  double bisection_crossings = 0;  ///< The mean over the links across the middle of the network.
  double packets_per_node = 0;     ///< Those followed. 0 unless they show the channel's load.
};

/// For each channel. It follows about `routers` steps of routing, or one packet of each node.
/// Unless it `weighs` the channels, it stops once it has found a few flows.
std::vector<CrossingFlows> find_crossing_flows(const NetworkConfig& config,
                                               std::span<const BusyChannel> channels,
                                               double routers, bool weighs);

}  // namespace flitloom::detail
