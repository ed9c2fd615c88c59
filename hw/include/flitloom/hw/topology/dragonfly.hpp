// The dragonfly: fully connected groups of routers, with global links between any two groups.
#pragma once

#include <cstdint>
#include <flitloom/hw/topology/topology.hpp>

namespace flitloom {

struct DragonflyOptions {
  std::uint32_t router_nodes = 2;
  std::uint32_t group_routers = 4;
  std::uint32_t global_links = 2;  ///< Of each router.
  std::uint32_t link_cycles = 1;
  std::uint32_t global_link_cycles = 1;
  std::uint32_t node_link_cycles = 1;
  /// From 2 to the most that the global links can join. 0 stands for that most.
  std::uint32_t groups = 0;
};

/// A router's ports lead to its nodes, then to the other routers of its group, then to other
/// groups. The numbers of links between two groups differ by at most one.
class Dragonfly final : public Topology {
 public:
  /// Throws ModelError past the limits.
  explicit Dragonfly(const DragonflyOptions& options);

  [[nodiscard]] std::uint32_t groups() const { return options_.groups; }
  [[nodiscard]] std::uint32_t most_groups() const {
    return options_.group_routers * options_.global_links + 1;
  }
  [[nodiscard]] std::uint32_t group_of(RouterId router) const {
    return router / options_.group_routers;
  }
  [[nodiscard]] bool is_global(unsigned port) const { return port >= first_global_port(); }

  /// The first port of a path to another router that takes at most one global link.
  [[nodiscard]] unsigned port_towards(RouterId from, RouterId to) const;

  [[nodiscard]] NodeId nodes() const override { return routers() * options_.router_nodes; }
  [[nodiscard]] RouterId routers() const override { return groups() * options_.group_routers; }
  [[nodiscard]] unsigned ports(RouterId /*router*/) const override {
    return first_global_port() + options_.global_links;
  }
  [[nodiscard]] Channel channel(RouterPort output) const override;
  [[nodiscard]] RouterPort entry(NodeId node) const override {
    return {node / options_.router_nodes, node % options_.router_nodes};
  }
  /// Two sides: the nodes of a group, and the groups.
  [[nodiscard]] std::vector<std::uint32_t> node_sides() const override {
    return {nodes() / groups(), groups()};
  }
  /// Keeps a group on one thread, so that only the slow global links are cut.
  [[nodiscard]] std::optional<std::array<std::uint32_t, 3>> position(
      RouterId router) const override {
    return std::array{group_of(router), 0U, 0U};
  }
  [[nodiscard]] std::string description() const override;
  [[nodiscard]] std::string router_name(RouterId router) const override;

 private:
  [[nodiscard]] unsigned first_global_port() const {
    return options_.router_nodes + options_.group_routers - 1;
  }
  [[nodiscard]] unsigned local_port(RouterId from, RouterId to) const;
  [[nodiscard]] RouterPort global_port(std::uint32_t group, std::uint32_t link) const;
  [[nodiscard]] std::optional<RouterPort> far_end(std::uint32_t group, std::uint32_t link) const;
  [[nodiscard]] RouterPort gateway(std::uint32_t group, std::uint32_t other) const;

  DragonflyOptions options_;
};

}  // namespace flitloom
