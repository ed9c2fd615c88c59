// The load that endpoints can bear, whatever the network between them.
#include <fmt/core.h>

#include <cmath>
#include <flitloom/platforms/network/detail/capacity.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>
#include <map>

namespace flitloom::detail {

// Each class counts by its share of the requests. One half of the samples finds the busiest target,
// and the other measures it.
void limit_by_endpoints(Capacity& capacity, const NetworkConfig& config, std::uint64_t samples) {
  const EndpointTraffic& traffic = *config.plan->endpoints;
  const Workload& all = config.workload;
  const NodeId nodes = config.topology().nodes();
  const auto consider = [&](double cycles, const char* role, NodeId node) {
    if (cycles * capacity.bound > all.mean_flits()) {
      capacity.bound = all.mean_flits() / cycles;
      capacity.bound_kind = "endpoint";
      capacity.bound_text = fmt::format("the {} at {}", role, traffic.node_text(node));
    }
  };
  const std::uint64_t rounds = divide_up(samples / 2, nodes);
  std::array cycles = {std::vector<double>(nodes), std::vector<double>(nodes)};
  std::map<NodeId, double> bus_cycles;  // Of the controllers that nodes share.
  RandomStream random(config.seed, "endpoints");
  for (NodeId node = 0; node < nodes; ++node) {
    double asking = 0;
    for (unsigned index = 0; index < traffic.requests.size(); ++index) {
      if (!traffic.requests[index].initiators[node]) {
        continue;
      }
      const Workload& workload = all.of_class(index);
      const double share =
          all.classes.empty() || all.packet_rate == 0 ? 1 : workload.packet_rate / all.packet_rate;
      const double writes = workload.request_reply.value_or(RequestReply()).write_fraction;
      const auto moving = [&](double bytes_per_cycle) {
        const auto bytes = static_cast<double>(traffic.requests[index].bytes);
        return bytes_per_cycle > 0 ? bytes / bytes_per_cycle : 0;
      };
      // At best, the load is spread evenly over them.
      const auto interfaces = [&](const EndpointDesign& own) {
        return static_cast<double>(own.own_interfaces ? config.subnetworks.count : 1);
      };
      const auto on_the_bus = [&](const EndpointDesign& own) {
        return std::lerp(moving(own.read_bytes_per_cycle), moving(own.bytes_per_cycle), writes);
      };
      const auto serving = [&](const EndpointDesign& own) {
        return std::max(on_the_bus(own) / (own.has_controller ? 1 : interfaces(own)),
                        own.queue > 0
                            ? static_cast<double>(own.service_cycles) / own.queue / interfaces(own)
                            : 0);
      };
      const EndpointDesign& own = traffic.plan.design(node);
      asking += share *
                std::max(std::lerp(static_cast<double>(own.read_transfer_cycles),
                                   static_cast<double>(own.transfer_cycles), writes),
                         (own.limits_reads ? 1 : writes) * moving(own.bytes_per_cycle)) /
                interfaces(own);
      for (std::uint64_t round = 0; round < 2 * rounds; ++round) {
        const NodeId target = workload.destination(node, nodes, random);
        const EndpointDesign& its = traffic.plan.design(target);
        const double cost = share / static_cast<double>(rounds);
        cycles[round % 2][target] += cost * serving(its);
        if (its.controller_node) {
          bus_cycles[*its.controller_node] += cost * on_the_bus(its) / 2;
        }
      }
    }
    consider(asking, "initiator", node);
  }
  const auto busiest = static_cast<NodeId>(std::ranges::max_element(cycles[0]) - cycles[0].begin());
  consider(cycles[1][busiest], "target", busiest);
  for (const auto& [node, own] : bus_cycles) {
    consider(own, "shared controller", node);
  }
}

}  // namespace flitloom::detail
