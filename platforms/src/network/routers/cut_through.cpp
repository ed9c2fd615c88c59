// The cut-through router as a kind: its keys, its traits and its census.
#include <fmt/core.h>

#include <algorithm>

#include "network/routers/kinds.hpp"
#include "network/run/nodes_on.hpp"

namespace flitloom::detail {
namespace {

void count_queue(const TransitQueueState& queue, QueueCensus& kind, Census& census) {
  ++kind.queues;
  kind.occupied_cycles += queue.occupied_cycles(census.cycle);
  kind.peak = std::max<std::uint64_t>(kind.peak, queue.peak_occupied());
  census.in_flight += queue.waiting();
}

class CutThroughFabric final : public NodesOn<CutThroughNetwork> {
 public:
  using NodesOn::NodesOn;

  [[nodiscard]] Census census(const Simulation& simulation) const override {
    Census census = census_of(network_, simulation);
    QueueCensus injection{"injection", "packets"};
    const QueueCensus sources = visit_nodes(simulation, census, [&](const Interface& interface) {
      count_queue(interface.injection_queue(), injection, census);
      census.in_flight += interface.arriving();
    });
    census.queues.insert(census.queues.end(), {injection, sources});
    return census;
  }
};

class CutThroughModel final : public RouterModel {
 public:
  CutThroughModel(const CutThroughDesign& design, const NetworkConfig& config)
      : design_(design), config_(config) {}

  [[nodiscard]] RouterTraits traits() const override {
    return {
        .description = "cut-through routers",
        .buffers_inputs = false,
        .vcs = 1,
        .buffer_flits =
            1.0 * design_.transit_queue_packets * std::ranges::max(config_.workload.all_flits()),
        .bytes_per_port = 900 + double{sizeof(Packet)} * std::max(design_.transit_queue_packets,
                                                                  design_.injection_queue_packets),
        .keeps_bubbles = design_.bubble};
  }

  void check(const Settings& settings) const override {
    if (design_.routing->least_vcs() > 1) {
      settings.refuse(
          "router.routing",
          fmt::format("{} needs {} virtual channels; set router.kind=virtual-channel",
                      settings.get<std::string>("router.routing"), design_.routing->least_vcs()));
    }
    const Topology& topology = *design_.topology;
    for (RouterId router = 0; router < topology.routers(); ++router) {
      for (unsigned port = 0; port < topology.ports(router); ++port) {
        if (topology.channel({router, port}).latency_cycles > 1) {
          settings.refuse("router.kind",
                          "a cut-through router's links take one cycle; for longer ones, set "
                          "router.kind=virtual-channel");
        }
      }
    }
  }

  // A hop takes two reactions, the two ends about five.
  [[nodiscard]] Trip trip(const Packet& packet,
                          const std::vector<RouterPort>& path) const override {
    const auto hops = static_cast<std::uint32_t>(path.size() - 1);
    return {cut_through_zero_load_cycles(hops, packet.flits), 2.0 * hops + 5, path.size()};
  }

  [[nodiscard]] std::unique_ptr<const Fabric> make_fabric(
      const std::shared_ptr<const Tally<PacketStatistics>>& statistics) const override {
    return std::make_unique<CutThroughFabric>(design_, config_, statistics);
  }

  [[nodiscard]] RouterParameters for_messages() const override { return design_; }

 private:
  const CutThroughDesign& design_;
  const NetworkConfig& config_;
};

}  // namespace

Census census_of(const CutThroughNetwork& network, const Simulation& simulation) {
  Census census{.cycle = simulation.now(), .queues = {{"transit", "packets"}}};
  for (const CutThroughRouter* router : network.routers()) {
    if (router == nullptr || !simulation.holds(*router)) {
      continue;
    }
    const CutThroughRouterState& state = simulation.state(*router);
    for (const CutThroughRouterState::Exit& exit : state.exits()) {
      if (exit.to == Channel::To::router) {
        count_queue(exit.queue, census.queues[0], census);
        census.flit_hops += exit.port.flits_sent(census.cycle);
      }
    }
    census.in_flight -= state.packets_still_upstream(census.cycle);
  }
  return census;
}

Activity activity_of(const CutThroughNetwork& network, const Simulation& simulation) {
  Activity found;
  for (RouterId id = 0; id < network.routers().size(); ++id) {
    const CutThroughRouter* router = network.routers()[id];
    std::uint64_t& occupied = found.occupied_cycles.emplace_back();
    for (unsigned port = 0; port < network.topology().ports(id); ++port) {
      const auto* exit = router != nullptr && simulation.holds(*router)
                             ? &simulation.state(*router).exits()[port]
                             : nullptr;
      found.output_flits.push_back(exit != nullptr ? exit->port.flits_sent(simulation.now()) : 0);
      occupied += exit != nullptr ? exit->queue.occupied_cycles(simulation.now()) : 0;
    }
  }
  return found;
}

std::unique_ptr<const RouterModel> model_of(const CutThroughDesign& design,
                                            const NetworkConfig& config) {
  return std::make_unique<CutThroughModel>(design, config);
}

RouterParameters read_cut_through(const Topology& topology, const Workload& /*workload*/,
                                  const Settings& settings) {
  CutThroughDesign design;
  design.transit_queue_packets = settings.get<std::uint32_t>("router.transit_queue");
  design.injection_queue_packets = settings.get<std::uint32_t>("router.injection_queue");
  design.bubble = settings.get<bool>("router.bubble");
  if (topology.ring_input({0, 0}) && design.bubble && design.transit_queue_packets < 2) {
    settings.refuse(
        "router.transit_queue",
        "the bubble rule needs at least 2 packets; raise it, or set router.bubble=false");
  }
  return design;
}

}  // namespace flitloom::detail
