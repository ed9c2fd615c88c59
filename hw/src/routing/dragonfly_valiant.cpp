// Valiant's algorithm on a dragonfly: through a random group. A packet takes at most two global
// links, and local links before, between and after those. Each of the five has channels of its own,
// and may also take those of the earlier ones while they are empty.
#include <flitloom/hw/topology/irregular.hpp>

#include "routing/dragonfly_paths.hpp"
#include "routing/fit.hpp"

namespace flitloom::detail {
namespace {

class DragonflyValiant final : public Routing {
 public:
  explicit DragonflyValiant(DragonflyPaths paths) : paths_(std::move(paths)) {}

  // Packet::phase counts the global links, and a packet that needs fewer starts with a lead.
  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const Dragonfly& fly = paths_.fly();
    const RouterPort exit = fly.exit(packet.destination);
    if (hop.router == exit.router) {
      return Choices::only(exit.port, hop.vcs);
    }
    if (packet.hops == 0) {
      start(hop, packet, exit.router);
    }
    const unsigned crossed = packet.phase;
    const unsigned port =
        paths_.port_towards(hop.router, crossed == 0 ? packet.via : exit.router,
                            mix(std::uint64_t{packet.source} << 32U | packet.via));
    const bool is_global = fly.is_global(port);
    packet.set_phase(crossed + (is_global ? 1 : 0));
    const VcRange own = is_global ? hop.vcs.part(crossed, 2) : local_vcs(hop.vcs, crossed);
    if (own.first == hop.vcs.first) {
      return Choices::only(port, own);
    }
    return {bit(port), VcRange::of(hop.vcs.first, own.first - hop.vcs.first), own,
            static_cast<std::uint8_t>(port)};
  }

  [[nodiscard]] unsigned least_vcs() const override { return 3; }

 private:
  /// The middle group's traffic crowds onto few of its links, so it gets what is left over.
  static VcRange local_vcs(VcRange all, unsigned crossed) {
    const unsigned third = all.count / 3U;
    return crossed == 1 ? VcRange::of(all.first + third, all.count - 2 * third)
                        : VcRange::of(all.first + (crossed == 0 ? 0 : all.count - third), third);
  }

  void start(const Hop& hop, Packet& packet, RouterId destination) const {
    const Dragonfly& fly = paths_.fly();
    const std::uint32_t from = fly.group_of(hop.router);
    const std::uint32_t to = fly.group_of(destination);
    if (from == to) {
      packet.set_phase(2);
      return;
    }
    const auto detours = [&] { return paths_.leads_through(from, fly.group_of(packet.via), to); };
    do {
      packet.set_via(hop.random.below(fly.routers()));
    } while (!detours() && paths_.links(from, to).empty());
    packet.set_phase(detours() ? 0 : 1);
  }

  DragonflyPaths paths_;
};

}  // namespace

std::shared_ptr<const Routing> make_dragonfly_valiant(const Topology& topology) {
  return std::make_shared<DragonflyValiant>(
      DragonflyPaths(fitting<Dragonfly>(undamaged(topology), "a dragonfly"), topology));
}

}  // namespace flitloom::detail
