// How a node is named for people.
#pragma once

#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {

/// Such as "node 16 (memory)". Only endpoints have groups.
inline std::string node_text(const NetworkConfig& config, NodeId node) {
  return config.plan->endpoints ? config.plan->endpoints->node_text(node)
                                : "node " + std::to_string(node);
}

}  // namespace flitloom::detail
