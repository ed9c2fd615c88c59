// Parallel links as one link of their joint rate, which is what limits a network's throughput.
#pragma once

#include <flitloom/hw/composite/detail/amended.hpp>
#include <flitloom/hw/routing/detail/parallel_links.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

namespace flitloom::detail {

/// Routes as the network does, but only over the first link of each bundle.
class LinkBundles final : public Routing {
 public:
  explicit LinkBundles(const NetworkConfig& config)
      : topology_(config.topology()),
        amended_(config.routing().adaptive() ? dynamic_cast<const AmendedTopology*>(&topology_)
                                             : nullptr),
        routing_(config.routing()),
        twins_(config.plan->routing.spreads ? parallel_outputs(topology_) : ParallelOutputs()) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    Choices choices = routing_.route(hop, packet);
    if (has_bundles()) {
      for_each_bit(choices.ports & low_bits(topology_.ports(hop.router)), [&](unsigned port) {
        choices.ports &= ~further_outputs({hop.router, port});
      });
    }
    return choices;
  }

  [[nodiscard]] bool adaptive() const override { return routing_.adaptive(); }

  /// Itself, or the network's own routing if that is the same, which may be of a quicker kind.
  [[nodiscard]] const Routing& routing() const { return has_bundles() ? *this : routing_; }

  /// The share of a cycle for which a flit keeps an output's bundle busy.
  [[nodiscard]] double flit_cycles(RouterPort output) const {
    const int others = has_bundles() ? std::popcount(further_outputs(output)) : 0;
    return 1 / (topology_.link_flit_rate(output) * (1 + others));
  }

 private:
  [[nodiscard]] bool has_bundles() const { return amended_ != nullptr || !twins_.empty(); }

  [[nodiscard]] std::uint64_t further_outputs(RouterPort output) const {
    return twins_.empty() ? amended_->parallel_outputs(output)
                          : twins_[output.router][output.port] & ~low_bits(output.port + 1);
  }

  const Topology& topology_;
  const AmendedTopology* amended_;
  const Routing& routing_;
  ParallelOutputs twins_;
};

}  // namespace flitloom::detail
