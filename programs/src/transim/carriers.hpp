// Components that carry a program's messages over a machine, a network of routers, or circuits.
#pragma once

#include <flitloom/hw/network_interface/message_queues.hpp>
#include <flitloom/platforms/machine/detail/config.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>

#include "transim/island.hpp"

namespace flitloom::detail::transim {

struct RouterTransport {
  NetworkConfig network;
  MessageFormat format;
  bool circuits;
};

/// Names the queues of a deadlock among the routers, if there is one.
using DeadlockFinder = std::function<std::vector<std::string>(const Simulation&)>;

/// They build under the module that is being constructed, after its islands. Circuits cannot
/// deadlock, and give no finder.
DeadlockFinder add_carriers(ProgramContext& context, const RouterTransport& transport);
void add_carriers(ProgramContext& context, Machine& machine);

}  // namespace flitloom::detail::transim
