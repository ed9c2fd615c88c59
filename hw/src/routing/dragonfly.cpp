// Minimal routing and UGAL on a dragonfly. A packet moves to a higher class of virtual channels
// with each global link, so no cycle of local and global links can close.
#include <algorithm>
#include <flitloom/hw/routing/algorithms.hpp>
#include <flitloom/hw/routing/detail/by_flow.hpp>
#include <flitloom/hw/topology/dragonfly.hpp>
#include <flitloom/hw/topology/flattened_butterfly.hpp>
#include <flitloom/hw/topology/irregular.hpp>

#include "routing/dragonfly_paths.hpp"
#include "routing/fit.hpp"
#include "routing/flattened_ugal.hpp"

namespace flitloom {
namespace {

class DragonflyMinimal final : public Routing {
 public:
  explicit DragonflyMinimal(Dragonfly fly) : fly_(std::move(fly)) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const RouterPort exit = fly_.exit(packet.destination);
    const unsigned port =
        hop.router == exit.router ? exit.port : fly_.port_towards(hop.router, exit.router);
    packet.set_phase(fly_.is_global(port) ? 1 : packet.phase);
    return Choices::only(port, hop.vcs.part(packet.phase, 2));
  }

  [[nodiscard]] unsigned least_vcs() const override { return 2; }

 private:
  Dragonfly fly_;
};

/// Where a packet may make a detour to.
enum class Via { nowhere, group, router };

// The phases of a packet that may make one.
constexpr unsigned detour = 0;
constexpr unsigned inside_via_group = 1;
constexpr unsigned direct = 2;
constexpr unsigned last_group = 3;

/// The detour is about twice as long as the minimal path.
bool detour_pays(const Hop& hop, unsigned minimal_port, unsigned other_port,
                 unsigned threshold_flits) {
  return hop.loads.backlog(minimal_port) > 2 * hop.loads.backlog(other_port) + threshold_flits;
}

/// The first router weighs the minimal path against one through a random other group.
class Ugal final : public Routing {
 public:
  Ugal(Dragonfly fly, const RoutingOptions& options, Via via)
      : fly_(std::move(fly)),
        threshold_flits_(options.ugal_threshold_flits),
        via_(via),
        shares_a_class_(options.booksim_vc_split) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const RouterPort exit = fly_.exit(packet.destination);
    // Two paths within one group need two classes of channels.
    const bool to_router = via_ == Via::router && (hop.vcs.count > 3 || shares_a_class_);
    unsigned phase = packet.hops == 0 ? first_phase(hop, packet, exit.router) : packet.phase;
    if (phase < direct && fly_.group_of(hop.router) == fly_.group_of(packet.via)) {
      phase = !to_router || hop.router == packet.via ? direct : inside_via_group;
    }
    const RouterId target = phase < direct ? packet.via : exit.router;
    const unsigned port = hop.router == target ? exit.port : fly_.port_towards(hop.router, target);
    phase = phase == direct && fly_.is_global(port) ? last_group : phase;
    packet.set_phase(phase);
    // Only the way through a router has a second phase. In BookSim it shares the first's channel.
    return Choices::only(port, via_ == Via::router && hop.vcs.count > 3
                                   ? hop.vcs.part(phase, 4)
                                   : hop.vcs.part(std::max(phase, 1U) - 1, 3));
  }

  [[nodiscard]] unsigned least_vcs() const override { return 3; }

 private:
  [[nodiscard]] unsigned first_phase(const Hop& hop, Packet& packet, RouterId destination) const {
    const std::uint32_t group = fly_.group_of(hop.router);
    if (group == fly_.group_of(destination)) {
      return last_group;
    }
    packet.set_via(hop.random.below(fly_.routers()));
    if (group == fly_.group_of(packet.via)) {
      return direct;
    }
    return detour_pays(hop, fly_.port_towards(hop.router, destination),
                       fly_.port_towards(hop.router, packet.via), threshold_flits_)
               ? detour
               : direct;
  }

  Dragonfly fly_;
  unsigned threshold_flits_;
  Via via_;
  bool shares_a_class_;
};

