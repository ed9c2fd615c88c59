// Components that carry a program's messages over a machine, a network of routers, or circuits.
#pragma once

#include <flitloom/platforms/network/config.hpp>

#include "machine/config.hpp"
#include "program/island.hpp"

namespace flitloom::detail::transim {

struct RouterCarriage {
  RouterDesign design;
  std::uint16_t packet_flits;
  unsigned flit_bytes;
  bool circuits;
};

/// Names the queues of a deadlock among the routers, if there is one.
using DeadlockFinder = std::function<std::vector<std::string>(const Simulation&)>;

/// They build under the module that is being constructed, after its islands. Circuits cannot
/// deadlock, and give no finder.
DeadlockFinder add_carriers(Stage& stage, const RouterCarriage& carriage);
void add_carriers(Stage& stage, Machine& machine);

}  // namespace flitloom::detail::transim
