// Valiant and ROMM: dimension order to a random router on the lower half of the virtual channels,
// and from there to the destination on the upper half.
#include <algorithm>

#include "routing/dragonfly_paths.hpp"
#include "routing/fit.hpp"
#include "routing/lattice_steps.hpp"

namespace flitloom {
namespace {

class TwoPhase final : public Routing {
 public:
  enum class Via { anywhere, on_a_minimal_path };

  TwoPhase(std::shared_ptr<const Topology> topology, const RoutingOptions& options, Via via)
      : topology_(std::move(topology)),
        lattice_(detail::fitting_lattice(*topology_)),
        steps_(lattice_),
        via_(via),
        wraps_(detail::is_torus(lattice_)),
        stops_early_(dynamic_cast<const Grid*>(&lattice_) == nullptr),
        booksim_split_(options.booksim_vc_split) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const RouterPort exit = steps_.exit(packet.destination);
    if (packet.hops == 0) {
      packet.set_via(draw_via(hop, exit.router));
    }
    const bool turns = (packet.phase & second_leg) == 0 &&
                       (hop.router == packet.via || (stops_early_ && hop.router == exit.router));
    const unsigned leg = turns ? second_leg : packet.phase & second_leg;
    const RouterId target = leg == second_leg ? exit.router : packet.via;
    auto [port, half_way] = steps_.first(hop.router, target);
    if (port == steps_.arrived()) {
      return Choices::only(exit.port, hop.vcs);
    }
    // BookSim lets a packet that passes its destination on the first leg take any channel.
    const bool any = booksim_split_ && !wraps_ && hop.router == exit.router;
    VcRange vcs = any ? hop.vcs : detail::half(hop.vcs, leg, booksim_split_);
    unsigned crosses = packet.phase / 2U;
    if (wraps_) {
      port += half_way ? hop.random.below(2) : 0;
      if (turns || hop.input / 2 != port / 2) {
        crosses = static_cast<unsigned>(detail::crosses_dateline(
            port, steps_.coordinate(hop.router, port / 2), steps_.coordinate(target, port / 2)));
      }
      vcs = vcs.part(crosses, 2);
    }
    packet.set_phase(leg + 2 * crosses);
    return Choices::only(port, vcs);
  }

  [[nodiscard]] unsigned least_vcs() const override { return wraps_ ? 4 : 2; }

 private:
  static constexpr unsigned second_leg = 1;

  [[nodiscard]] RouterId draw_via(const Hop& hop, RouterId destination) const {
    if (via_ == Via::anywhere) {
      return hop.random.below(lattice_.routers());
    }
    RouterId via = 0;
    for (unsigned dimension = 0; dimension < steps_.dimensions(); ++dimension) {
      const auto [low, high] = std::minmax({lattice_.coordinate(hop.router, dimension),
                                            lattice_.coordinate(destination, dimension)});
      via += (low + hop.random.below(high - low + 1)) * lattice_.stride(dimension);
    }
    return via;
  }

  std::shared_ptr<const Topology> topology_;
  const Lattice& lattice_;
  detail::LatticeSteps steps_;
  Via via_;
  bool wraps_;
  bool stops_early_;  // On a flattened butterfly, a packet that meets its destination stays there.
  bool booksim_split_;
};

}  // namespace

std::shared_ptr<const Routing> make_valiant(const std::shared_ptr<const Topology>& topology,
                                            const RoutingOptions& options) {
  if (dynamic_cast<const Dragonfly*>(&detail::undamaged(*topology)) != nullptr) {
    return detail::make_dragonfly_valiant(*topology);
  }
  return std::make_shared<TwoPhase>(topology, options, TwoPhase::Via::anywhere);
}

std::shared_ptr<const Routing> make_romm(const std::shared_ptr<const Topology>& topology,
                                         const RoutingOptions& options) {
  detail::fitting_mesh(*topology);
  return std::make_shared<TwoPhase>(topology, options, TwoPhase::Via::on_a_minimal_path);
}

}  // namespace flitloom
