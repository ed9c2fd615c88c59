#include "routing/path_table.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace flitloom::detail {
namespace {

using GraphArc = RankedGraph::Arc;

constexpr std::uint16_t unreached = 0xffff;

bool is_among(const PortSets& outputs, const GraphArc& arc) {
  return (outputs[arc.from] >> arc.output & 1U) != 0;
}

/// The routers that a search finds along the links that are not `fragile`. Of those that it can
/// add, it takes the one with the least rank, and of equals the one that it found first.
std::vector<RouterId> search_order(const RankedGraph& graph, RouterId root, const PortSets& fragile,
                                   const std::vector<RouterId>& ranks) {
  std::vector<RouterId> order;
  std::multimap<RouterId, RouterId> found = {{0, root}};
  std::vector<bool> seen(graph.routers);
  for (seen[root] = true; !found.empty();) {
    for (const GraphArc& arc :
         graph.out_of(order.emplace_back(found.extract(found.begin()).mapped()))) {
      if (!is_among(fragile, arc) && !seen[arc.to]) {
        seen[arc.to] = true;
        found.emplace(ranks[arc.to], arc.to);
      }
    }
  }
  return order;
}

/// Those that it lacks come last.
std::vector<RouterId> ranks_in(const std::vector<RouterId>& order, RouterId routers) {
  std::vector<RouterId> ranks(routers);
  std::iota(ranks.begin(), ranks.end(), routers);
  for (RouterId rank = 0; rank < order.size(); ++rank) {
    ranks[order[rank]] = rank;
  }
  return ranks;
}

/// Searches backwards from one target at a time.
class BackwardSearch {
 public:
  BackwardSearch(const RankedGraph& graph, const PortSets& dead)
      : hops(graph.routers),
        turns(graph.routers),
        outputs(graph.routers),
        graph_(graph),
        into_(graph.routers),
        reached_(graph.routers + 1) {
    for (const GraphArc& arc : graph.arcs) {
      if (!is_among(dead, arc)) {
        into_[arc.to].push_back(
            {static_cast<std::uint16_t>(arc.from), arc.output, !is_among(graph.up_outputs, arc)});
      }
    }
  }

  /// Returns the routers that have a path, the nearest first. No branch depends on a link, since it
  /// could not be foreseen.
  std::span<const RouterId> run(RouterId target) {
    std::ranges::fill(hops, unreached);
    std::ranges::fill(turns, 0);
    std::ranges::fill(outputs, 0);
    hops[target] = 0;
    RouterId* last = reached_.data();
    *last++ = target;
    for (const RouterId* next = reached_.data(); next != last; ++next) {
      const auto further = static_cast<std::uint16_t>(hops[*next] + 1);
      const unsigned later = turns[*next];
      const bool goes_up = (outputs[*next] & graph_.up_outputs[*next]) != 0;
      for (const auto [from, output, leads_down] : into_[*next]) {
        const std::uint16_t known = hops[from];
        const bool is_shortest = known >= further;
        *last = from;
        last += known == unreached ? 1 : 0;
        hops[from] = std::min(known, further);
        outputs[from] |= std::uint64_t{is_shortest} << output;
        turns[from] = std::max(turns[from], (later + (unsigned{leads_down} & unsigned{goes_up})) &
                                                all_ones_if(unsigned{is_shortest}));
      }
    }
    return {reached_.data(), last};
  }

  // By router.
  std::vector<std::uint16_t> hops;
  std::vector<unsigned> turns;
  PortSets outputs;

 private:
  struct Inbound {
    std::uint16_t from;
    std::uint8_t output;
    bool leads_down;
  };

  const RankedGraph& graph_;
  std::vector<std::vector<Inbound>> into_;
  std::vector<RouterId> reached_;
};

/// Only of the routers that a packet can come to.
void add_dependencies(const RankedGraph& graph, std::span<const RouterId> nearest_first,
                      const PortSets& outputs, LinkDependencies& dependencies) {
  std::vector<bool> is_used = graph.is_start;
  for (std::size_t place = nearest_first.size(); place-- > 0;) {
    for (const GraphArc& arc : graph.out_of(nearest_first[place])) {
      if (is_used[arc.from] && is_among(outputs, arc)) {
        is_used[arc.to] = true;
        dependencies.add(arc, outputs[arc.to]);
      }
    }
  }
}

}  // namespace

