// Routing on any graph, from tables: shortest paths, and up*/down*.
#include <algorithm>
#include <flitloom/hw/routing/algorithms.hpp>
#include <functional>
#include <queue>
#include <vector>

#include "routing/fit.hpp"

namespace flitloom {
namespace {

constexpr std::uint8_t no_port = 0xff;

struct Arc {
  std::uint32_t to;
  std::uint32_t latency_cycles;
  std::uint8_t port;
};
using Arcs = std::vector<std::vector<Arc>>;

Arcs arcs_of(const Topology& topology) {
  detail::check_table_routers(topology);
  Arcs arcs(topology.routers());
  for (RouterId router = 0; router < topology.routers(); ++router) {
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      if (const Channel next = topology.channel({router, port}); next.to == Channel::To::router) {
        arcs[router].push_back({next.id, next.latency_cycles, static_cast<std::uint8_t>(port)});
      }
    }
  }
  return arcs;
}

struct Path {
  Cycle cycles = never;
  std::uint8_t first_port = no_port;
};

/// Dijkstra's algorithm. Among equal paths, the one through the lower-numbered vertex wins. Results
/// depend on that rule, and Boost.Graph leaves ties to its heap.
std::vector<Path> paths_from(const Arcs& arcs, std::uint32_t start) {
  std::vector<Path> paths(arcs.size());
  using Entry = std::pair<Cycle, std::uint32_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  paths[start].cycles = 0;
  for (open.emplace(0, start); !open.empty();) {
    const auto [cycles, at] = open.top();
    open.pop();
    for (const Arc& arc : arcs[at]) {
      if (cycles + arc.latency_cycles < paths[arc.to].cycles) {
        paths[arc.to] = {cycles + arc.latency_cycles,
                         at == start ? arc.port : paths[at].first_port};
        open.emplace(paths[arc.to].cycles, arc.to);
      }
    }
  }
  return paths;
}

/// The first port of the quickest path from each vertex to each router. A graph may have several
/// vertices for a router; vertex v stands for router v modulo the number of routers.
class PortTable {
 public:
  PortTable(const Topology& topology, const Arcs& arcs)
      : routers_(topology.routers()), ports_(arcs.size() * routers_, no_port) {
    for (std::uint32_t start = 0; start < arcs.size(); ++start) {
      const std::vector<Path> paths = paths_from(arcs, start);
      for (RouterId router = 0; router < routers_; ++router) {
        const Path* best = &paths[router];
        for (std::size_t twin = router + routers_; twin < arcs.size(); twin += routers_) {
          best = paths[twin].cycles < best->cycles ? &paths[twin] : best;
        }
        ports_[start * routers_ + router] = best->first_port;
      }
    }
    std::vector<bool> checked(routers_);
    for (NodeId node = 0; node < topology.nodes(); ++node) {
      exits_.push_back(topology.exit(node));
    }
    for (NodeId source = 0; source < topology.nodes(); ++source) {
      if (const RouterId first = topology.entry(source).router; !checked[first]) {
        checked[first] = true;
        check_reach(topology, first, source);
      }
    }
  }

  [[nodiscard]] unsigned port(RouterId router, unsigned copy, NodeId destination) const {
    const RouterPort exit = exits_[destination];
    return router == exit.router ? exit.port
                                 : ports_[(copy * routers_ + router) * routers_ + exit.router];
  }

 private:
  void check_reach(const Topology& topology, RouterId first, NodeId source) const {
    for (NodeId destination = 0; destination < exits_.size(); ++destination) {
      if (port(first, 0, destination) == no_port) {
        detail::refuse_disconnected(topology, source, destination);
      }
    }
  }

  std::size_t routers_;
  std::vector<std::uint8_t> ports_;
  std::vector<RouterPort> exits_;
};

class ShortestPaths final : public FixedRouting {
 public:
  explicit ShortestPaths(const Topology& topology) : table_(topology, arcs_of(topology)) {}

  [[nodiscard]] unsigned port(RouterId router, const Packet& packet) const override {
    return table_.port(router, 0, packet.destination);
  }

 private:
  PortTable table_;
};

/// A link leads up if it leads towards the root, node 0's router, or to a lower number at the same
/// distance. No packet goes up after it has gone down, which Packet::phase records.
class UpDown final : public Routing {
 public:
  explicit UpDown(const Topology& topology)
      : down_ports_(topology.routers()), table_(topology, legal_arcs(topology)) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const unsigned port = table_.port(hop.router, packet.phase, packet.destination);
    packet.set_phase(down_ports_[hop.router] >> port & 1U);
    return Choices::only(port, hop.vcs);
  }

 private:
  /// Two vertices for each router: before and after the first link down.
  Arcs legal_arcs(const Topology& topology) {
    const Arcs links = arcs_of(topology);
    const std::vector<Path> depths = paths_from(links, topology.entry(0).router);
    const RouterId routers = topology.routers();
    Arcs arcs(2 * links.size());
    for (RouterId from = 0; from < routers; ++from) {
      for (Arc arc : links[from]) {
        if (std::ranges::find(links[arc.to], from, &Arc::to) == links[arc.to].end()) {
          detail::refuse_topology(topology, "links that lead both ways");
        }
        if (std::pair(depths[arc.to].cycles, arc.to) > std::pair(depths[from].cycles, from)) {
          down_ports_[from] |= detail::bit(arc.port);
          arc.to += routers;
          arcs[routers + from].push_back(arc);
        }
        arcs[from].push_back(arc);
      }
    }
    return arcs;
  }

  std::vector<std::uint64_t> down_ports_;
  PortTable table_;
};

}  // namespace

std::shared_ptr<const Routing> make_shortest_paths(const std::shared_ptr<const Topology>& topology,
                                                   const RoutingOptions& /*unused*/) {
  return std::make_shared<ShortestPaths>(*topology);
}

std::shared_ptr<const Routing> make_up_down(const std::shared_ptr<const Topology>& topology,
                                            const RoutingOptions& /*unused*/) {
  return std::make_shared<UpDown>(*topology);
}

}  // namespace flitloom
