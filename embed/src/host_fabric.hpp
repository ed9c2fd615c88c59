// The routers of one subnetwork, with a host's nodes at their ends.
#pragma once

#include <flitloom/kernel/simulation.hpp>
#include <flitloom/platforms/network/results.hpp>
#include <memory>

#include "host_queues.hpp"

namespace flitloom::embed::detail {

struct RouterTotals {
  const char* queue_kind;
  const char* unit;
  VcCensus census;  ///< Cut-through routers count their transit queues as its buffers.
};

class HostFabric {
 public:
  HostFabric() = default;
  HostFabric(const HostFabric&) = delete;
  HostFabric& operator=(const HostFabric&) = delete;
  virtual ~HostFabric() = default;

  /// Once the states have been made.
  virtual void start(const Simulation& /*simulation*/) const {}

  [[nodiscard]] virtual RouterTotals totals(const Simulation& simulation) const = 0;

  /// The names of a cycle of blocked queues, if there is one.
  [[nodiscard]] virtual std::vector<std::string> find_deadlock(
      const Simulation& simulation) const = 0;
};

/// Its modules are permanent, and children of the one that is being constructed.
std::unique_ptr<const HostFabric> make_host_fabric(const NetworkConfig& config, unsigned subnetwork,
                                                   HostQueues& queues);

}  // namespace flitloom::embed::detail
