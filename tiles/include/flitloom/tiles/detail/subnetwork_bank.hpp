// The interfaces of nodes that have several subnetworks, or several classes of traffic.
#pragma once

#include <array>
#include <flitloom/tiles/detail/interface_bank.hpp>
#include <vector>

namespace flitloom::detail {

/// Equal networks side by side, of which each packet takes one.
struct Subnetworks {
  static constexpr unsigned max_count = 16;

  unsigned count = 1;
  /// Those of read requests, write requests, read replies and write replies. Other packets draw
  /// theirs.
  std::array<unsigned, packet_kinds - 1> of_messages{};
};

/// It is used like a VcInterfaceBank whose nodes are the sources: one for each node and class, node
/// by node. A source has one packet under way, on whichever subnetwork.
class SubnetworkBank {
 public:
  using Ports = VcPorts;

  /// The ports have a lane for each node in the first subnetwork, then in the second, and so on.
  SubnetworkBank(Setup& setup, const VcPorts& ports, const VcDesign& design,
                 std::span<const NodeId> nodes, const Subnetworks& subnetworks);

  std::span<const GroupArrival> begin_cycle(Reaction& reaction);
  GroupCycleEnd end_cycle(Reaction& reaction);

  [[nodiscard]] bool can_inject(std::uint32_t source) const {
    return bank_.can_inject(senders_[source]);
  }

  /// It marks the packet with the source's class.
  void inject(std::uint32_t source, Packet packet);

  [[nodiscard]] std::uint64_t packet_balance() const { return bank_.packet_balance(); }

 private:
  [[nodiscard]] std::uint32_t sources() const {
    return static_cast<std::uint32_t>(senders_.size());
  }

  VcInterfaceBank bank_;
  Subnetworks subnetworks_;
  unsigned classes_;
  RandomStream random_;
  std::vector<std::uint32_t> senders_;  // By source: the one that had its latest packet.
  std::vector<GroupArrival> arrivals_;
  std::vector<std::uint32_t> freed_;
};

}  // namespace flitloom::detail
