#include "routing/flattened_ugal.hpp"

#include "routing/fit.hpp"
#include "routing/lattice_steps.hpp"

namespace flitloom::detail {
namespace {

/// The first router weighs the minimal path against one through a random router, which differs from
/// it only in the dimensions that the packet must cross anyway. The way to that router takes the
/// lower half of the virtual channels, and the way to the destination the upper half.
class FlattenedUgal final : public Routing {
 public:
  FlattenedUgal(std::shared_ptr<const Topology> topology, const RoutingOptions& options)
      : topology_(std::move(topology)),
        lattice_(fitting_lattice(*topology_)),
        steps_(lattice_),
        options_(options) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const RouterPort exit = steps_.exit(packet.destination);
    if (packet.hops == 0) {
      packet.set_via(draw_via(hop, exit.router));
      packet.set_phase(detour_pays(hop, packet.via, exit.router) ? detour : direct);
    } else if (hop.router == packet.via) {
      packet.set_phase(direct);
    }
    const unsigned port =
        steps_.first(hop.router, packet.phase == detour ? packet.via : exit.router).port;
    return port == steps_.arrived()
               ? Choices::only(exit.port, hop.vcs)
               : Choices::only(port, half(hop.vcs, packet.phase, options_.booksim_vc_split));
  }

  [[nodiscard]] unsigned least_vcs() const override { return 2; }

 private:
  static constexpr unsigned detour = 0;
  static constexpr unsigned direct = 1;

  [[nodiscard]] RouterId draw_via(const Hop& hop, RouterId destination) const {
    RouterId via = 0;
    for (unsigned dimension = 0; dimension < steps_.dimensions(); ++dimension) {
      const std::uint32_t own = lattice_.coordinate(hop.router, dimension);
      via += lattice_.stride(dimension) * (own == lattice_.coordinate(destination, dimension)
                                               ? own
                                               : hop.random.below(lattice_.sides()[dimension]));
    }
    return via;
  }

  [[nodiscard]] unsigned hops(RouterId from, RouterId to) const {
    unsigned count = 0;
    for (unsigned dimension = 0; dimension < steps_.dimensions(); ++dimension) {
      count += steps_.coordinate(from, dimension) != steps_.coordinate(to, dimension) ? 1U : 0U;
    }
    return count;
  }

  [[nodiscard]] bool detour_pays(const Hop& hop, RouterId via, RouterId destination) const {
    const auto backlog = [&](RouterId to) {
      return hop.loads.backlog(steps_.first(hop.router, to).port);
    };
    return via != hop.router &&
           hops(hop.router, destination) * backlog(destination) >
               (hops(hop.router, via) + hops(via, destination)) * backlog(via) +
                   options_.ugal_threshold_flits;
  }

  std::shared_ptr<const Topology> topology_;
  const Lattice& lattice_;
  LatticeSteps steps_;
  RoutingOptions options_;
};

}  // namespace

std::shared_ptr<const Routing> make_flattened_ugal(const std::shared_ptr<const Topology>& topology,
                                                   const RoutingOptions& options) {
  return std::make_shared<FlattenedUgal>(topology, options);
}

}  // namespace flitloom::detail
