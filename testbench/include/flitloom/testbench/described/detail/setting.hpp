// All that a run of a user's RTL needs, and all that it leaves behind.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/rtl/detail/wired_routers.hpp>
#include <optional>

namespace flitloom::detail {

struct DescribedSetting {
  std::shared_ptr<DescribedNetwork> network;
  std::shared_ptr<const Topology> topology;
  std::shared_ptr<const Routing> routing;  ///< What the configuration says.
  unsigned routing_vcs = 1;
  std::uint64_t seed = 1;
  double stalls = 0;  ///< The share of cycles in which a node takes no flit, or returns no credit.
  Cycle starvation_cycles = 100'000;
  std::set<RouterId> traced_routers{};
  Cycle first_traced_cycle = 0;
  Cycle traced_cycles = 0;
  bool pauses = false;  ///< Now and then, all nodes keep their credits until the network is full.
  RtlDisturbances disturbances{};
};

/// A packet, and the cycle from which its node offered it.
struct Stimulus {
  Cycle cycle;
  NodeId source;
  NodeId destination;
  std::uint16_t flits;
};

struct DescribedFailure {
  Cycle cycle;
  RtlFault fault;
  std::vector<std::string> stuck{};  ///< Of a deadlock: the packets that do not move.
};

}  // namespace flitloom::detail
