// What all traffic nodes of a network share.
#pragma once

#include <flitloom/testbench/delivery_log.hpp>
#include <flitloom/testbench/packet_statistics.hpp>
#include <flitloom/testbench/traffic/workload.hpp>
#include <map>
#include <memory>

namespace flitloom {

template <class Interface>
struct TrafficSetting {
  std::shared_ptr<const typename Interface::Design> design;
  Workload workload;
  std::shared_ptr<const Tally<PacketStatistics>> statistics;
  std::shared_ptr<const Tally<PacketLog>> log{};
  std::multimap<NodeId, ListedPacket> first_packets{};  ///< See TraceDispatcher.
  std::shared_ptr<const Tally<detail::DeliveryLog>> deliveries{};
  /// A packet at the wrong node ends the run. Turn it off where monitors report that better.
  bool checks_arrivals = true;
};

}  // namespace flitloom
