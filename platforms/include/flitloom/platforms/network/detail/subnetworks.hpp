// How the modules and the blocked queues of subnetworks are named, and how nodes are grouped.
#pragma once

#include <flitloom/hw/virtual_channel/network.hpp>
#include <map>
#include <string>
#include <vector>

namespace flitloom::detail {

/// Random streams follow from it.
inline std::string subnetwork_module(unsigned index) {
  return index == 0 ? "network" : "network_" + std::to_string(index);
}

/// The names of queues, with their subnetwork's in front if there are several.
inline std::vector<std::string> in_subnetwork(std::vector<std::string> queues, std::size_t index,
                                              std::size_t subnetworks) {
  for (std::string& queue : queues) {
    queue.insert(0, subnetworks > 1 ? "subnetwork_" + std::to_string(index) + "." : "");
  }
  return queues;
}

/// This rank's nodes, by the router that they inject into.
inline std::map<RouterId, std::vector<NodeId>> nodes_by_router(const VcNetwork& network) {
  std::map<RouterId, std::vector<NodeId>> found;
  for (NodeId node = 0; node < network.topology().nodes(); ++node) {
    if (network.holds(node)) {
      found[network.topology().entry(node).router].push_back(node);
    }
  }
  return found;
}

}  // namespace flitloom::detail
