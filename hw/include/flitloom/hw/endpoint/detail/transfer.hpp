// What endpoints are asked to do, what that costs them, and how it is cut into packets.
#pragma once

#include <algorithm>
#include <array>
#include <flitloom/hw/detail/shares.hpp>
#include <flitloom/kernel/detail/bits.hpp>
#include <memory>
#include <optional>
#include <vector>

namespace flitloom::detail {

enum class Access : std::uint8_t { send, write, read, multicast, reduce };

inline bool fetches(Access access) { return access == Access::read || access == Access::reduce; }

/// docs/endpoints.md and docs/memories.md explain these. A limit or a rate of 0 is none.
struct EndpointDesign {
  Cycle startup_cycles = 0;
  Cycle transfer_cycles = 0;
  Cycle peer_cycles = 0;
  Cycle service_cycles = 0;
  std::uint64_t transfer_bytes = 0;
  double bytes_per_cycle = 0;
  double read_bytes_per_cycle = 0;
  std::uint32_t outstanding = 0;
  std::uint32_t queue = 0;
  bool own_interfaces = false;  ///< Each subnetwork has all of the above for itself.
  bool limits_reads = false;
  Cycle read_transfer_cycles = 0;

  /// If so, a Controller serves its requests, by the members that follow.
  bool has_controller = false;
  std::optional<NodeId> controller_node{};  ///< If all such endpoints share the one of that node.
  Cycle turnaround_cycles = 0;
  std::uint32_t banks = 0;
  std::uint64_t row_bytes = 1;
  Cycle row_miss_cycles = 0;
  double row_gap_cycles = 0;
  std::uint32_t reorder_requests = 1;

  [[nodiscard]] Cycle cycles_to_start(Access access) const {
    return fetches(access) ? read_transfer_cycles : transfer_cycles;
  }
};

/// Bytes to move between one initiator and one peer, or all peers of a tree.
struct Order {
  std::uint64_t bytes = 0;
  Cycle given = 0;         ///< When it was asked for.
  std::uint32_t id = 0;    ///< The caller's own.
  std::uint32_t rank = 0;  ///< Of those that wait, the lowest starts first.
  std::uint32_t peer = 0;  ///< For a multicast or a reduction, its place in EndpointPlan::groups.
  Access access = Access::send;
  std::uint8_t subnetwork = 0;
  std::uint8_t reply_subnetwork = 0;
  std::uint8_t traffic_class = 0;
  std::uint8_t strands = 1;  ///< With more than one, its packets take turns with those of others.
  std::uint8_t strand = 0;
  bool of_agent = false;      ///< It is then one transfer.
  std::uint32_t address = 0;  ///< Within its target, modulo 2^32.
};

/// What all endpoints of a network share.
struct EndpointPlan {
  static constexpr std::uint32_t max_transfer_flits = 65535;
  /// A node has so many transfers of reductions under way at most.
  static constexpr std::uint32_t reduction_window = 4;

  /// The peers of a multicast or a reduction.
  struct Group {
    std::uint32_t first_vertex;
    std::vector<NodeId> peers;
  };

  std::vector<EndpointDesign> designs = {{}};
  std::vector<std::uint8_t> design_of{};  ///< By node. If it is empty, all have the first.
  std::vector<unsigned> flit_bytes{};     ///< By subnetwork.
  std::vector<Group> groups{};
  unsigned classes = 1;
  unsigned header_flits = 0;  ///< Of each packet, and among its `packet_flits`.
  unsigned packet_flits = 1;
  unsigned agent_packet_flits = 0;
  unsigned copied_packet_flits = 1;  ///< Of a multicast that reserves nothing.
  bool reserves = false;
  bool tells_arrivals = false;  ///< A task waits for the data of some multicast.
  bool outruns_peers = false;   ///< A node can send faster than some link or target can take it.
  /// With synthetic requests, a read and a write for each class, but for their peers and times.
  /// Each is one packet, which is generated with its order and tells its target all that there is.
  std::vector<std::array<Order, 2>> requests{};
  Cycle backoff_cycles = 1;
  std::uint32_t reduction_flits = reduction_window;
  /// If there are any, they decide whose transfer starts next, and whose request a target takes and
  /// serves next.
  std::shared_ptr<const Shares> shares{};
  std::uint64_t usual_bytes = 1;        ///< Of the largest transfer, as far as shares need it.
  std::vector<Regulator> regulators{};  ///< By class, unless none has any.
  std::uint32_t ordered_classes = 0;    ///< A controller keeps the order of those with a bit.

  void charge(Shares::Debt* debts, const Order& order) const {
    if (shares) {
      shares->charge(debts, order.traffic_class,
                     static_cast<double>(order.bytes) / static_cast<double>(usual_bytes));
    }
  }

  [[nodiscard]] const EndpointDesign& design(NodeId node) const {
    return designs[design_of.empty() ? 0 : design_of[node]];
  }

  [[nodiscard]] const Order& request(unsigned traffic_class, PacketKind kind) const {
    return requests[traffic_class][kind == PacketKind::read_request ? 0 : 1];
  }

  [[nodiscard]] unsigned data_subnetwork(const Order& order) const {
    return fetches(order.access) ? order.reply_subnetwork : order.subnetwork;
  }

  /// Of all of an order's transfers but the last.
  [[nodiscard]] std::uint64_t transfer_bytes(NodeId initiator, const Order& order) const {
    const std::uint64_t flits =
        order.access == Access::reduce
            ? std::min(reduction_flits / reduction_window, max_transfer_flits)
            : max_transfer_flits;
    const std::uint64_t width = flit_bytes[data_subnetwork(order)];
    std::uint64_t most = flits * width;
    if (!regulators.empty() && regulators[order.traffic_class].bytes_per_cycle > 0 &&
        !order.of_agent) [[unlikely]] {
      most = std::min(most, std::max(regulators[order.traffic_class].burst_bytes,
                                     payload_flits(order) * width));
    }
    const std::uint64_t own = design(initiator).transfer_bytes;
    return own > 0 ? std::min(own, most) : most;
  }

  [[nodiscard]] std::uint64_t transfers(NodeId initiator, const Order& order) const {
    return std::max<std::uint64_t>(divide_up(order.bytes, transfer_bytes(initiator, order)), 1);
  }

  /// The data that one packet carries at most.
  [[nodiscard]] unsigned payload_flits(const Order& order) const {
    return (order.of_agent                                   ? agent_packet_flits
            : order.access == Access::multicast && !reserves ? copied_packet_flits
                                                             : packet_flits) -
           header_flits;
  }
};

/// What the headers of a task's transfer would tell its target. It reaches the target ahead of
/// them, by another way, which keeps it out of what routers move.
struct Manifest {
  Order order;  ///< Its bytes are those of this transfer.
  Cycle begun = 0;
  NodeId initiator = 0;
  std::uint32_t sequence = 0;  ///< Of all packets of the transfer and of its answers.
};

}  // namespace flitloom::detail
