// A torus or a ring in which some dimensions have links in only one direction.
#pragma once

#include <flitloom/hw/topology/grid.hpp>

namespace flitloom::detail {

/// Its routers, nodes and ports have the numbers of the two-way torus. It is no Grid, because the
/// algorithms for those count on both directions.
class OneWayTorus final : public Topology {
 public:
  /// A dimension's direction is 1 for up, -1 for down, or 0 for both. Throws ModelError unless
  /// there is one for each.
  OneWayTorus(Grid torus, std::vector<int> directions);

  [[nodiscard]] const Grid& two_way() const { return torus_; }
  [[nodiscard]] const std::vector<int>& directions() const { return directions_; }

  [[nodiscard]] NodeId nodes() const override { return torus_.nodes(); }
  [[nodiscard]] RouterId routers() const override { return torus_.routers(); }
  [[nodiscard]] unsigned ports(RouterId router) const override { return torus_.ports(router); }
  [[nodiscard]] Channel channel(RouterPort output) const override;
  [[nodiscard]] RouterPort entry(NodeId node) const override { return torus_.entry(node); }
  [[nodiscard]] std::vector<std::uint32_t> node_sides() const override {
    return torus_.node_sides();
  }
  [[nodiscard]] double full_flit_rate() const override;
  [[nodiscard]] std::string description() const override;
  [[nodiscard]] std::optional<unsigned> ring_input(RouterPort output) const override {
    return torus_.ring_input(output);
  }
  [[nodiscard]] std::optional<std::array<std::uint32_t, 3>> position(
      RouterId router) const override {
    return torus_.position(router);
  }
  [[nodiscard]] std::string router_name(RouterId router) const override {
    return torus_.router_name(router);
  }
  [[nodiscard]] std::string port_name(RouterPort port) const override {
    return torus_.port_name(port);
  }

 private:
  Grid torus_;
  std::vector<int> directions_;
};

}  // namespace flitloom::detail
