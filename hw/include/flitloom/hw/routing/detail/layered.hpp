// Routing that tiles can follow in fewer instructions than the general kind.
#pragma once

#include <flitloom/hw/routing/routing.hpp>

namespace flitloom::detail {

/// An algorithm that gives a packet one output, and one of a few fixed runs of virtual channels:
/// its layers. Its `route` must say the same as `way` and `layer` together.
class LayeredRouting : public Routing {
 public:
  static constexpr unsigned layers = 3;

  struct Way {
    unsigned port;
    unsigned layer;
  };

  /// Called once for each packet and router.
  [[nodiscard]] virtual Way way(RouterId router, unsigned input, Packet& packet,
                                RandomStream& random) const = 0;

  /// The part of `vcs` that is a layer.
  [[nodiscard]] virtual VcRange layer(VcRange vcs, unsigned layer) const = 0;
};

}  // namespace flitloom::detail
