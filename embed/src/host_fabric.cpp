#include "host_fabric.hpp"

#include <fmt/core.h>

#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <flitloom/platforms/network/detail/deadlock.hpp>

#include "host_nodes.hpp"

namespace flitloom::embed::detail {
namespace {

using flitloom::detail::blocked_queues;
using flitloom::detail::subnetwork_module;
using flitloom::detail::Tile;
using flitloom::detail::TiledNetwork;
using flitloom::detail::VcInterfaceBank;

template <class Interfaces>
class VcHostFabric : public HostFabric {
 public:
  void start(const Simulation& simulation) const final {
    for (const Nodes* nodes : groups_) {
      nodes->show_senders(simulation);
    }
  }

 protected:
  using Nodes = HostNodes<VcNodesState<Interfaces>>;

  Nodes& add_nodes(HostQueues& queues, NodeGroup& group, typename Nodes::MakeInterfaces make) {
    const std::string name = fmt::format("nodes_{}_{}", group.subnetwork, groups_.size());
    auto& nodes = make_permanent<Nodes>(name.c_str(), queues, group, std::move(make));
    groups_.push_back(&nodes);
    return nodes;
  }

  std::vector<const Nodes*> groups_;
};

class ModuleHostFabric final : public VcHostFabric<VcInterfaceBank> {
 public:
  ModuleHostFabric(const VcDesign& design, unsigned subnetwork, HostQueues& queues)
      : network_(make_permanent<VcNetwork>(subnetwork_module(subnetwork).c_str(), design)) {
    for (const auto& [router, nodes] : flitloom::detail::nodes_by_router(network_)) {
      NodeGroup& group = queues.add_group(subnetwork, nodes);
      Nodes& bank = add_nodes(queues, group, [this, &group](Setup& setup, const VcPorts& ports) {
        return VcInterfaceBank(setup, ports, *network_.design(), group.nodes);
      });
      for (const NodeId node : nodes) {
        network_.attach(node, bank);
      }
    }
  }

  [[nodiscard]] RouterTotals totals(const Simulation& simulation) const override {
    return {"buffer", "flits", network_.census(simulation)};
  }

  [[nodiscard]] std::vector<std::string> find_deadlock(
      const Simulation& simulation) const override {
    return blocked_queues(network_, simulation);
  }

 private:
  VcNetwork& network_;
};

class TiledHostFabric final : public VcHostFabric<Tile> {
 public:
  TiledHostFabric(const VcDesign& design, const flitloom::detail::TileOptions& options,
                  unsigned subnetwork, HostQueues& queues)
      : network_(
            make_permanent<TiledNetwork>(subnetwork_module(subnetwork).c_str(), design, options)) {
    for (std::uint32_t index = 0; index < network_.tiles(); ++index) {
      const std::span<const NodeId> nodes = network_.nodes(index);
      Nodes& tile = add_nodes(queues, queues.add_group(subnetwork, {nodes.begin(), nodes.end()}),
                              [this, index](Setup& setup, const Tile::Ports& ports) {
                                return network_.make_tile(setup, index, ports);
                              });
      network_.attach(index, tile, tile.network);
    }
  }

  [[nodiscard]] RouterTotals totals(const Simulation& simulation) const override {
    return {"buffer", "flits", network_.census(states(simulation))};
  }

  [[nodiscard]] std::vector<std::string> find_deadlock(
      const Simulation& simulation) const override {
    return flitloom::detail::channel_names(*network_.design().topology,
                                           network_.find_deadlock(states(simulation), {}));
  }

 private:
  [[nodiscard]] std::vector<const Tile*> states(const Simulation& simulation) const {
    std::vector<const Tile*> found;
    found.reserve(groups_.size());
    for (const Nodes* tile : groups_) {
      found.push_back(&simulation.state(*tile).interfaces);
    }
    return found;
  }

  TiledNetwork& network_;
};

class CutThroughHostFabric final : public HostFabric {
 public:
  CutThroughHostFabric(const CutThroughDesign& design, HostQueues& queues)
      : network_(make_permanent<CutThroughNetwork>(subnetwork_module(0).c_str(), design)) {
    for (NodeId id = 0; id < queues.nodes(); ++id) {
      network_.attach(id, make_permanent<HostNodes<CutThroughNodeState>>(
                              fmt::format("node_{}", id).c_str(), queues, queues.add_group(0, {id}),
                              [this, id](Setup& setup, const MessageInterfacePorts& ports) {
                                return MessageInterface(setup, ports, *network_.design(), id);
                              }));
    }
  }

  [[nodiscard]] RouterTotals totals(const Simulation& simulation) const override {
    VcCensus census;
    for (const CutThroughRouter* router : network_.routers()) {
      for (const CutThroughRouterState::Exit& exit : simulation.state(*router).exits()) {
        if (exit.to == Channel::To::router) {
          census.merge({.flit_hops = exit.port.flits_sent(simulation.now()),
                        .buffers = 1,
                        .buffered_flit_cycles = exit.queue.occupied_cycles(simulation.now()),
                        .peak_flits = exit.queue.peak_occupied()});
        }
      }
    }
    return {"transit", "packets", census};
  }

  [[nodiscard]] std::vector<std::string> find_deadlock(
      const Simulation& simulation) const override {
    return blocked_queues(network_, simulation);
  }

 private:
  CutThroughNetwork& network_;
};

}  // namespace

std::unique_ptr<const HostFabric> make_host_fabric(const NetworkConfig& config, unsigned subnetwork,
                                                   HostQueues& queues) {
  const auto* design = std::get_if<VcDesign>(&config.design);
  if (design == nullptr) {
    return std::make_unique<CutThroughHostFabric>(std::get<CutThroughDesign>(config.design),
                                                  queues);
  }
  if (config.tiles) {
    return std::make_unique<TiledHostFabric>(*design, *config.tiles, subnetwork, queues);
  }
  return std::make_unique<ModuleHostFabric>(*design, subnetwork, queues);
}

}  // namespace flitloom::embed::detail
