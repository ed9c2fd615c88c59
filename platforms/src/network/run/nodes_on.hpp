// A Fabric of router modules, with one TrafficNode for each node.
#pragma once

#include <fmt/core.h>

#include <flitloom/kernel/permanent.hpp>
#include <flitloom/platforms/network/detail/deadlock.hpp>
#include <flitloom/testbench/traffic_node.hpp>

#include "network/run/fabric.hpp"

namespace flitloom::detail {

template <class Network>
class NodesOn : public Fabric {
 public:
  using Interface = typename Network::Interface;

  NodesOn(const typename Interface::Design& design, const NetworkConfig& config,
          const Statistics& statistics)
      : network_("network", design, config.ranks) {
    if (config.verification) {
      if constexpr (std::is_constructible_v<Verification, VerificationPlan, Network&>) {
        verification.emplace(*config.verification, network_);
      } else {
        throw ModelError("RTL, monitors and waveforms need one of the built-in kinds of router");
      }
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

  [[nodiscard]] std::vector<SourceBacklog> backlogs(const Simulation& simulation) const final {
    std::vector<SourceBacklog> found;
    for (const TrafficNode<Interface>* node : nodes_) {
      if (simulation.holds(*node)) {
        found.push_back(simulation.state(*node).backlog());
      }
    }
    return found;
  }

  [[nodiscard]] Activity activity(const Simulation& simulation) const final {
    return activity_of(network_, simulation);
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

}  // namespace flitloom::detail
