// The part of bubble flow control that is routing: which packets enter a ring.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <memory>
#include <vector>

namespace flitloom::detail {

/// Each virtual channel of a ring of links is a ring of its own. A packet stays on its ring for as
/// long as the routing allows, and is otherwise marked with Choices::Room::bubble.
class BubbleRouting final : public Routing {
 public:
  /// The routing must not be adaptive.
  BubbleRouting(std::shared_ptr<const Routing> routing, const Topology& topology);

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override;
  [[nodiscard]] unsigned least_vcs() const override { return routing_->least_vcs(); }

  /// Null unless the routing is of that quicker kind.
  [[nodiscard]] const FixedRouting* fixed() const { return fixed_; }

  /// The input by which the ring of an output comes in, or `no_ring`.
  [[nodiscard]] unsigned ring_input(RouterPort output) const {
    return ring_inputs_[first_ports_[output.router] + output.port];
  }
  static constexpr unsigned no_ring = 255;

 private:
  std::shared_ptr<const Routing> routing_;
  const FixedRouting* fixed_;
  std::vector<std::uint32_t> first_ports_;
  std::vector<std::uint8_t> ring_inputs_;  // By output.
};

inline bool keeps_bubbles(const Routing& routing) {
  return dynamic_cast<const BubbleRouting*>(&routing) != nullptr;
}

}  // namespace flitloom::detail
