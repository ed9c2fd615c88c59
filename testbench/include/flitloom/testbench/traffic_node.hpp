// A node that generates synthetic traffic and consumes what arrives.
#pragma once

#include <cstdint>
#include <flitloom/hw/cut_through/message_interface.hpp>
#include <flitloom/hw/flit/interface.hpp>
#include <flitloom/hw/network_interface/network_interface.hpp>
#include <flitloom/hw/occupancy.hpp>
#include <flitloom/hw/virtual_channel/interface.hpp>
#include <flitloom/kernel/component.hpp>
#include <flitloom/testbench/delivery_log.hpp>
#include <flitloom/testbench/detail/traffic_source.hpp>
#include <flitloom/testbench/packet_statistics.hpp>
#include <flitloom/testbench/traffic/offers.hpp>
#include <flitloom/testbench/traffic/setting.hpp>
#include <memory>
#include <vector>

namespace flitloom {

/// A packet that the interface cannot take waits in a source queue without limit, replies before
/// the rest. The exception is open-loop traffic into an interface that has a queue of its own,
/// which rejects the packet.
template <class Interface>
class TrafficNodeState {
 public:
  TrafficNodeState(Setup& setup, const typename Interface::Ports& ports,
                   const TrafficSetting<Interface>& setting, NodeId id,
                   const Terminal<ListedPacket>* dispatcher);

  Tick react(Reaction& reaction);

  [[nodiscard]] const Interface& interface() const { return interface_.port(); }
  [[nodiscard]] const OccupancyMeter& source_queue() const { return interface_.queues().queue(); }
  [[nodiscard]] std::uint64_t peak_source_queue() const { return interface_.queues().peak_queue(); }
  [[nodiscard]] detail::SourceBacklog backlog() const { return interface_.queues().backlog(); }

 private:
  NetworkInterface<Interface, detail::TrafficSource> interface_;
  std::optional<Station<ListedPacket>> dispatcher_;
  NodeId id_;
  NodeId nodes_;
};

template <class Interface>
class TrafficNode final : public Component<TrafficNodeState<Interface>> {
 public:
  typename Interface::Ports network;
  /// Only under a trace. Bind it to the exchange of a TraceDispatcher.
  std::unique_ptr<Terminal<ListedPacket>> dispatcher;

  TrafficNode(const sc_core::sc_module_name& name,
              std::shared_ptr<const TrafficSetting<Interface>> setting, NodeId id);

 private:
  TrafficNodeState<Interface> initial_state(Setup& setup) const override;

  std::shared_ptr<const TrafficSetting<Interface>> setting_;
  NodeId id_;
};

extern template class TrafficNode<MessageInterface>;
extern template class TrafficNode<VcInterface>;
extern template class TrafficNode<FlitInterface>;

}  // namespace flitloom
