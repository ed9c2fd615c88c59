// What a routing does, as far as a few packets at their first routers show it.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>

namespace flitloom::detail {

struct RoutingHabits final : OutputLoads {
  [[nodiscard]] unsigned backlog(unsigned /*port*/) const override {
    reads_loads = true;
    return 0;
  }

  mutable bool reads_loads = false;
  bool escapes_elsewhere = false;  ///< By another output than the only one that it offers.
};

inline RoutingHabits habits_of(const Routing& routing, const Topology& topology) {
  constexpr unsigned draws = 64;
  const VcRange vcs = VcRange::of(0, std::min(routing.least_vcs(), unsigned{word_bits}));
  RoutingHabits habits;
  RandomStream random(0, "habits");
  for (unsigned draw = 0; draw < draws && vcs.count == routing.least_vcs(); ++draw) {
    Packet packet{.source = random.below(topology.nodes()),
                  .destination = random.below(topology.nodes())};
    const RouterPort entry = topology.entry(packet.source);
    const Choices choices =
        routing.route({entry.router, entry.port, 0, vcs, random, habits}, packet);
    habits.escapes_elsewhere =
        habits.escapes_elsewhere ||
        (choices.escape_vcs.count > 0 && choices.ports != bit(choices.escape_port));
  }
  return habits;
}

}  // namespace flitloom::detail
