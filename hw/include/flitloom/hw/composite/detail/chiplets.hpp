// Equal dies, each with a network of its own, and a network between them.
#pragma once

#include <flitloom/hw/composite/detail/composite.hpp>
#include <flitloom/hw/topology/lattice.hpp>

namespace flitloom::detail {

/// Each die has one further router, its bridge, which is joined to the die's gateways and to the
/// bridges of other dies. Nodes and routers count die by die, and the bridges come last.
///
/// On its first die a packet takes the lower half of the virtual channels, and on another the upper
/// half, so no packet waits for a channel that it could have come from.
class Chiplets final : public Composite {
 public:
  /// `bridges` has a router for each die, with a node along dimension 0 for each gateway. A gateway
  /// is the router of a node of the die. Throws ModelError if they do not fit, or past the limits.
  Chiplets(std::shared_ptr<const Topology> die, std::shared_ptr<const Lattice> bridges,
           std::vector<NodeId> gateways);

  [[nodiscard]] NodeId die_nodes() const { return die_nodes_; }
  [[nodiscard]] RouterId die_routers() const { return die_routers_; }
  [[nodiscard]] RouterId first_bridge() const { return dies_ * die_routers_; }

  [[nodiscard]] NodeId nodes() const override { return dies_ * die_nodes_; }
  [[nodiscard]] RouterId routers() const override { return first_bridge() + dies_; }
  [[nodiscard]] unsigned ports(RouterId router) const override;
  [[nodiscard]] Channel channel(RouterPort output) const override;
  [[nodiscard]] RouterPort entry(NodeId node) const override;
  [[nodiscard]] std::vector<std::uint32_t> node_sides() const override;
  [[nodiscard]] std::string description() const override;
  [[nodiscard]] std::optional<unsigned> ring_input(RouterPort output) const override;
  [[nodiscard]] std::optional<std::array<std::uint32_t, 3>> position(
      RouterId router) const override;
  [[nodiscard]] std::string router_name(RouterId router) const override;
  [[nodiscard]] std::string port_name(RouterPort port) const override;
  [[nodiscard]] std::shared_ptr<const Routing> routing(const MakeRouting& make) const override;

 private:
  class ThroughGateways;
  static constexpr unsigned no_gateway = ~0U;

  /// Whether a port of a die's router is the one to the bridge.
  [[nodiscard]] bool faces_bridge(RouterPort port) const {
    return port.port == die_->ports(port.router % die_routers_);
  }
  void find_nearest_gateways();

  std::shared_ptr<const Topology> die_;
  std::shared_ptr<const Lattice> bridges_;
  std::vector<NodeId> gateways_;
  std::uint32_t dies_;
  NodeId die_nodes_;
  RouterId die_routers_;
  std::vector<unsigned> gateway_at_;  // By router of a die, as is the next.
  std::vector<unsigned> nearest_gateway_;
};

}  // namespace flitloom::detail
