// The steps of reading a network's configuration that other folders use.
#pragma once

#include <flitloom/platforms/detail/outcome.hpp>
#include <flitloom/platforms/network/config.hpp>

namespace flitloom::detail {

/// Whether a network's packets follow a pattern, with a load that can be swept.
bool has_open_load(const Settings& settings);

/// Replaces the path of a source of traffic by its files, if it stands for several.
void expand_source_path(const Settings& settings, Names& paths);

/// That of the first subnetwork, with its dies and links.
std::shared_ptr<const Topology> read_topology(Settings& settings, const Catalogue& catalogue);

/// As network_config, for a caller that has read the topology.
NetworkConfig read_network_config(Settings& settings, const Catalogue& catalogue,
                                  const std::shared_ptr<const Topology>& topology,
                                  const Ranks& ranks);

/// With the topology, the routing and the trees of that subnetwork as its design's.
NetworkConfig subnetwork_config(NetworkConfig config, unsigned index);

/// False for a user's RTL, unless its monitors hold it to the configuration's routing.
bool follows_routing(const NetworkConfig& config);

/// Whether a node makes synthetic traffic, and how many do.
bool offers_load(const NetworkConfig& config, NodeId node);
NodeId offering_nodes(const NetworkConfig& config);

/// The files that statistics.csv puts into its folder.
inline constexpr const char* links_csv = "links.csv";
inline constexpr const char* channels_csv = "channels.csv";
inline constexpr const char* routers_csv = "routers.csv";
inline constexpr const char* sources_csv = "sources.csv";
inline constexpr const char* flows_csv = "flows.csv";
inline constexpr const char* router_latency_csv = "router_latency.csv";
inline constexpr const char* time_csv = "time.csv";

/// The rows that describe a network and its traffic.
Outcome network_heading(const Settings& settings, const NetworkConfig& config);

/// What the routing of any subnetwork needs.
unsigned least_vcs_of_all(const NetworkConfig& config);

bool has_agents(const NetworkConfig& config);

}  // namespace flitloom::detail