/// The same algorithms for a dragonfly with fewer groups than it could have, or with failed links.
/// A packet whose groups are not joined makes a detour whatever the loads are.
class UnevenDragonflyRouting final : public Routing {
 public:
  UnevenDragonflyRouting(detail::DragonflyPaths paths, const RoutingOptions& options, Via via)
      : paths_(std::move(paths)), threshold_flits_(options.ugal_threshold_flits), via_(via) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const Dragonfly& fly = paths_.fly();
    const RouterPort exit = fly.exit(packet.destination);
    // Two paths within one group need two classes of channels.
    const bool to_router = via_ == Via::router && hop.vcs.count > 3;
    unsigned phase = packet.hops == 0 ? first_phase(hop, packet, exit.router) : packet.phase;
    if (phase < direct && fly.group_of(hop.router) == fly.group_of(packet.via)) {
      phase = !to_router || hop.router == packet.via ? direct : inside_via_group;
    }
    const RouterId target = phase < direct ? packet.via : exit.router;
    const unsigned port = hop.router == target ? exit.port : port_towards(hop, packet, target);
    phase = phase == direct && fly.is_global(port) ? last_group : phase;
    packet.set_phase(phase);
    const unsigned classes = to_router ? 4 : least_vcs();
    return Choices::only(port, hop.vcs.part(phase == detour ? 0 : phase + classes - 4, classes));
  }

  [[nodiscard]] unsigned least_vcs() const override {
    return via_ == Via::nowhere && paths_.joins_all_groups() ? 2 : 3;
  }

 private:
  [[nodiscard]] unsigned port_towards(const Hop& hop, const Packet& packet, RouterId to) const {
    return paths_.port_towards(hop.router, to, detail::flow_hash(packet));
  }

  [[nodiscard]] unsigned first_phase(const Hop& hop, Packet& packet, RouterId destination) const {
    const Dragonfly& fly = paths_.fly();
    const std::uint32_t from = fly.group_of(hop.router);
    const std::uint32_t to = fly.group_of(destination);
    const bool joined = !paths_.links(from, to).empty();
    if (from == to || (joined && via_ == Via::nowhere)) {
      return from == to ? last_group : direct;
    }
    do {
      packet.set_via(hop.random.below(fly.routers()));
    } while (!joined && !paths_.leads_through(from, fly.group_of(packet.via), to));
    return !joined || (paths_.leads_through(from, fly.group_of(packet.via), to) &&
                       detour_pays(hop, port_towards(hop, packet, destination),
                                   port_towards(hop, packet, packet.via), threshold_flits_))
               ? detour
               : direct;
  }

  detail::DragonflyPaths paths_;
  unsigned threshold_flits_;
  Via via_;
};

std::shared_ptr<const Routing> on_dragonfly(const Topology& topology, const RoutingOptions& options,
                                            Via via) {
  const auto& fly = detail::fitting<Dragonfly>(detail::undamaged(topology), "a dragonfly");
  if (&topology != &fly || fly.groups() < fly.most_groups()) {
    return std::make_shared<UnevenDragonflyRouting>(detail::DragonflyPaths(fly, topology), options,
                                                    via);
  }
  if (via == Via::nowhere) {
    return std::make_shared<DragonflyMinimal>(fly);
  }
  return std::make_shared<Ugal>(fly, options, via);
}

}  // namespace

std::shared_ptr<const Routing> make_dragonfly_minimal(
    const std::shared_ptr<const Topology>& topology, const RoutingOptions& options) {
  return on_dragonfly(*topology, options, Via::nowhere);
}

std::shared_ptr<const Routing> make_ugal(const std::shared_ptr<const Topology>& topology,
                                         const RoutingOptions& options) {
  if (dynamic_cast<const FlattenedButterfly*>(topology.get()) != nullptr) {
    return detail::make_flattened_ugal(topology, options);
  }
  return on_dragonfly(*topology, options, Via::group);
}

std::shared_ptr<const Routing> make_ugal_via_router(const std::shared_ptr<const Topology>& topology,
                                                    const RoutingOptions& options) {
  return on_dragonfly(*topology, options, Via::router);
}

}  // namespace flitloom
