// The interfaces of many nodes as part of one component's state. It stands in for a VcInterface at
// each, and saves the kernel a reaction for every flit and credit.
#pragma once

#include <cstdint>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/hw/virtual_channel/signals.hpp>
#include <flitloom/kernel/detail/boxed.hpp>
#include <flitloom/kernel/setup.hpp>
#include <span>

namespace flitloom::detail {

/// A packet whose tail has reached one of a group of nodes.
struct GroupArrival {
  Packet packet;
  Cycle zero_load_cycles;
  std::uint32_t node;  ///< Its place in the group.
  std::uint32_t vc;    ///< Only if the nodes have limited room.
};

struct GroupCycleEnd {
  Tick wake;                             ///< The component must wake no later than this.
  std::span<const std::uint32_t> freed;  ///< The senders that have just sent a tail.
};

/// By node and virtual channel, the flits that may yet be taken from the network. Its owner adds to
/// it as it makes room. A flit that finds none waits, and holds back its credit.
using ReceiveRoom = std::int64_t*;

/// A reaction calls begin_cycle(), then inject() for each sender that has a packet and
/// can_inject(), then end_cycle(). What these return is valid until the reaction ends. A node has a
/// sender for each class of traffic, and senders are numbered node by node.
class VcInterfaceBank {
 public:
  using Ports = VcPorts;

  /// The ports have a lane for each of the nodes, which share a router in each subnetwork. The
  /// design must outlive the simulation.
  VcInterfaceBank(Setup& setup, const VcPorts& ports, const VcDesign& design,
                  std::span<const NodeId> nodes);

  std::span<const GroupArrival> begin_cycle(Reaction& reaction);
  /// For nodes with limited room. Use only one of these two.
  std::span<const GroupArrival> begin_cycle(Reaction& reaction, ReceiveRoom room);
  GroupCycleEnd end_cycle(Reaction& reaction);

  [[nodiscard]] bool can_inject(std::uint32_t sender) const;
  [[nodiscard]] unsigned unsent_flits(std::uint32_t sender) const;

  /// Throws std::logic_error for a packet that the design cannot carry.
  void inject(std::uint32_t sender, const Packet& packet);

  /// The packets that it holds, plus the headers sent less those received, modulo 2^64.
  [[nodiscard]] std::uint64_t packet_balance() const;

 private:
  struct Parts;

  Boxed<Parts> parts_;
};

}  // namespace flitloom::detail
