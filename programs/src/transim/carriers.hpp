// Components that carry a program's messages over a machine, a network of routers, or circuits.
#pragma once

#include <flitloom/hw/network_interface/message_queues.hpp>
#include <flitloom/platforms/detail/outcome.hpp>
#include <flitloom/platforms/machine/detail/config.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>

#include "transim/island.hpp"

namespace flitloom::detail::transim {

struct RouterTransport {
  NetworkConfig network;
  std::vector<MessageFormat> formats;  ///< By subnetwork. They differ only in the width of a flit.
  std::vector<unsigned> subnetworks;   ///< Those that the channels are dealt out to.
  bool circuits;
  Outcome choice{};  ///< Between tiles and modules.
};

/// They build under the module that is being constructed, after its islands. The transport must
/// outlive the simulation. Circuits have no routers.
std::unique_ptr<Routers> add_carriers(ProgramContext& context, const RouterTransport& transport);
void add_carriers(ProgramContext& context, Machine& machine);

}  // namespace flitloom::detail::transim
