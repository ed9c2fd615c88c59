// The keys that make a network's nodes endpoints, with tasks, agents or synthetic requests.
#pragma once

#include <flitloom/platforms/network/config.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {

/// A key that asks for endpoints. Empty if there is none.
std::string endpoint_key(const Settings& settings);
inline bool has_endpoints(const Settings& settings) { return !endpoint_key(settings).empty(); }

/// All that does not depend on the routers. For tasks, the workload tells the routers only what
/// kinds, lengths and classes of packets will come.
EndpointTraffic read_endpoints(Settings& settings, const Catalogue& catalogue,
                               const Topology& topology, Workload& workload);

/// The rest, once the configuration has its routers: virtual channels, tasks and trees. With an
/// `earlier` one, it takes the tasks and trees of that.
void fit_endpoints(Settings& settings, EndpointTraffic traffic, NetworkConfig& config,
                   const NetworkConfig* earlier);

}  // namespace flitloom::detail
