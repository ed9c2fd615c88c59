// The nodes of synthetic traffic and of traces.
#include <flitloom/hw/port/detail/modules.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/described/detail/network.hpp>
#include <flitloom/testbench/detail/traffic_group.hpp>
#include <flitloom/testbench/traffic_node.hpp>

#include "network/sources/nodes.hpp"

namespace flitloom::detail {
namespace {

class PacketNodes : public Nodes {
 public:
  [[nodiscard]] bool has_work(const Simulation& simulation,
                              const PacketCounts& so_far) const final {
    if (dispatcher_ == nullptr) {
      return false;
    }
    const TraceDispatcher::Progress progress = simulation.total(dispatcher_->progress);
    return progress.ended == 0 || so_far.generated < progress.packets;
  }

 protected:
  template <class Interface>
  static std::shared_ptr<const TrafficSetting<Interface>> make_setting(
      std::shared_ptr<const typename Interface::Design> design, const NetworkConfig& config,
      const Tallies& tallies) {
    TrafficSetting<Interface> setting{
        std::move(design),  config.workload,     tallies.statistics, tallies.log, {},
        tallies.deliveries, !config.verification};
    if (const std::shared_ptr<const Trace>& trace = config.workload.trace) {
      for (const ListedPacket& packet : TraceDispatcher::first_packets(*trace)) {
        setting.first_packets.emplace(packet.source, packet);
      }
    }
    return std::make_shared<TrafficSetting<Interface>>(std::move(setting));
  }

  /// Call it after making the components that hold the nodes.
  TraceDispatcher& add_dispatcher(const Trace& trace, const Tallies& tallies,
                                  const std::optional<Position>& position) {
    auto& made = make_permanent<TraceDispatcher>("dispatcher", trace, tallies.deliveries);
    made.nodes(exchange_);
    if (position) {
      made.place(*position);
    }
    dispatcher_ = &made;
    return made;
  }

  TraceExchange exchange_;

 private:
  const TraceDispatcher* dispatcher_ = nullptr;
};

/// Behind the ports of any network.
class GroupedNodes final : public PacketNodes {
 public:
  GroupedNodes(const NetworkConfig& config, Routers& routers, const Tallies& tallies)
      : routers_(routers) {
    const auto topology =
        std::visit([](const auto& design) { return design.topology; }, config.design);
    const auto setting = make_setting<PortSender>(
        std::make_shared<PortSender::Design>(PortSender::Design{topology, config.subnetworks}),
        config, tallies);
    routers.populate(
        [&](NodeGroup& group) { return connect_traffic(group, routers, setting, exchange_); },
        true);
    if (const std::shared_ptr<const Trace>& trace = config.workload.trace) {
      std::vector<Address> addresses(routers.places().size());
      std::ranges::transform(routers.places(), addresses.begin(), &Routers::Place::group);
      add_dispatcher(*trace, tallies, routers.groups()[0]->component().position())
          .set_addresses(std::move(addresses));
    }
  }

  [[nodiscard]] Census census(const Simulation& simulation) const override {
    Census census = routers_.census_with_ports(simulation);
    census.queues.push_back({"source", "packets"});
    for_each_source(simulation, [&](const TrafficSource& source) {
      count_source_queue(source.queue(), source.peak_queue(), census);
    });
    routers_.for_each_held(simulation, [&](const NodeGroup& /*group*/, const GroupState& state) {
      census.in_flight += staying_packets(*state.source);
    });
    return census;
  }

  [[nodiscard]] std::vector<SourceBacklog> backlogs(const Simulation& simulation) const override {
    std::vector<SourceBacklog> found;
    for_each_source(simulation,
                    [&](const TrafficSource& source) { found.push_back(source.backlog()); });
    return found;
  }

 private:
  template <class Visit>
  void for_each_source(const Simulation& simulation, Visit visit) const {
    routers_.for_each_held(simulation, [&](const NodeGroup& /*group*/, const GroupState& state) {
      std::ranges::for_each(traffic_sources(*state.source), visit);
    });
  }

  const Routers& routers_;
};

/// The same results from a TrafficNode at each end of one network of modules. Its source and its
/// interface are inlined into one reaction, which is quicker than a group of one node.
template <class Network>
class LoneNodes final : public PacketNodes {
 public:
  using Interface = typename Network::Interface;

  LoneNodes(const NetworkConfig& config, const Modules<Network>& routers, const Tallies& tallies)
      : routers_(routers) {
    Network& network = *routers.networks[0];
    const auto setting = make_setting<Interface>(network.design(), config, tallies);
    const std::shared_ptr<const Trace>& trace = config.workload.trace;
    for (NodeId id = 0; id < network.topology().nodes(); ++id) {
      if (!network.holds(id)) {
        continue;
      }
      auto& node = make_permanent<TrafficNode<Interface>>(("node_" + std::to_string(id)).c_str(),
                                                          setting, id);
      network.attach(id, node);
      nodes_.push_back(&node);
      if (trace) {
        (*node.dispatcher)(exchange_);
      }
    }
    if (trace) {
      add_dispatcher(*trace, tallies, network.topology().position(0));
    }
  }

  [[nodiscard]] Census census(const Simulation& simulation) const override {
    Census census = routers_.census(simulation);
    census.queues.push_back({"source", "packets"});
    for (const TrafficNode<Interface>* node : nodes_) {
      if (simulation.holds(*node)) {
        const TrafficNodeState<Interface>& state = simulation.state(*node);
        count_source_queue(state.source_queue(), state.peak_source_queue(), census);
        count_interface(state.interface(), census);
      }
    }
    return census;
  }

  [[nodiscard]] std::vector<SourceBacklog> backlogs(const Simulation& simulation) const override {
    std::vector<SourceBacklog> found;
    for (const TrafficNode<Interface>* node : nodes_) {
      if (simulation.holds(*node)) {
        found.push_back(simulation.state(*node).backlog());
      }
    }
    return found;
  }

 private:
  const Routers& routers_;
  std::vector<const TrafficNode<Interface>*> nodes_;
};

/// Null unless the routers are modules of one of those types.
template <class Network, class... Others>
std::unique_ptr<const Nodes> make_lone_nodes(const NetworkConfig& config, Routers& routers,
                                             const Tallies& tallies) {
  if (const auto* modules = dynamic_cast<Modules<Network>*>(&routers)) {
    return std::make_unique<LoneNodes<Network>>(config, *modules, tallies);
  }
  if constexpr (sizeof...(Others) > 0) {
    return make_lone_nodes<Others...>(config, routers, tallies);
  }
  return nullptr;
}

}  // namespace

std::unique_ptr<const Nodes> make_packet_nodes(const NetworkConfig& config, Routers& routers,
                                               const Tallies& tallies) {
  if (!config.plan->banks_nodes && config.subnetworks.count == 1 &&
      config.workload.classes.empty() && config.workload.loops_back &&
      config.plan->regulators.empty()) {
    if (auto lone = make_lone_nodes<CutThroughNetwork, VcNetwork, FlitNetwork, DescribedRtl>(
            config, routers, tallies)) {
      return lone;
    }
  }
  return std::make_unique<GroupedNodes>(config, routers, tallies);
}

}  // namespace flitloom::detail
