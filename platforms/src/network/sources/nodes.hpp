// The nodes of a network with their traffic, as an experiment sees them.
#pragma once

#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/platforms/network/results.hpp>
#include <flitloom/testbench/detail/traffic_source.hpp>

namespace flitloom::detail {

class Endpoint;

/// What the nodes record into. The logs may be null.
struct Tallies {
  std::shared_ptr<const Tally<PacketStatistics>> statistics;
  std::shared_ptr<const Tally<PacketLog>> log;
  std::shared_ptr<const Tally<DeliveryLog>> deliveries;
};

/// All ranks call its members together.
class Nodes {
 public:
  Nodes() = default;
  Nodes(const Nodes&) = delete;
  Nodes& operator=(const Nodes&) = delete;
  virtual ~Nodes() = default;

  /// Of this rank's routers and nodes.
  [[nodiscard]] virtual Census census(const Simulation& simulation) const = 0;

  /// Of this rank's nodes, always in the same order.
  [[nodiscard]] virtual std::vector<SourceBacklog> backlogs(const Simulation& simulation) const = 0;

  /// Whether a finite workload goes on, even if no packet is under way.
  [[nodiscard]] virtual bool has_work(const Simulation& simulation,
                                      const PacketCounts& so_far) const = 0;

  /// Whether a node will take or answer a packet later, even if nothing reaches it until then.
  [[nodiscard]] virtual bool waits_for_time(const Simulation& /*simulation*/) const {
    return false;
  }

  /// It changes whenever the tasks' transfers get on. Empty unless one waits for a transfer.
  [[nodiscard]] virtual std::optional<std::uint64_t> task_progress(
      const Simulation& /*simulation*/) const {
    return std::nullopt;
  }

  virtual void begin_measuring(Simulation& /*simulation*/) const {}
  [[nodiscard]] virtual std::shared_ptr<const EndpointResults> endpoint_results(
      const Simulation& /*simulation*/) const {
    return nullptr;
  }
  /// Visits this rank's endpoints, if the nodes are any.
  virtual void for_each_endpoint(
      const Simulation& /*simulation*/,
      const std::function<void(NodeId, const Endpoint&)>& /*visit*/) const {}
};

// These make the nodes' components, under the module that is being constructed. The routers must
// have been made for port_plan(config), and must outlive the nodes.

/// For synthetic packets and for traces.
std::unique_ptr<const Nodes> make_packet_nodes(const NetworkConfig& config, Routers& routers,
                                               const Tallies& tallies);
std::unique_ptr<const Nodes> make_endpoint_nodes(const NetworkConfig& config, Routers& routers,
                                                 const Tallies& tallies);

/// Counts a node's source queue into the last kind of queue, and into the packets in flight.
inline void count_source_queue(const OccupancyMeter& queue, std::uint64_t peak, Census& census) {
  census.queues.back().add_queue(queue.occupied_cycles(census.cycle), peak);
  census.in_flight += queue.level();
}

}  // namespace flitloom::detail
