// A Fabric of router modules, with an endpoint at each node.
#include <fmt/core.h>

#include <flitloom/hw/endpoint/detail/plain_port.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <flitloom/testbench/described/detail/network.hpp>
#include <flitloom/testbench/tasks/detail/dispatcher.hpp>
#include <flitloom/testbench/tasks/detail/endpoint_node.hpp>
#include <numeric>

#include "network/report/endpoint_results.hpp"
#include "network/run/side_by_side.hpp"

namespace flitloom::detail {
namespace {

/// Longer than any flit or credit can be under way without a node or a link having moved.
Cycle quiet_cycles(const VcDesign& design) {
  const Topology& topology = *design.topology;
  Cycle longest = 0;
  for (RouterId router = 0; router < topology.routers(); ++router) {
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      longest = std::max<Cycle>(longest, topology.channel({router, port}).latency_cycles);
    }
  }
  return 8 * (longest + design.pipeline_cycles() + design.credit_cycles);
}

template <class Network, class Port>
class EndpointFabric final : public Fabric {
 public:
  EndpointFabric(const typename Port::Design& design, const NetworkConfig& config,
                 const Statistics& statistics)
      : parts_(design, config),
        setting_{config.endpoints, config.workload, config.topology().nodes(), statistics,
                 config.logs_deliveries ? std::make_shared<Tally<DeliveryLog>>() : nullptr} {
    deliveries = setting_.deliveries;
    if constexpr (std::is_same_v<Network, DescribedRtl>) {
      rtl = &parts_.networks[0];
    }
    for (NodeId id = 0; id < setting_.nodes; ++id) {
      auto& node = make_permanent<Node>(fmt::format("node_{}", id).c_str(), setting_,
                                        *parts_.networks[0].design(), id);
      for (Network& network : parts_.networks) {
        network.attach(id, node);
        if constexpr (can_hold_back) {
          if (node.ports.answers) {
            network.attach_answers(id, *node.ports.answers);
          }
        }
      }
      node.notes(notes_);
      nodes_.push_back(&node);
    }
    if (config.endpoints->tasks) {
      auto& made = make_permanent<TaskDispatcher>("dispatcher", config.endpoints);
      made.nodes(notes_);
      if (const auto position = config.topology().position(0)) {
        made.place(*position);
      }
      tasks_ = &made;
    }
  }

  [[nodiscard]] Census census(const Simulation& simulation) const override {
    Census census = parts_.census(simulation);
    QueueCensus sources{"source", "packets"};
    std::uint64_t balance = 0;
    for_each_node(simulation, [&](NodeId /*id*/, const State& node) {
      count_source_queue(node.queue(), node.peak_queue(), sources, census);
      balance += node.packet_balance();
    });
    census.in_flight = balance;  // A copy of a multicast counts before any router has made it.
    census.queues.push_back(sources);
    return census;
  }

  [[nodiscard]] std::vector<std::string> find_deadlock(
      const Simulation& simulation) const override {
    return parts_.find_deadlock(simulation);
  }

  [[nodiscard]] std::vector<SourceBacklog> backlogs(const Simulation& simulation) const override {
    std::vector<SourceBacklog> found;
    for_each_node(simulation, [&](NodeId id, const State& node) {
      if (tasks_ != nullptr || setting_.traffic->initiators[id]) {
        found.push_back(node.backlog());
      }
    });
    return found;
  }

  [[nodiscard]] Activity activity(const Simulation& simulation) const override {
    return parts_.activity(simulation);
  }

  void view_buffers(const Simulation& simulation,
                    const Fabric::BufferVisitor& visit) const override {
    parts_.view_buffers(simulation, visit);
  }

  [[nodiscard]] bool has_work(const Simulation& simulation) const override {
    bool found = false;
    if (tasks_ == nullptr) {
      for_each_node(simulation, [&](NodeId /*id*/, const State& node) {
        found = found || node.has_open_requests();
      });
    } else if (simulation.holds(*tasks_)) {
      found = !simulation.state(*tasks_).scheduler->has_finished();
    }
    return sum_over_ranks(simulation, found ? 1 : 0) > 0;
  }

