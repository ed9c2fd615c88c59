// Virtual-channel networks whose nodes are simulated in groups: in tiles together with their
// routers, or in a bank beside each router module.
#include <fmt/core.h>

#include <flitloom/kernel/permanent.hpp>
#include <flitloom/testbench/detail/traffic_group.hpp>

#include "network/run/side_by_side.hpp"

namespace flitloom::detail {
namespace {

template <class Interfaces>
class GroupedFabric : public Fabric {
 public:
  [[nodiscard]] std::vector<SourceBacklog> backlogs(const Simulation& simulation) const final {
    std::vector<SourceBacklog> found;
    for (const Group* group : groups_) {
      if (simulation.holds(*group)) {
        std::ranges::transform(simulation.state(*group).sources(), std::back_inserter(found),
                               &TrafficSource::backlog);
      }
    }
    return found;
  }

 protected:
  using Group = TrafficGroup<Interfaces>;

  GroupedFabric(const VcDesign& design, const NetworkConfig& config, const Statistics& statistics)
      : setting_(
            make_setting<VcInterface>(std::make_shared<VcDesign>(design), config, statistics)) {}

  /// One of `count`. The dispatcher of a trace follows them all.
  Group& add_group(const char* kind, std::size_t number, std::size_t count,
                   std::span<const NodeId> nodes,
                   std::function<Interfaces(Setup&, const Group&)> make_interfaces) {
    auto& group = make_permanent<Group>(fmt::format("{}_{}", kind, number).c_str(),
                                        typename Group::Parameters{{nodes.begin(), nodes.end()},
                                                                   std::move(make_interfaces),
                                                                   setting_,
                                                                   static_cast<Address>(count)});
    groups_.push_back(&group);
    if (group.dispatcher) {
      (*group.dispatcher)(exchange_);
    }
    return group;
  }

  void add_dispatcher() {
    if (const std::shared_ptr<const Trace>& trace = setting_->workload.trace) {
      std::vector<Address> addresses(setting_->design->topology->nodes());
      for (Address address = 0; address < groups_.size(); ++address) {
        for (const NodeId node : groups_[address]->parameters.nodes) {
          addresses[node] = address;
        }
      }
      make_dispatcher(*trace, groups_[0]->position()).set_addresses(std::move(addresses));
    }
  }

  [[nodiscard]] Census census_with_sources(Census census, const Simulation& simulation) const {
    QueueCensus sources{"source", "packets"};
    for (const Group* group : groups_) {
      if (simulation.holds(*group)) {
        for (const TrafficSource& source : simulation.state(*group).sources()) {
          count_source_queue(source.queue(), source.peak_queue(), sources, census);
        }
      }
    }
    census.queues.push_back(sources);
    return census;
  }

  /// With null for those of other ranks.
  [[nodiscard]] std::vector<const Interfaces*> states(const Simulation& simulation) const {
    std::vector<const Interfaces*> found;
    found.reserve(groups_.size());
    for (const Group* group : groups_) {
      found.push_back(simulation.holds(*group) ? &simulation.state(*group).interfaces() : nullptr);
    }
    return found;
  }

 private:
  std::shared_ptr<const TrafficSetting<VcInterface>> setting_;
  std::vector<const Group*> groups_;
};

/// Tiles are few, so every rank builds the modules of all. It holds the states of its own.
class TiledFabric final : public GroupedFabric<Tile> {
 public:
  TiledFabric(const VcDesign& design, const TileOptions& options, const NetworkConfig& config,
              const Statistics& statistics)
      : GroupedFabric(design, config, statistics), network_("network", design, options) {
    for (std::uint32_t index = 0; index < network_.tiles(); ++index) {
      Group& tile = add_group("tile", index, network_.tiles(), network_.nodes(index),
                              [this, index](Setup& setup, const Group& group) {
                                return network_.make_tile(setup, index, group.network);
                              });
      network_.attach(index, tile, tile.network);
    }
    add_dispatcher();
  }

  [[nodiscard]] Census census(const Simulation& simulation) const override {
    return census_with_sources(census_of(network_.census(states(simulation)), simulation.now()),
                               simulation);
  }

  [[nodiscard]] std::vector<std::string> find_deadlock(
      const Simulation& simulation) const override {
    return channel_names(*network_.design().topology,
                         network_.find_deadlock(states(simulation), simulation.ranks()));
  }

  [[nodiscard]] Activity activity(const Simulation& simulation) const override {
    return network_.activity(states(simulation));
  }

  void view_buffers(const Simulation& simulation,
                    const Fabric::BufferVisitor& visit) const override {
    network_.view_buffers(states(simulation), [&](const BufferView& view) { visit(view, 0); });
  }

 private:
  TiledNetwork network_;
};

/// `Bank` is a VcInterfaceBank or a SubnetworkBank.
template <class Bank>
class BankedFabric final : public GroupedFabric<Bank> {
 public:
  BankedFabric(const VcDesign& design, const NetworkConfig& config,
               const Fabric::Statistics& statistics)
      : GroupedFabric<Bank>(design, config, statistics),
        subnetworks_(config.subnetworks),
        parts_(design, config) {
    const auto at_router = nodes_by_router(parts_.networks[0]);
    for (const auto& [router, nodes] : at_router) {
      TrafficGroup<Bank>& bank =
          this->add_group("nodes", router, at_router.size(), nodes,
                          [this](Setup& setup, const TrafficGroup<Bank>& group) {
                            return make_bank(setup, group);
                          });
      for (VcNetwork& network : parts_.networks) {
        for (const NodeId node : nodes) {
          network.attach(node, bank);
        }
      }
    }
    this->add_dispatcher();
  }

  [[nodiscard]] Census census(const Simulation& simulation) const override {
    Census census = this->census_with_sources(parts_.census(simulation), simulation);
    for (const Bank* bank : this->states(simulation)) {
      census.in_flight += bank != nullptr ? bank->packet_balance() : 0;
    }
    return census;
  }

  [[nodiscard]] std::vector<std::string> find_deadlock(
      const Simulation& simulation) const override {
    return parts_.find_deadlock(simulation);
  }

  [[nodiscard]] Activity activity(const Simulation& simulation) const override {
    return parts_.activity(simulation);
  }

  void view_buffers(const Simulation& simulation,
                    const Fabric::BufferVisitor& visit) const override {
    parts_.view_buffers(simulation, visit);
  }

 private:
  Bank make_bank(Setup& setup, const TrafficGroup<Bank>& group) const {
    const VcDesign& design = *parts_.networks[0].design();
    if constexpr (std::is_same_v<Bank, SubnetworkBank>) {
      return {setup, group.network, design, group.parameters.nodes, subnetworks_};
    } else {
      return {setup, group.network, design, group.parameters.nodes};
    }
  }

  Subnetworks subnetworks_;
  SideBySide<VcNetwork> parts_;
};

}  // namespace

std::unique_ptr<const Fabric> make_grouped_fabric(
    const VcDesign& design, const NetworkConfig& config,
    const std::shared_ptr<const Tally<PacketStatistics>>& statistics) {
  if (config.tiles) {
    return std::make_unique<TiledFabric>(design, *config.tiles, config, statistics);
  }
  if (is_mixed(config)) {
    return std::make_unique<BankedFabric<SubnetworkBank>>(design, config, statistics);
  }
  return std::make_unique<BankedFabric<VcInterfaceBank>>(design, config, statistics);
}

}  // namespace flitloom::detail
