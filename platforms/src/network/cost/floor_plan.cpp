#include "network/cost/floor_plan.hpp"

#include <cmath>
#include <flitloom/platforms/network/detail/output_numbers.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

namespace flitloom::detail {
namespace {

/// In the distances between neighbouring routers.
double link_steps(const Topology& topology, RouterPort output, const Channel& link) {
  const auto from = topology.position(output.router);
  const auto to = topology.position(link.id);
  if (!from || !to) {
    return std::max(link.latency_cycles, 1U);
  }
  // A ring is folded, so that no link has to lead from one edge to the other.
  if (topology.ring_input(output)) {
    return 2;
  }
  double steps = 0;
  for (std::size_t axis = 0; axis < from->size(); ++axis) {
    steps += std::abs(1.0 * from->at(axis) - to->at(axis));
  }
  return std::max(steps, 1.0);
}

}  // namespace

std::vector<FloorPlan> floor_plans(const CostPlan& plan, const NetworkConfig& config,
                                   const NetworkResults& results) {
  if (plan.is_whole_network) {
    const double flits = results.accepted_flit_rate.value_or(0) * config.topology().nodes();
    // The part's ports are the nodes, and a hop passes only one of the many more ports inside.
    const double share = 1.0 * config.topology().nodes() / OutputNumbers(config.topology()).size();
    return {{.delivered_flits = flits,
             .router_flits = {flits * share * (results.times.hops.mean().value_or(0) + 1)}}};
  }
  // The activities of equal subnetworks are added up, and those of others follow each other.
  const std::vector<SubnetworkDesign>& unlike = config.plan->parts;
  const double cycles = static_cast<double>(std::max<Cycle>(results.measured_cycles, 1)) *
                        (unlike.empty() ? config.subnetworks.count : 1);
  const std::vector<std::uint64_t>& counts = results.activity.output_flits;
  std::vector<FloorPlan> floors(config.subnetworks.count);
  for (std::size_t index = 0, first = 0; index < floors.size(); ++index) {
    const Topology& topology = unlike.empty() ? config.topology() : *unlike[index].topology;
    const OutputNumbers outputs(topology);
    const double step_mm =
        plan.tile_mm * std::sqrt(std::max(1.0, 1.0 * topology.nodes() / topology.routers()));
    FloorPlan& floor = floors[index];
    floor.router_flits.resize(topology.routers());
    for (std::uint32_t number = 0; number < outputs.size(); ++number) {
      const Channel& link = outputs.channel(number);
      const double flits =
          first + number < counts.size() ? static_cast<double>(counts[first + number]) / cycles : 0;
      floor.router_flits[outputs.output(number).router] += flits;
      if (link.to != Channel::To::router) {
        floor.delivered_flits += flits;
        continue;
      }
      const double mm = step_mm * link_steps(topology, outputs.output(number), link);
      const unsigned stages = config.plan->described ? 1 : std::max(link.latency_cycles, 1U);
      ++floor.links;
      floor.length_mm += mm;
      floor.longest_stage_mm = std::max(floor.longest_stage_mm, mm / stages);
      floor.flit_mm += flits * mm;
      floor.link_flits += flits;
    }
    first += unlike.empty() ? 0 : outputs.size();
  }
  return floors;
}

}  // namespace flitloom::detail
