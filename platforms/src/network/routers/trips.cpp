#include "network/routers/trips.hpp"

#include <flitloom/hw/routing/path.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {
namespace {

MeanTrip trips_in(const NetworkConfig& config) {
  constexpr int samples = 64;
  const Workload& workload = config.workload;
  workload.check();
  const NodeId nodes = config.topology().nodes();
  RandomStream random(0, "trips");
  const auto routers = router_model(config);
  const RouterTraits traits = routers->traits();
  MeanTrip mean;
  for (int sample = 0; sample < samples; ++sample) {
    Packet packet{.source = random.below(nodes),
                  .flits = static_cast<std::uint16_t>(std::min(workload.mean_flits(), 65535.0))};
    packet.set_kind(workload.request_reply || workload.has_tasks() ? PacketKind::read_request
                                                                   : PacketKind::data);
    packet.destination = workload.is_dispatched()
                             ? random.below(nodes)
                             : workload.destination(packet.source, nodes, random);
    const Trip trip = routers->trip(packet, sample_path(config.topology(), config.routing(), packet,
                                                        traits.vcs_for(packet.kind()), random));
    mean.cycles += static_cast<double>(trip.cycles) / samples;
    mean.reactions += trip.reactions / samples;
    mean.routers += static_cast<double>(trip.routers) / samples;
    mean.longest_cycles = std::max(mean.longest_cycles, trip.cycles);
  }
  return mean;
}

}  // namespace

MeanTrip sample_trips(const NetworkConfig& config) {
  MeanTrip mean = trips_in(config);
  for (unsigned index = 1; index < config.plan->parts.size(); ++index) {
    mean.longest_cycles =
        std::max(mean.longest_cycles, trips_in(subnetwork_config(config, index)).longest_cycles);
  }
  if (config.plan->endpoints) {
    Cycle costs = 0;
    for (const EndpointDesign& one : config.plan->endpoints->plan.designs) {
      costs = std::max(costs, one.startup_cycles +
                                  std::max(one.transfer_cycles, one.read_transfer_cycles) +
                                  one.peer_cycles + one.service_cycles);
    }
    mean.longest_cycles += costs;
  }
  return mean;
}

}  // namespace flitloom::detail
