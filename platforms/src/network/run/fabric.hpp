// The routers of any kind with a traffic node at each end, as an experiment sees them.
#pragma once

#include <flitloom/hw/activity.hpp>
#include <flitloom/hw/occupancy.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/results.hpp>
#include <flitloom/testbench/detail/traffic_source.hpp>
#include <flitloom/testbench/packet_statistics.hpp>
#include <flitloom/testbench/traffic/setting.hpp>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace flitloom::detail {

class DescribedRtl;

struct QueueCensus {
  const char* kind;
  const char* unit;
  std::uint64_t queues = 0;
  std::uint64_t occupied_cycles = 0;
  std::uint64_t peak = 0;
};

/// The running totals of the whole network at the start of one cycle.
struct Census {
  Cycle cycle = 0;
  PacketCounts packets{};
  std::uint64_t flit_hops = 0;
  std::uint64_t in_flight = 0;
  std::vector<QueueCensus> queues{};

  /// Adds another rank's part.
  void merge(const Census& other) {
    flit_hops += other.flit_hops;
    in_flight += other.in_flight;
    for (std::size_t kind = 0; kind < queues.size(); ++kind) {
      queues[kind].queues += other.queues[kind].queues;
      queues[kind].occupied_cycles += other.queues[kind].occupied_cycles;
      queues[kind].peak = std::max(queues[kind].peak, other.queues[kind].peak);
    }
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(flit_hops, in_flight, queues);
  }
};

/// Over a sample of a workload's packets.
struct MeanTrip {
  double cycles = 0;
  double reactions = 0;
  double routers = 0;
  Cycle longest_cycles = 0;
};

/// Throws ModelError for a workload that cannot work, or routing that loses a packet.
MeanTrip sample_trips(const NetworkConfig& config);

/// How much has moved in a network, and since when that has not changed.
struct Standstill {
  std::uint64_t moves = 0;
  Cycle since = 0;
};

class Fabric {
 public:
  Fabric() = default;
  Fabric(const Fabric&) = delete;
  Fabric& operator=(const Fabric&) = delete;
  virtual ~Fabric() = default;

  /// Of this rank's part, and without the packet counts.
  [[nodiscard]] virtual Census census(const Simulation& simulation) const = 0;

  /// The names of a cycle of blocked queues, if there is one.
  [[nodiscard]] virtual std::vector<std::string> find_deadlock(
      const Simulation& simulation) const = 0;

  /// Of this rank's nodes, always in the same order.
  [[nodiscard]] virtual std::vector<SourceBacklog> backlogs(const Simulation& simulation) const = 0;

  [[nodiscard]] virtual Activity activity(const Simulation& simulation) const = 0;

  /// Calls `visit(view, first_router)` for each subnetwork, if its routers are the virtual-channel
  /// model. The routers count subnetwork by subnetwork.
  using BufferVisitor = std::function<void(const BufferView&, RouterId)>;
  virtual void view_buffers(const Simulation& /*simulation*/,
                            const BufferVisitor& /*visit*/) const {}

  // Only endpoints have a use for these four. All ranks call them together.

  /// Whether a finite workload goes on, even if no packet is under way.
  [[nodiscard]] virtual bool has_work(const Simulation& /*simulation*/) const { return false; }
  /// As find_deadlock, for what waits in the nodes too. The caller keeps `watch` between calls.
  [[nodiscard]] virtual std::vector<std::string> find_standstill(const Simulation& /*simulation*/,
                                                                 Standstill& /*watch*/) const {
    return {};
  }
  virtual void begin_measuring(Simulation& /*simulation*/) const {}
  [[nodiscard]] virtual std::shared_ptr<const EndpointResults> endpoint_results(
      const Simulation& /*simulation*/) const {
    return nullptr;
  }

  std::optional<Verification> verification;
  const DescribedRtl* rtl = nullptr;  ///< If the routers are a user's RTL.
  std::shared_ptr<const Tally<PacketLog>> log;
  std::shared_ptr<const Tally<DeliveryLog>> deliveries;
  const TraceDispatcher* dispatcher = nullptr;

  using Statistics = std::shared_ptr<const Tally<PacketStatistics>>;

 protected:
  /// Makes the logs, and what the nodes share.
  template <class Interface>
  std::shared_ptr<const TrafficSetting<Interface>> make_setting(
      std::shared_ptr<const typename Interface::Design> design, const NetworkConfig& config,
      const Statistics& statistics) {
    log = config.logs_packets ? std::make_shared<Tally<PacketLog>>() : nullptr;
    deliveries = config.logs_deliveries ? std::make_shared<Tally<DeliveryLog>>() : nullptr;
    TrafficSetting<Interface> setting{std::move(design), config.workload,     statistics, log, {},
                                      deliveries,        !config.verification};
    if (const std::shared_ptr<const Trace>& trace = config.workload.trace) {
      for (const ListedPacket& packet : TraceDispatcher::first_packets(*trace)) {
        setting.first_packets.emplace(packet.source, packet);
      }
    }
    return std::make_shared<TrafficSetting<Interface>>(std::move(setting));
  }

  /// Call it after making the components that hold the nodes.
  TraceDispatcher& make_dispatcher(const Trace& trace, const std::optional<Position>& position);

  TraceExchange exchange_;
};

/// Adds `sign` times the other's counts, modulo 2^64.
void add_activity(Activity& sum, const Activity& other, std::uint64_t sign);

void append_activity(Activity& all, const Activity& other);

/// Counts a node's source queue into `sources` and into the packets in flight.
void count_source_queue(const OccupancyMeter& queue, std::uint64_t peak, QueueCensus& sources,
                        Census& census);

/// The census of virtual-channel routers, before their nodes are counted.
Census census_of(const VcCensus& routers, Cycle now);

/// The same for each kind of network.
Census census_of(const CutThroughNetwork& network, const Simulation& simulation);
template <class Network>
Census census_of(const Network& network, const Simulation& simulation) {
  return census_of(network.census(simulation), simulation.now());
}

Activity activity_of(const CutThroughNetwork& network, const Simulation& simulation);
template <class Network>
Activity activity_of(const Network& network, const Simulation& simulation) {
  return network.activity(simulation);
}

/// Whether there are several subnetworks or classes, which only banks of nodes serve.
inline bool is_mixed(const NetworkConfig& config) {
  return config.subnetworks.count > 1 || !config.workload.classes.empty();
}

std::unique_ptr<const Fabric> make_endpoint_fabric(const NetworkConfig& config,
                                                   const Fabric::Statistics& statistics);

/// With tiles or with banks of nodes, as the configuration says.
std::unique_ptr<const Fabric> make_grouped_fabric(
    const VcDesign& design, const NetworkConfig& config,
    const std::shared_ptr<const Tally<PacketStatistics>>& statistics);

}  // namespace flitloom::detail
