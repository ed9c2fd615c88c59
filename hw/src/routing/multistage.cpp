// Routing by the digits of the destination's number, in fat trees and butterflies.
#include <flitloom/hw/routing/algorithms.hpp>
#include <flitloom/hw/topology/multistage.hpp>

#include "routing/fit.hpp"

namespace flitloom {
namespace {

/// Up by random ports until the destination lies below, and then down the only path.
class NearestCommonAncestor final : public Routing {
 public:
  NearestCommonAncestor(const Topology& topology, bool by_load)
      : tree_(detail::fitting<FatTree>(topology, "a fat tree")), by_load_(by_load) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const unsigned stage = hop.router / tree_.width();
    if (hop.router % tree_.width() / tree_.power(stage) ==
        packet.destination / tree_.power(stage + 1)) {
      return Choices::only(tree_.digit(packet.destination, stage), hop.vcs);
    }
    unsigned up = tree_.radix() + hop.random.below(tree_.radix());
    if (by_load_) {
      const unsigned other = tree_.radix() + hop.random.below(tree_.radix());
      up = hop.loads.backlog(other) < hop.loads.backlog(up) ? other : up;
    }
    return Choices::only(up, hop.vcs);
  }

 private:
  FatTree tree_;
  bool by_load_;
};

class DestinationTag final : public FixedRouting {
 public:
  explicit DestinationTag(const Topology& topology)
      : fly_(detail::fitting<Butterfly>(topology, "a butterfly, an Omega network or a crossbar")) {}

  [[nodiscard]] unsigned port(RouterId router, const Packet& packet) const override {
    return fly_.stages() == 1
               ? packet.destination
               : fly_.digit(packet.destination, fly_.stages() - 1 - router / fly_.width());
  }

 private:
  Butterfly fly_;
};

}  // namespace

std::shared_ptr<const Routing> make_nearest_common_ancestor(
    const std::shared_ptr<const Topology>& topology, const RoutingOptions& /*unused*/) {
  return std::make_shared<NearestCommonAncestor>(*topology, false);
}

std::shared_ptr<const Routing> make_adaptive_nearest_common_ancestor(
    const std::shared_ptr<const Topology>& topology, const RoutingOptions& /*unused*/) {
  return std::make_shared<NearestCommonAncestor>(*topology, true);
}

std::shared_ptr<const Routing> make_destination_tag(const std::shared_ptr<const Topology>& topology,
                                                    const RoutingOptions& /*unused*/) {
  return std::make_shared<DestinationTag>(*topology);
}

}  // namespace flitloom