  // If nothing has moved for long and no node waits for a time, nothing will move again.
  [[nodiscard]] std::vector<std::string> find_standstill(const Simulation& simulation,
                                                         Standstill& watch) const override {
    if constexpr (can_hold_back) {
      const Census now = census(simulation);
      std::uint64_t moves = now.flit_hops;
      std::uint64_t awake = 0;
      std::vector<NodeId> full;
      for_each_node(simulation, [&](NodeId id, const State& node) {
        moves += node.port.last_move();
        awake += node.sleeps() ? 0U : 1U;
        full.resize(full.size() + (node.port.holds_back(node.endpoint) ? 1 : 0), id);
      });
      moves = sum_over_ranks(simulation, moves);
      if (moves != watch.moves || sum_over_ranks(simulation, awake) > 0 ||
          sum_over_ranks(simulation, now.in_flight) == 0) {
        watch = {moves, simulation.now()};
      } else if (std::ranges::all_of(parts_.networks, [&](const Network& network) {
                   return simulation.now() - watch.since > quiet_cycles(*network.design());
                 })) {
        return names_of_queues(simulation.ranks().join(full));
      }
    }
    return {};
  }

  void begin_measuring(Simulation& simulation) const override {
    simulation.update(setting_.transfers, [](TransferStatistics& own) { own = {}; });
  }

  [[nodiscard]] std::shared_ptr<const EndpointResults> endpoint_results(
      const Simulation& simulation) const override {
    const bool here = tasks_ != nullptr && simulation.holds(*tasks_);
    auto found = std::make_shared<EndpointResults>(
        EndpointResults{simulation.total(setting_.transfers),
                        simulation.ranks().join(here ? simulation.state(*tasks_).scheduler->times()
                                                     : std::vector<TaskTimes>())});
    Digest digest;
    for (TaskId id = 0; const TaskTimes& times : found->times) {
      digest.add({id++, times.ready, times.started, times.finished});
      found->last_finish =
          std::max(found->last_finish, times.finished == never ? 0 : times.finished);
    }
    found->digest = digest.value();
    return found;
  }

 private:
  using Node = EndpointNode<Port>;
  using State = EndpointNodeState<Port>;
  static constexpr bool can_hold_back = std::is_same_v<Port, VcEndpointPort>;

  template <class Visit>
  void for_each_node(const Simulation& simulation, Visit visit) const {
    for (NodeId id = 0; id < nodes_.size(); ++id) {
      if (simulation.holds(*nodes_[id])) {
        visit(id, simulation.state(*nodes_[id]));
      }
    }
  }

  static std::uint64_t sum_over_ranks(const Simulation& simulation, std::uint64_t own) {
    const std::vector<std::uint64_t> all = simulation.ranks().gather(own);
    return std::accumulate(all.begin(), all.end(), std::uint64_t{0});
  }

  static std::vector<std::string> names_of_queues(std::vector<NodeId> full) {
    std::ranges::sort(full);
    std::vector<std::string> names;
    std::ranges::transform(full, std::back_inserter(names),
                           [](NodeId id) { return fmt::format("node_{}.request_queue", id); });
    return names.empty() ? std::vector<std::string>{"the channels of a tree"} : names;
  }

  SideBySide<Network> parts_;
  EndpointSetting setting_;
  Exchange<EndpointNote> notes_;
  std::vector<const Node*> nodes_;
  const TaskDispatcher* tasks_ = nullptr;
};

template <class Network>
using PlainEndpointFabric = EndpointFabric<Network, PlainEndpointPort<typename Network::Interface>>;

}  // namespace

std::unique_ptr<const Fabric> make_endpoint_fabric(const NetworkConfig& config,
                                                   const Fabric::Statistics& statistics) {
  if (config.described) {
    return std::make_unique<PlainEndpointFabric<DescribedRtl>>(*config.described, config,
                                                               statistics);
  }
  if (config.own_routers) {
    return std::make_unique<PlainEndpointFabric<FlitNetwork>>(*config.own_routers, config,
                                                              statistics);
  }
  if (const auto* design = std::get_if<CutThroughDesign>(&config.design)) {
    return std::make_unique<PlainEndpointFabric<CutThroughNetwork>>(*design, config, statistics);
  }
  VcDesign design = std::get<VcDesign>(config.design);
  design.counts_channels = config.details;
  return std::make_unique<EndpointFabric<VcNetwork, VcEndpointPort>>(design, config, statistics);
}

}  // namespace flitloom::detail
