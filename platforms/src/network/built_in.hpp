// The parts of a network's configuration that are built in.
#pragma once

#include <flitloom/platforms/network/catalogue.hpp>
#include <flitloom/testbench/traffic/workload.hpp>

namespace flitloom::detail {

void add_topologies(Catalogue& catalogue);
void add_routers(Catalogue& catalogue);
void add_routings(Catalogue& catalogue);
void add_patterns(Catalogue& catalogue);

Workload read_workload(Settings& settings, const Catalogue& catalogue, const Topology& topology);

/// Whether the routing may count on virtual channels to avoid deadlock.
inline bool has_virtual_channels(const Settings& settings) {
  return settings.get<std::string>("router.kind") != "cut-through";
}

}  // namespace flitloom::detail
