// What a NetworkConfig holds beside its public members.
#pragma once

#include <flitloom/hw/detail/shares.hpp>
#include <flitloom/hw/routing/detail/graph_routing.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/tiles/detail/tiles.hpp>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace flitloom::detail {

class PacketFiles;
class RunObserver;
struct DescribedSetting;
struct EndpointTraffic;
struct Overload;

struct RoutingChoice {
  std::string name;
  std::shared_ptr<const Routing> routing;
  std::shared_ptr<const GraphRouting> over_graph{};  ///< What `routing` is or wraps, if it is one.
  /// Whether the ways that it offers a packet are equally long, and take all parallel links.
  bool spreads = false;
  std::vector<LinkFailure> failures{};
  std::string selection{};  ///< Empty if the routers have nothing to select from.
  std::shared_ptr<const Selector> selector{};
};

/// What one subnetwork has of its own. Its routers are like those of the others.
struct SubnetworkDesign : RoutingChoice {
  std::shared_ptr<const Topology> topology;
};

/// The bounds of throughput under the chosen routing, and over all shortest paths.
struct UnusedPaths {
  double bound;
  double bound_of_all;
  unsigned least_vcs;
};

struct RunPlan {
  // What is simulated.
  /// One for each subnetwork, or none if all are equal. NetworkConfig::design is that of the first.
  std::vector<SubnetworkDesign> parts;
  RoutingChoice routing;                             ///< Of the first.
  std::vector<std::shared_ptr<const Trees>> trees;   ///< By subnetwork, if there are any.
  std::shared_ptr<const EndpointTraffic> endpoints;  ///< If the nodes are endpoints.
  /// If the routers are a user's RTL. The design then holds only the topology and the routing.
  std::shared_ptr<const DescribedSetting> described;
  bool hosted = false;  ///< Another program sends the packets.
  std::optional<double> clock_ghz;
  /// By class, unless none has any or endpoints hold them. They count flits of these widths.
  std::vector<Regulator> regulators;
  std::vector<unsigned> flit_bytes;
  /// The thresholds of each class of traffic. Without them, those of the phases hold for each.
  std::vector<StoppingRule> class_rules;

  std::optional<UnusedPaths> unused_paths;

  // How it runs. None of these changes a result.
  std::optional<TileOptions> tiles;
  bool banks_nodes = false;        ///< Without tiles: the nodes of a router are one component.
  double reactions_per_cycle = 0;  ///< At least; it tells `auto` how many threads pay.
  std::shared_ptr<PacketFiles> packet_files;  ///< It takes the logs as the run goes.
  std::vector<std::shared_ptr<RunObserver>> observers;
  std::function<Overload()> early_overload;  ///< Waits for a search that ran beside the set-up.
};

}  // namespace flitloom::detail
