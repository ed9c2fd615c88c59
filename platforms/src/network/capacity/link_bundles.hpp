// Parallel links as one link of their joint rate, which is what limits a network's throughput.
#pragma once

#include <flitloom/hw/composite/detail/amended.hpp>
#include <flitloom/platforms/network/config.hpp>

namespace flitloom::detail {

/// Routes as the network does, but only over the first link of each bundle.
class LinkBundles final : public Routing {
 public:
  explicit LinkBundles(const NetworkConfig& config)
      : topology_(config.topology()),
        amended_(dynamic_cast<const AmendedTopology*>(&topology_)),
        routing_(config.routing()) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    Choices choices = routing_.route(hop, packet);
    if (amended_ != nullptr) {
      for_each_bit(choices.ports & low_bits(topology_.ports(hop.router)), [&](unsigned port) {
        choices.ports &= ~amended_->parallel_outputs({hop.router, port});
      });
    }
    return choices;
  }

  [[nodiscard]] bool adaptive() const override { return routing_.adaptive(); }

  /// Itself, or the network's own routing if that is the same, which may be of a quicker kind.
  [[nodiscard]] const Routing& routing() const { return amended_ != nullptr ? *this : routing_; }

  /// The share of a cycle for which a flit keeps an output's bundle busy.
  [[nodiscard]] double flit_cycles(RouterPort output) const {
    const int others = amended_ != nullptr ? std::popcount(amended_->parallel_outputs(output)) : 0;
    return 1 / (topology_.link_flit_rate(output) * (1 + others));
  }

 private:
  const Topology& topology_;
  const AmendedTopology* amended_;
  const Routing& routing_;
};

}  // namespace flitloom::detail
