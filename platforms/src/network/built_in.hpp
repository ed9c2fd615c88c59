// The parts of a network's configuration that are built in.
#pragma once

#include <flitloom/platforms/network/catalogue.hpp>
#include <flitloom/testbench/traffic/workload.hpp>

namespace flitloom::detail {

void add_topologies(Catalogue& catalogue);
void add_routings(Catalogue& catalogue);
void add_patterns(Catalogue& catalogue);

Schema network_keys(const std::vector<std::string>& topologies,
                    const std::vector<std::string>& routings,
                    const std::vector<std::string>& patterns);

/// With its failed links.
std::shared_ptr<const Topology> read_topology(Settings& settings, const Catalogue& catalogue);

Workload read_workload(Settings& settings, const Catalogue& catalogue, const Topology& topology);

inline bool has_virtual_channels(const Settings& settings) {
  return settings.get<std::string>("router.kind") == "virtual-channel";
}

}  // namespace flitloom::detail
