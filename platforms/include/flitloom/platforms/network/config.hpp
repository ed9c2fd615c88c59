// A network under synthetic traffic, in checked form.
#pragma once

#include <cstdint>
#include <flitloom/config/settings.hpp>
#include <flitloom/hw/cut_through/design.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/kernel/ranks.hpp>
#include <flitloom/platforms/network/catalogue.hpp>
#include <flitloom/testbench/detail/traffic_group.hpp>
#include <flitloom/testbench/traffic/workload.hpp>
#include <flitloom/testbench/verification.hpp>
#include <flitloom/tiles/detail/tiles.hpp>
#include <variant>

namespace flitloom {

namespace detail {

class PacketFiles;
class RunObserver;
struct DescribedSetting;
struct EndpointTraffic;

/// What one subnetwork has of its own. Its routers are like those of the others.
struct SubnetworkDesign {
  std::shared_ptr<const Topology> topology;
  std::shared_ptr<const Routing> routing;
  std::string routing_name;
};

}  // namespace detail

/// BookSim's: the measurement ends once three samples in a row have changed its figures little.
struct StoppingRule {
  /// The shares that count as little. A negative one allows any change.
  struct Change {
    double latency = 0.05;
    double throughput = 0.05;
  };

  Cycle sample_cycles = 1000;
  Change change{};
  double latency_limit_cycles = 500;  ///< A saturated run ends past it, unless it is negative.
  /// With it, the warm-up takes cycles from the measurement until a sample changes so little.
  std::optional<Change> warmup_change{};
};

/// A batch ignores them: it is measured from its start to its end.
struct Phases {
  Cycle warmup_cycles = 0;
  Cycle measured_cycles = 1;
  Cycle drain_cycles = 0;
  double precision = 0;  ///< Doubles the measurement until ci95 is within this share of the mean.
  Cycle max_measured_cycles = 0;
  std::optional<StoppingRule> stopping_rule{};
  Cycle batched_cycles = 0;  ///< Of a replay: what the batches for ci95 spanned in the recording.
};

struct NetworkConfig {
  RouterDesign design;
  Workload workload;
  Phases phases;
  std::uint64_t seed = 1;
  std::optional<VerificationPlan> verification{};
  bool details = false;  ///< Fills in those parts of NetworkResults.
  bool logs_packets = false;
  Ranks ranks{};  ///< Each builds its own part.
  bool logs_deliveries = false;

  /// With a kind of router that is not built in, `design` holds only the topology and the routing.
  std::optional<FlitDesign> own_routers{};

  // How the command runs it. These four are no public interface.
  std::shared_ptr<detail::PacketFiles> packet_files{};  ///< It takes the logs as the run goes.
  std::optional<detail::TileOptions> tiles{};
  bool banks_nodes = false;  ///< Without tiles: the nodes of a router are one component.
  bool hosted = false;       ///< Another program sends the packets.

  detail::Subnetworks subnetworks{};  ///< Several need virtual-channel routers.

  // Nor are these seven.
  double reactions_per_cycle = 0;  ///< At least; it tells `auto` how many threads pay.
  /// One for each subnetwork, or none if all are equal. `design` is that of the first.
  std::vector<detail::SubnetworkDesign> parts{};
  std::vector<std::shared_ptr<const detail::Trees>> trees{};   ///< By subnetwork, if there are any.
  std::shared_ptr<const detail::EndpointTraffic> endpoints{};  ///< If the nodes are endpoints.
  std::optional<double> clock_ghz{};
  /// If the routers are a user's RTL. `design` then holds only the topology and the routing.
  std::shared_ptr<const detail::DescribedSetting> described{};
  std::vector<std::shared_ptr<detail::RunObserver>> observers{};

  [[nodiscard]] const Topology& topology() const;
  [[nodiscard]] const Routing& routing() const;
};

/// The settings must have the catalogue's schema. Throws InputError for keys that do not fit
/// together, or a network too large for this machine.
NetworkConfig network_config(Settings& settings, const Catalogue& catalogue,
                             const Ranks& ranks = {});

}  // namespace flitloom
