#include "network/run/standstill.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/deadlock.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>
#include <numeric>
#include <utility>

namespace flitloom::detail {
namespace {

/// One for each subnetwork.
std::vector<const Topology*> topologies_of(const NetworkConfig& config) {
  std::vector<const Topology*> all(config.subnetworks.count, &config.topology());
  std::ranges::transform(config.plan->parts, all.begin(),
                         [](const SubnetworkDesign& part) { return part.topology.get(); });
  return all;
}

/// In flits a cycle, of any link or endpoint.
double slowest_flit_rate(const NetworkConfig& config) {
  double slowest = 1;
  for (const Topology* topology : topologies_of(config)) {
    for (RouterId router = 0; topology->has_slow_links() && router < topology->routers();
         ++router) {
      for (unsigned port = 0; port < topology->ports(router); ++port) {
        slowest = std::min(slowest, topology->link_flit_rate({router, port}));
      }
    }
  }
  for (const Regulator& regulator : config.plan->regulators) {
    const double rate = regulator.bytes_per_cycle / std::ranges::max(config.plan->flit_bytes);
    slowest = rate > 0 ? std::min(slowest, rate) : slowest;
  }
  if (const auto& endpoints = config.plan->endpoints) {
    const auto flit_bytes = static_cast<double>(std::ranges::max(endpoints->plan.flit_bytes));
    for (const EndpointDesign& design : endpoints->plan.designs) {
      for (const double bytes : {design.bytes_per_cycle, design.read_bytes_per_cycle}) {
        slowest = bytes > 0 ? std::min(slowest, bytes / flit_bytes) : slowest;
      }
    }
  }
  return slowest;
}

/// Between two deliveries, in cycles: a source tries many times with its longest back-off, all
/// packets pass the slowest link or endpoint one after the other, and one passes every router.
double longest_pause(const NetworkConfig& config, std::uint64_t packets_in_flight) {
  constexpr double tries = 32;
  constexpr double longest_window = 1024;  // In units of the first, as in Senders::hear.
  const auto model = router_model(config);
  const PortPlan port = port_plan(config);
  const RouterTraits traits = model->traits();
  double routers = 0;
  double ports = 0;
  for (const Topology* topology : topologies_of(config)) {
    routers += topology->routers();
    for (RouterId router = 0; router < topology->routers(); ++router) {
      ports += topology->ports(router);
    }
  }
  // A packet delays others only while it holds a channel, or sends probes from its node. Those that
  // merely queue there can grow in number as fast as time passes.
  auto packets = static_cast<double>(packets_in_flight);
  if (!config.plan->endpoints || !config.plan->endpoints->plan.reserves) {
    packets = std::min(packets, ports * traits.vcs);
  }
  const double flits = port.longest_packet_flits;
  // A monitor that finds a starving packet can say where it is, so it comes first.
  const Cycle monitored = config.verification ? VerificationPlan().starvation_cycles : 0;
  return tries * longest_window * static_cast<double>(port.backoff_cycles) +
         static_cast<double>(monitored) +
         (routers * (traits.may_await_tails ? flits : 1) + packets * flits) *
             (static_cast<double>(model->quiet_cycles()) + 1 / slowest_flit_rate(config));
}

/// The flits that this rank's routers have sent to the nodes that take all that comes. Their ports
/// count only whole packets.
std::uint64_t flits_to_willing_nodes(const NetworkConfig& config, const Routers& routers,
                                     const Simulation& simulation) {
  const PortPlan port = port_plan(config);
  const std::vector<const Topology*> topologies = topologies_of(config);
  auto next = topologies.begin();
  std::uint64_t flits = 0;
  std::vector<std::uint32_t> sent;
  routers.view_buffers(simulation, [&](const BufferView& view, RouterId /*first*/) {
    const Topology& topology = **next++;
    for (NodeId node = 0; node < topology.nodes(); ++node) {
      if (const RouterPort exit = topology.exit(node);
          !port.holds_back(node) && view.shows(exit.router)) {
        sent.resize(topology.ports(exit.router));
        view.count_sent_flits(exit.router, sent);
        flits += sent[exit.port];
      }
    }
  });
  return flits;
}

}  // namespace

std::vector<std::string> Standstill::look(const RunCensus& now) {
  const bool is_excused = now.in_flight == 0 || fabric_.nodes->waits_for_time(simulation_);
  return nothing_moves(now, is_excused) || nothing_arrives(now, is_excused)
             ? culprits()
             : std::vector<std::string>();
}

// Only endpoints refuse packets or send them along trees, and they need detailed ports for that.
// All else that stands still does so in a cycle of queues, which the routers find.
bool Standstill::nothing_moves(const RunCensus& now, bool is_excused) {
  const Routers& routers = *fabric_.routers;
  if (!config_.plan->endpoints || !routers.has_detailed_ports()) {
    return false;
  }
  std::uint64_t own_moves = flits_to_willing_nodes(config_, routers, simulation_);
  unsigned awake = 0;
  routers.for_each_held(simulation_, [&](const NodeGroup& /*group*/, const GroupState& state) {
    const NodePort::Motion motion = state.port->motion(*state.source);
    own_moves += motion.moves;
    awake += motion.waits_for_time ? 1U : 0U;
  });
  const std::vector<std::uint64_t> parts = simulation_.ranks().gather(own_moves);
  const std::uint64_t moves = std::accumulate(parts.begin(), parts.end(), now.flit_hops);
  const bool is_awake = std::ranges::max(simulation_.ranks().gather(awake)) > 0;
  if (std::exchange(moves_.count, moves) != moves || is_awake || is_excused) {
    moves_.since = simulation_.now();
  }
  const Cycle cycles = moves_.cycles(simulation_.now());
  return cycles > 0 && cycles > router_model(config_)->quiet_cycles();
}

// Looks can be far apart, and an excuse may have held until just now. So the wait begins with the
// first look that finds none.
bool Standstill::nothing_arrives(const RunCensus& now, bool is_excused) {
  if (is_excused) {
    deliveries_.since = never;
  } else if (deliveries_.since == never || deliveries_.count != now.packets.delivered) {
    deliveries_ = {now.packets.delivered, simulation_.now()};
  }
  const Cycle cycles = deliveries_.cycles(simulation_.now());
  return cycles > 0 && static_cast<double>(cycles) > longest_pause(config_, now.in_flight);
}

std::vector<std::string> Standstill::culprits() const {
  std::vector<NodeId> full;
  fabric_.routers->for_each_held(simulation_, [&](const NodeGroup& group, const GroupState& state) {
    for (const std::uint32_t node : state.port->motion(*state.source).refusing_nodes) {
      full.push_back(group.nodes[node]);
    }
  });
  full = simulation_.ranks().join(std::move(full));
  std::ranges::sort(full);
  full.erase(std::unique(full.begin(), full.end()), full.end());
  std::vector<std::string> names;
  std::ranges::transform(full, std::back_inserter(names),
                         [](NodeId id) { return fmt::format("node_{}.request_queue", id); });
  if (names.empty()) {
    names.emplace_back(config_.plan->trees.empty() ? "packets that never arrive"
                                                   : "the channels of a tree");
  }
  return names;
}

}  // namespace flitloom::detail
