// The router of examples/own-router as a kind that a configuration can name.
#pragma once

#include <flitloom/platforms/network/catalogue.hpp>

#include "own-router/oldest_first_router.hpp"

namespace flitloom::test {

inline Catalogue with_own_router() {
  Catalogue catalogue;
  catalogue.add_router("oldest-first", [](const Topology& /*topology*/,
                                          const Workload& /*workload*/, const Settings& settings) {
    return with_router<OldestFirstRouter>({.vcs = settings.get<unsigned>("router.vcs"),
                                           .depth_flits = settings.get<unsigned>("router.vc_depth"),
                                           .router_cycles = 2});
  });
  return catalogue;
}

}  // namespace flitloom::test
