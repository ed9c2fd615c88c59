#include "network/router_graph.hpp"

#include <utility>

namespace flitloom::detail {

RouterGraph::RouterGraph(const Topology& topology)
    : out(topology.routers()), in(topology.routers()) {
  for (RouterId router = 0; router < routers(); ++router) {
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      if (const Channel channel = topology.channel({router, port});
          channel.to == Channel::To::router) {
        out[router].push_back(static_cast<std::uint32_t>(arcs.size()));
        in[channel.id].push_back(static_cast<std::uint32_t>(arcs.size()));
        arcs.push_back({router, channel.id, port});
      }
    }
  }
  for (NodeId node = 0; node < topology.nodes(); ++node) {
    entries.push_back(topology.entry(node).router);
    exits.push_back(topology.exit(node).router);
  }
}

std::vector<std::uint32_t> RouterGraph::hops_from(std::vector<RouterId> starts) const {
  std::vector<std::uint32_t> hops(routers(), far);
  std::vector<RouterId> queue = std::move(starts);
  for (const RouterId start : queue) {
    hops[start] = 0;
  }
  for (std::size_t at = 0; at < queue.size(); ++at) {
    for (const std::uint32_t arc : out[queue[at]]) {
      if (hops[arcs[arc].to] == far) {
        queue.push_back(arcs[arc].to);
        hops[arcs[arc].to] = hops[queue[at]] + 1;
      }
    }
  }
  return hops;
}

}  // namespace flitloom::detail
