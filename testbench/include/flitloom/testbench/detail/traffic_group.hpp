// Synthetic traffic and traces as the source of a group of nodes.
#pragma once

#include <array>
#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/testbench/detail/traffic_source.hpp>

namespace flitloom::detail {

/// Networks side by side, of which each packet takes one.
struct Subnetworks {
  static constexpr unsigned max_count = 16;

  unsigned count = 1;
  /// Those of read requests, write requests, read replies and write replies. Other packets draw
  /// theirs.
  std::array<unsigned, packet_kinds - 1> of_messages{};
};

/// One sender of a port, as the interface of a TrafficSource.
struct PortSender {
  struct Design {
    std::shared_ptr<const Topology> topology;  ///< That of the first subnetwork.
    Subnetworks subnetworks;
  };
};

/// Gives a group a TrafficSource for each node and class, node by node. They draw the random
/// numbers of TrafficNodes. Under a trace it binds the group to the exchange, on which a
/// TraceDispatcher must follow the groups.
NodeGroup::SourceMaker connect_traffic(NodeGroup& group, const Routers& routers,
                                       std::shared_ptr<const TrafficSetting<PortSender>> setting,
                                       TraceExchange& exchange);

/// Of a group's source that was made so.
std::span<const TrafficSource> traffic_sources(const Source& source);

}  // namespace flitloom::detail
