#include "network/fabric.hpp"

#include <fmt/core.h>

#include <flitloom/hw/routing/path.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <flitloom/testbench/traffic_node.hpp>

#include "network/deadlock.hpp"

namespace flitloom::detail {
namespace {

template <class Network>
class NodesOn : public Fabric {
 public:
  using Interface = typename Network::Interface;

  NodesOn(const typename Interface::Design& design, const NetworkConfig& config,
          const Statistics& statistics)
      : network_("network", design, config.ranks) {
    if (config.verification) {
      verification.emplace(*config.verification, network_);
    }
    const auto setting = make_setting<Interface>(network_.design(), config, statistics);
    const std::shared_ptr<const Trace>& trace = config.workload.trace;
    for (NodeId id = 0; id < network_.topology().nodes(); ++id) {
      if (!network_.holds(id)) {
        continue;
      }
      auto& node =
          make_permanent<TrafficNode<Interface>>(fmt::format("node_{}", id).c_str(), setting, id);
      network_.attach(id, node);
      nodes_.push_back(&node);
      if (trace) {
        (*node.dispatcher)(exchange_);
      }
    }
    if (trace) {
      make_dispatcher(*trace, network_.topology().position(0));
    }
  }

  [[nodiscard]] std::vector<std::string> find_deadlock(const Simulation& simulation) const final {
    return blocked_queues(network_, simulation);
  }

 protected:
  /// Calls `visit(interface)` for each node, and counts the source queues.
  template <class Visit>
  QueueCensus visit_nodes(const Simulation& simulation, Census& census, Visit visit) const {
    QueueCensus sources{"source", "packets"};
    for (const TrafficNode<Interface>* node : nodes_) {
      if (!simulation.holds(*node)) {
        continue;
      }
      const TrafficNodeState<Interface>& state = simulation.state(*node);
      count_source_queue(state.source_queue(), state.peak_source_queue(), sources, census);
      visit(state.interface());
    }
    return sources;
  }

  Network network_;
  std::vector<const TrafficNode<Interface>*> nodes_;
};

class CutThroughFabric final : public NodesOn<CutThroughNetwork> {
 public:
  using NodesOn::NodesOn;

  [[nodiscard]] Census census(const Simulation& simulation) const override {
    Census census{simulation.now()};
    QueueCensus transit{"transit", "packets"};
    QueueCensus injection{"injection", "packets"};
    const auto count = [&](QueueCensus& kind, const TransitQueueState& queue) {
      ++kind.queues;
      kind.occupied_cycles += queue.occupied_cycles(census.cycle);
      kind.peak = std::max<std::uint64_t>(kind.peak, queue.peak_occupied());
      census.in_flight += queue.waiting();
    };
    const QueueCensus sources = visit_nodes(simulation, census, [&](const Interface& interface) {
      count(injection, interface.injection_queue());
      census.in_flight += interface.arriving();
    });
    for (const CutThroughRouter* router : network_.routers()) {
      if (router == nullptr || !simulation.holds(*router)) {
        continue;
      }
      const CutThroughRouterState& state = simulation.state(*router);
      for (const CutThroughRouterState::Exit& exit : state.exits()) {
        if (exit.to == Channel::To::router) {
          count(transit, exit.queue);
          census.flit_hops += exit.port.flits_sent(census.cycle);
        }
      }
      census.in_flight -= state.packets_still_upstream(census.cycle);
    }
    census.queues = {transit, injection, sources};
    return census;
  }

  [[nodiscard]] Activity activity(const Simulation& simulation) const override {
    Activity found;
    for (RouterId id = 0; id < network_.routers().size(); ++id) {
      const CutThroughRouter* router = network_.routers()[id];
      std::uint64_t& occupied = found.occupied_cycles.emplace_back();
      for (unsigned port = 0; port < network_.topology().ports(id); ++port) {
        const auto* exit = router != nullptr && simulation.holds(*router)
                               ? &simulation.state(*router).exits()[port]
                               : nullptr;
        found.output_flits.push_back(exit != nullptr ? exit->port.flits_sent(simulation.now()) : 0);
        occupied += exit != nullptr ? exit->queue.occupied_cycles(simulation.now()) : 0;
      }
    }
    return found;
  }

