// The outputs by which a packet may leave a router of a user's RTL.
#pragma once

#include <flitloom/testbench/described/detail/setting.hpp>

namespace flitloom::detail {

class RouteRules {
 public:
  explicit RouteRules(const DescribedSetting& setting);

  /// A bit for each. Call it once for each packet and router.
  std::uint64_t allowed_outputs(RouterPort input, Packet& packet);

  /// The fewest links between a router and a node's router.
  unsigned distance(RouterId router, NodeId node) { return ways_to(node)[router].distance; }

 private:
  struct Way {
    std::uint64_t outputs = 0;  ///< Those on shortest paths.
    unsigned distance = ~0U;
  };

  const std::vector<Way>& ways_to(NodeId node);

  const DescribedSetting& setting_;
  RtlRules::Routes routes_;
  std::vector<std::vector<RouterPort>> feeders_;  // By router, the outputs that lead to it.
  std::vector<std::vector<Way>> ways_;            // By node and router, once they are needed.
  std::size_t kept_ways_ = 0;
  RandomStream random_{0, "routes"};
};

}  // namespace flitloom::detail
