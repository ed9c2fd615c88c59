// A routing algorithm as tables, found by following every packet through it.
#pragma once

#include <flitloom/rtl/generate/detail/request.hpp>
#include <tuple>

namespace flitloom::detail {

/// Where a packet may go next, with a bit for each output and virtual channel.
struct TableRoute {
  std::uint64_t ports = 0;
  std::uint64_t vcs = 0;
  std::uint64_t escape_port = 0;
  std::uint64_t escape_vcs = 0;
  bool enters_ring = false;
  bool needs_empty = false;
  bool escape_needs_empty = false;
  bool turns = false;

  [[nodiscard]] auto members() const {
    return std::tie(ports, vcs, escape_port, escape_vcs, enters_ring, needs_empty,
                    escape_needs_empty, turns);
  }
  bool operator==(const TableRoute&) const = default;
  bool operator<(const TableRoute& other) const { return members() < other.members(); }
};

/// One route, or RouteTables::lots of them among which a packet draws.
using TableEntry = std::vector<TableRoute>;

/// It applies where each axis has its value among the rule's.
struct RouteRule {
  /// The input channel, the group, and then each coordinate of the destination.
  std::vector<std::vector<bool>> axes;
  TableEntry entry;
};

/// Sources, classes and kinds that never need different routes in the same place form a group.
struct RouteTables {
  /// By the destination, and within that by the input channel: 0, or one more than an entry's
  /// place.
  using Cells = std::vector<std::uint16_t>;

  /// Throws GenerationError.
  RouteTables(const VcDesign& design, const std::vector<PacketKind>& kinds);

  [[nodiscard]] unsigned group_of(NodeId source, unsigned traffic_class, PacketKind kind) const {
    return groups[(source * classes + traffic_class) * packet_kinds + static_cast<unsigned>(kind)];
  }

  /// Few rules that give every route of a router.
  [[nodiscard]] std::vector<RouteRule> rules_of(RouterId router) const;

  unsigned classes;
  std::vector<std::uint32_t> sides;         ///< Of the coordinates of a node.
  std::vector<std::size_t> first_channels;  ///< By router, and then the number of all.
  unsigned lots = 1;
  std::vector<TableEntry> entries;

  std::vector<Cells> cells;  ///< By group.
  std::vector<std::uint16_t> groups;
  std::vector<bool> reached;  ///< By source, and within that by destination.

 private:
  void fill(const VcDesign& design, const std::vector<PacketKind>& kinds);
};

/// The channels on which a node may send a packet.
VcRange first_vcs(const VcDesign& design, const Packet& packet);

}  // namespace flitloom::detail