  // A hop takes two reactions, the two ends about five.
  [[nodiscard]] Trip trip(const Packet& packet, RandomStream& random) const override {
    const CutThroughDesign& design = *network_.design();
    const auto hops = static_cast<std::uint32_t>(
        sample_path(*design.topology, *design.routing, packet, VcRange::of(0, 1), random).size() -
        1);
    return {cut_through_zero_load_cycles(hops, packet.flits), 2.0 * hops + 5};
  }
};

class VcFabric final : public NodesOn<VcNetwork> {
 public:
  using NodesOn::NodesOn;

  [[nodiscard]] Census census(const Simulation& simulation) const override {
    Census census = census_of(network_.census(simulation), simulation.now());
    const QueueCensus sources = visit_nodes(simulation, census, [&](const Interface& interface) {
      census.in_flight += interface.held_packets() + interface.header_balance();
    });
    census.queues.push_back(sources);
    return census;
  }

  [[nodiscard]] Activity activity(const Simulation& simulation) const override {
    return network_.activity(simulation);
  }

  [[nodiscard]] Trip trip(const Packet& packet, RandomStream& random) const override {
    return trip_through(*network_.design(), packet, random);
  }
};

}  // namespace

TraceDispatcher& Fabric::make_dispatcher(const Trace& trace,
                                         const std::optional<Position>& position) {
  auto& made = make_permanent<TraceDispatcher>("dispatcher", trace, deliveries);
  made.nodes(exchange_);
  if (position) {
    made.place(*position);
  }
  dispatcher = &made;
  return made;
}

void count_source_queue(const OccupancyMeter& queue, std::uint64_t peak, QueueCensus& sources,
                        Census& census) {
  ++sources.queues;
  census.in_flight += queue.level();
  sources.occupied_cycles += queue.occupied_cycles(census.cycle);
  sources.peak = std::max(sources.peak, peak);
}

Census census_of(const VcCensus& routers, Cycle now) {
  return {.cycle = now,
          .flit_hops = routers.flit_hops,
          .in_flight = routers.held_packets + routers.header_balance,
          .queues = {{"buffer", "flits", routers.buffers, routers.buffered_flit_cycles,
                      routers.peak_flits}}};
}

// A router reacts to each flit, and to the credits that follow the tail.
Trip trip_through(const VcDesign& design, const Packet& packet, RandomStream& random) {
  const std::vector<RouterPort> path =
      sample_path(*design.topology, *design.routing, packet, design.vcs_for(packet.kind()), random);
  const Cycle serial = design.flow_control == FlowControl::store_and_forward ? packet.flits : 0;
  Cycle cycles = 2U * packet.flits;
  for (const RouterPort& output : path) {
    cycles +=
        design.topology->channel(output).latency_cycles + design.pipeline_cycles() + 1 + serial;
  }
  return {cycles, static_cast<double>((path.size() + 1) * 2 * packet.flits), path.size()};
}

MeanTrip sample_trips(const NetworkConfig& config,
                      const std::function<Trip(const Packet&, RandomStream&)>& trip_of) {
  constexpr int samples = 64;
  const Workload& workload = config.workload;
  workload.check();
  const NodeId nodes = config.topology().nodes();
  RandomStream random(0, "trips");
  MeanTrip mean;
  for (int sample = 0; sample < samples; ++sample) {
    Packet packet{.source = random.below(nodes),
                  .flits = static_cast<std::uint16_t>(std::min(workload.mean_flits(), 65535.0))};
    packet.set_kind(workload.request_reply ? PacketKind::read_request : PacketKind::data);
    packet.destination =
        workload.trace ? random.below(nodes) : workload.destination(packet.source, nodes, random);
    const Trip trip = trip_of(packet, random);
    mean.cycles += static_cast<double>(trip.cycles) / samples;
    mean.reactions += trip.reactions / samples;
    mean.routers += static_cast<double>(trip.routers) / samples;
    mean.longest_cycles = std::max(mean.longest_cycles, trip.cycles);
  }
  return mean;
}

std::unique_ptr<const Fabric> make_fabric(
    const NetworkConfig& config, const std::shared_ptr<const Tally<PacketStatistics>>& statistics) {
  if (const auto* design = std::get_if<VcDesign>(&config.design)) {
    VcDesign wired = *design;
    wired.counts_channels = config.details;
    wired.headers_with_flits = config.verification && config.verification->rtl;
    if (config.tiles || config.banks_nodes) {
      return make_grouped_fabric(wired, config, statistics);
    }
    return std::make_unique<VcFabric>(wired, config, statistics);
  }
  return std::make_unique<CutThroughFabric>(std::get<CutThroughDesign>(config.design), config,
                                            statistics);
}

}  // namespace flitloom::detail
