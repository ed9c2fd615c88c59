// Routers on the points of a grid, with a block of nodes at each.
#pragma once

#include <cstdint>
#include <flitloom/hw/topology/topology.hpp>
#include <span>
#include <vector>

namespace flitloom {

struct LatticeOptions {
  /// The sides of a router's block of nodes. Missing ones are 1.
  std::vector<std::uint32_t> concentration{};
  std::uint32_t link_cycles = 1;
  std::uint32_t node_link_cycles = 1;
  /// A link that spans several routers takes `link_cycles` for each.
  bool latency_by_length = false;
  /// If not 0, the routers stand in rows of so many, whatever the sides are. The nodes' numbers and
  /// the lengths of a flattened butterfly's links then follow that floor plan.
  std::uint32_t floor_columns = 0;
};

/// Router and node numbers count along dimension 0 first. A router's ports lead along dimension 0,
/// then along dimension 1 and so on, and last to its nodes.
class Lattice : public Topology {
 public:
  static constexpr std::uint32_t max_side = 16384;
  static constexpr std::uint32_t max_dimensions = 22;

  [[nodiscard]] std::span<const std::uint32_t> sides() const { return sides_; }
  [[nodiscard]] unsigned dimensions() const { return static_cast<unsigned>(sides_.size()); }

  /// The first port that leads to a node.
  [[nodiscard]] unsigned node_port() const { return node_port_; }

  /// How much a router's number grows with one step up a dimension.
  [[nodiscard]] std::uint32_t stride(unsigned dimension) const { return strides_[dimension]; }
  [[nodiscard]] std::uint32_t coordinate(RouterId router, unsigned dimension) const {
    return router / strides_[dimension] % sides_[dimension];
  }

  /// The port by which the shortest path starts to a router `offset` further along a dimension.
  [[nodiscard]] virtual unsigned port_towards(unsigned dimension, int offset) const = 0;

  /// Whether the port after that one starts an equally short path.
  [[nodiscard]] virtual bool half_way(unsigned /*dimension*/, int /*offset*/) const {
    return false;
  }

  [[nodiscard]] NodeId nodes() const final { return routers_ * nodes_per_router_; }
  [[nodiscard]] RouterId routers() const final { return routers_; }
  [[nodiscard]] unsigned ports(RouterId /*router*/) const final {
    return node_port_ + nodes_per_router_;
  }
  [[nodiscard]] Channel channel(RouterPort output) const final;
  [[nodiscard]] RouterPort entry(NodeId node) const final;
  [[nodiscard]] std::vector<std::uint32_t> node_sides() const final;
  [[nodiscard]] std::optional<std::array<std::uint32_t, 3>> position(RouterId router) const final;
  [[nodiscard]] std::string router_name(RouterId router) const final;

 protected:
  /// Throws ModelError past the limits.
  Lattice(std::vector<std::uint32_t> sides, LatticeOptions options, std::uint64_t link_ports);

  /// Where a port that is not a node's leads.
  [[nodiscard]] virtual Channel link(RouterPort output) const = 0;

  /// The channel to the router that has another coordinate in one dimension.
  [[nodiscard]] Channel link_to(RouterId from, unsigned dimension, std::uint32_t to, unsigned input,
                                std::uint32_t length) const;

  [[nodiscard]] std::string describe(const char* shape) const;
  [[nodiscard]] std::uint32_t floor_columns() const { return options_.floor_columns; }

 private:
  std::vector<std::uint32_t> sides_;
  LatticeOptions options_;
  std::vector<std::uint32_t> strides_;
  std::vector<std::uint32_t> floor_sides_;  // Of the grid of routers along which nodes count.
  RouterId routers_ = 1;
  unsigned nodes_per_router_ = 1;
  unsigned node_port_;
};

}  // namespace flitloom