RankedGraph::RankedGraph(const Topology& topology, const PortSets& fragile)
    : routers(topology.routers()),
      first_arcs{0},
      up_outputs(routers),
      down_inputs(routers),
      is_start(routers) {
  for (RouterId router = 0; router < routers; ++router) {
    most_ports = std::max(most_ports, topology.ports(router));
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      if (const Channel next = topology.channel({router, port}); next.to == Channel::To::router) {
        arcs.push_back({router, next.id, static_cast<std::uint8_t>(port),
                        static_cast<std::uint8_t>(next.input)});
      } else if (next.to == Channel::To::node && !is_start[router]) {
        is_start[router] = true;
        targets.push_back(router);
      }
    }
    first_arcs.push_back(static_cast<std::uint32_t>(arcs.size()));
  }
  for (NodeId node = 0; node < topology.nodes(); ++node) {
    is_start[topology.entry(node).router] = true;
  }
  const RouterId root = topology.entry(0).router;
  order = search_order(*this, root, PortSets(routers), std::vector<RouterId>(routers));
  order = search_order(*this, root, fragile, ranks_in(order, routers));
  has_root = order.size() == routers && std::ranges::all_of(arcs, [&](const Arc& arc) {
               return std::ranges::count(out_of(arc.to), arc.from, &Arc::to) > 0;
             });
  const std::vector<RouterId> ranks = ranks_in(order, routers);
  for (const Arc& arc : arcs) {
    ranks[arc.to] < ranks[arc.from] ? up_outputs[arc.from] |= bit(arc.output)
                                    : down_inputs[arc.to] |= bit(arc.input);
  }
}

// It strikes out the links that want no other, until none is left or all that are left want some.
void LinkDependencies::search() {
  std::vector<std::uint64_t> wanted = wanted_;
  std::vector<std::vector<std::uint32_t>> into(graph_.routers);
  std::vector<std::uint32_t> struck;
  for (std::uint32_t arc = 0; arc < wanted.size(); ++arc) {
    (wanted[arc] == 0 ? struck : into[graph_.arcs[arc].to]).push_back(arc);
  }
  for (std::size_t next = 0; next < struck.size(); ++next) {
    const GraphArc& free = graph_.arcs[struck[next]];
    for (const std::uint32_t arc : into[free.from]) {
      if (wanted[arc] == bit(free.output)) {
        struck.push_back(arc);
      }
      wanted[arc] &= ~bit(free.output);
    }
  }
  has_cycle_ = struck.size() < wanted.size();
}

PathTable::PathTable(const RankedGraph& graph, const PortSets& dead, LinkDependencies& dependencies)
    : routers_(graph.routers),
      entry_bytes_(entry_bytes(graph)),
      all_outputs_(low_bits(graph.most_ports)),
      bytes_(graph.targets.size() * routers_ * entry_bytes_ + sizeof(std::uint64_t)) {
  static_assert(std::endian::native == std::endian::little);
  constexpr unsigned most_count = 255;
  BackwardSearch search(graph, dead);
  std::uint8_t* entry = bytes_.data();
  for (std::size_t done = 1; const RouterId target : graph.targets) {
    const std::span<const RouterId> reached = search.run(target);
    for (RouterId router = 0; router < routers_; ++router, entry += entry_bytes_) {
      entry[0] = static_cast<std::uint8_t>(std::min(search.turns[router], most_count));
      entry[1] = static_cast<std::uint8_t>(std::min<unsigned>(search.hops[router], most_count));
      // The next entries overwrite the rest of the word.
      std::memcpy(entry + counts, &search.outputs[router], sizeof(std::uint64_t));
      most_turns_ = std::max(most_turns_, graph.is_start[router] ? search.turns[router] : 0);
    }
    // Most graphs show a cycle after a few targets.
    if (!dependencies.has_cycle()) {
      add_dependencies(graph, reached, search.outputs, dependencies);
      if (std::has_single_bit(done) || done == graph.targets.size()) {
        dependencies.search();
      }
    }
    ++done;
  }
}

// A router that can get there by going only down does, so a packet that has gone down never goes
// up.
std::vector<std::uint8_t> escape_outputs(const RankedGraph& graph, const PortSets& dead) {
  struct Outbound {
    std::uint16_t to;
    std::uint16_t output;
  };
  std::array<std::vector<std::vector<Outbound>>, 2> ways;  // Down and up, by router.
  ways.fill(std::vector<std::vector<Outbound>>(graph.routers));
  for (const GraphArc& arc : graph.arcs) {
    if (!is_among(dead, arc)) {
      ways[is_among(graph.up_outputs, arc) ? 1 : 0][arc.from].push_back(
          {static_cast<std::uint16_t>(arc.to), arc.output});
    }
  }
  std::vector<std::uint8_t> outputs(graph.targets.size() * graph.routers);
  std::vector<std::uint32_t> hops(graph.routers);
  for (std::uint8_t* column = outputs.data(); const RouterId target : graph.targets) {
    std::ranges::fill(hops, unreached);
    hops[target] = 0;
    // Each router and target settle ties in another way, which spreads the paths.
    const auto settle = [&](RouterId router, std::span<const Outbound> own) {
      const auto salt = static_cast<std::uint32_t>(mix(target * graph.routers + router) % 64);
      std::uint32_t best = ~0U;
      for (const auto [to, output] : own) {
        best = std::min(best, hops[to] * 64 + (output ^ salt));
      }
      if (hops[router] == unreached && best / 64 < unreached) {
        hops[router] = best / 64 + 1;
        column[router] = static_cast<std::uint8_t>(best % 64 ^ salt);
      }
    };
    for (std::size_t rank = graph.routers; rank-- > 0;) {
      settle(graph.order[rank], ways[0][graph.order[rank]]);
    }
    for (const RouterId router : graph.order) {
      settle(router, ways[1][router]);
    }
    column += graph.routers;
  }
  return outputs;
}

}  // namespace flitloom::detail
