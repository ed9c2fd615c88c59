// The subnetworks of a network, as modules that a Fabric looks at together.
#pragma once

#include <deque>
#include <flitloom/platforms/network/detail/deadlock.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/subnetworks.hpp>

#include "network/run/fabric.hpp"

namespace flitloom::detail {

template <class Network>
class SideBySide {
 public:
  /// `design` is that of the first.
  SideBySide(typename Network::Interface::Design design, const NetworkConfig& config)
      : differ_(!config.parts.empty()) {
    for (unsigned index = 0; index < config.subnetworks.count; ++index) {
      if constexpr (std::is_same_v<Network, VcNetwork>) {
        const VcDesign own = std::get<VcDesign>(subnetwork_config(config, index).design);
        design.topology = own.topology;
        design.routing = own.routing;
        design.trees = own.trees;
        design.hop_logging.first_router += index > 0 ? networks.back().topology().routers() : 0;
      }
      networks.emplace_back(subnetwork_module(index).c_str(), design, config.ranks);
    }
  }

  /// Before the nodes are counted.
  [[nodiscard]] Census census(const Simulation& simulation) const {
    Census all = census_of(networks[0], simulation);
    for (std::size_t index = 1; index < networks.size(); ++index) {
      all.merge(census_of(networks[index], simulation));
    }
    return all;
  }

  [[nodiscard]] std::vector<std::string> find_deadlock(const Simulation& simulation) const {
    std::vector<std::string> cycle;
    for (std::size_t index = 0; index < networks.size() && cycle.empty(); ++index) {
      cycle = in_subnetwork(blocked_queues(networks[index], simulation), index, networks.size());
    }
    return cycle;
  }

  /// The sum of equal subnetworks, and one after the other of those that differ.
  [[nodiscard]] Activity activity(const Simulation& simulation) const {
    Activity all;
    for (const Network& network : networks) {
      const Activity own = activity_of(network, simulation);
      differ_ ? append_activity(all, own) : add_activity(all, own, 1);
    }
    return all;
  }

  void view_buffers(const Simulation& simulation, const Fabric::BufferVisitor& visit) const {
    if constexpr (std::is_same_v<Network, VcNetwork>) {
      for (const VcNetwork& network : networks) {
        network.view_buffers(simulation, [&](const BufferView& view) {
          visit(view, network.design()->hop_logging.first_router);
        });
      }
    }
  }

  std::deque<Network> networks;

 private:
  bool differ_;
};

}  // namespace flitloom::detail
