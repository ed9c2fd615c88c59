#include "schedule/problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <flitloom/kernel/detail/bits.hpp>
#include <flitloom/kernel/errors.hpp>
#include <functional>
#include <numeric>

namespace flitloom::detail::schedule {
namespace {

/// Of messages that all pass so many arcs first or last, and have those distances to go.
std::uint32_t queue_bound(std::vector<std::uint32_t> distances, std::size_t arcs) {
  std::ranges::sort(distances, std::greater());
  std::size_t bound = 0;
  for (std::size_t index = 0; index < distances.size() && distances[index] > 0; ++index) {
    bound = std::max(bound, index / arcs + distances[index]);
  }
  return static_cast<std::uint32_t>(bound);
}

/// For a small graph over all cuts. Otherwise over those that split the routers by their numbers.
std::uint32_t cut_bound(const Problem& problem) {
  constexpr RouterId most_routers_for_all_cuts = 14;
  const Graph& graph = *problem.graph;
  std::uint64_t bound = 0;
  const auto consider = [&](const auto& inside) {
    std::uint64_t messages = 0;
    for (std::uint32_t message = 0; message < problem.messages.size(); ++message) {
      messages += inside(problem.start(message)) && !inside(problem.end(message)) ? 1U : 0U;
    }
    const auto arcs = std::ranges::count_if(
        graph.arcs, [&](const Arc& arc) { return inside(arc.from) && !inside(arc.to); });
    bound = std::max(bound, arcs > 0 ? divide_up(messages, static_cast<std::uint64_t>(arcs)) : 0);
  };
  for (std::uint32_t set = 1;
       graph.routers() <= most_routers_for_all_cuts && set < 1U << graph.routers(); ++set) {
    consider([&](RouterId router) { return (set >> router & 1U) != 0; });
  }
  for (RouterId period = 2; period <= graph.routers(); ++period) {
    if (graph.routers() % period == 0) {
      consider([&](RouterId router) { return router % period < period / 2; });
    }
  }
  return static_cast<std::uint32_t>(bound);
}

}  // namespace

Graph::Graph(const Topology& topology) : RouterGraph(topology) {
  for (RouterId start = 0; start < routers(); ++start) {
    distances.push_back(hops_from({start}));
  }
}

Problem make_problem(const Graph& graph, Operation operation, NodeId root) {
  Problem problem{&graph, {}, std::vector<std::uint32_t>(graph.arcs.size())};
  std::iota(problem.resources.begin(), problem.resources.end(), 0);
  const bool spreads = operation == Operation::broadcast || operation == Operation::all_gather;
  for (NodeId source = 0; source < graph.entries.size(); ++source) {
    if ((operation == Operation::scatter || operation == Operation::broadcast) && source != root) {
      continue;
    }
    for (NodeId destination = 0; destination < graph.exits.size(); ++destination) {
      if (source != destination &&
          graph.distances[graph.entries[source]][graph.exits[destination]] == Graph::far) {
        throw ModelError(
            fmt::format("there is no way from node {} to node {}", source, destination));
      }
      if (!spreads && source != destination &&
          (operation != Operation::gather || destination == root)) {
        problem.messages.push_back({source, destination});
      }
    }
    if (spreads) {
      problem.messages.push_back({source, Message::everyone});
    }
  }
  return problem;
}

std::uint32_t lower_bound(const Problem& problem) {
  const Graph& graph = *problem.graph;
  std::vector<std::vector<std::uint32_t>> leaving(graph.routers());
  std::vector<std::vector<std::uint32_t>> arriving(graph.routers());
  std::uint64_t hops = 0;
  for (std::uint32_t message = 0; message < problem.messages.size(); ++message) {
    const auto& distances = graph.distances[problem.start(message)];
    if (problem.is_personal()) {
      hops += leaving[problem.start(message)].emplace_back(distances[problem.end(message)]);
      arriving[problem.end(message)].push_back(distances[problem.end(message)]);
      continue;
    }
    std::vector<bool> counted(graph.routers());
    for (NodeId node = 0; node < graph.exits.size(); ++node) {
      if (const RouterId exit = graph.exits[node];
          node != problem.messages[message].source && !counted[exit]) {
        counted[exit] = true;
        arriving[exit].push_back(distances[exit]);
      }
    }
  }
  auto bound =
      static_cast<std::uint32_t>(divide_up(hops, std::max<std::size_t>(graph.arcs.size(), 1)));
  for (RouterId router = 0; router < graph.routers(); ++router) {
    bound = std::max({bound, queue_bound(leaving[router], graph.out[router].size()),
                      queue_bound(arriving[router], graph.in[router].size())});
  }
  return problem.is_personal() ? std::max(bound, cut_bound(problem)) : bound;
}

std::uint32_t steps_of(const std::vector<Move>& moves) {
  return moves.empty() ? 0 : std::ranges::max(moves, {}, &Move::step).step + 1;
}

// The groups tried are products of cycles: along the topology's sides, of twos, and one cycle.
std::optional<Symmetry> Symmetry::find(const Topology& topology, const Graph& graph) {
  std::vector<RouterId> identity(graph.routers());
  std::iota(identity.begin(), identity.end(), 0);
  if (graph.entries != identity || graph.exits != identity) {
    return std::nullopt;
  }
  const auto twos = std::has_single_bit(graph.routers())
                        ? std::vector<std::uint32_t>(
                              static_cast<std::size_t>(std::countr_zero(graph.routers())), 2)
                        : std::vector<std::uint32_t>{graph.routers()};
  for (const auto& sides : {topology.node_sides(), twos, {graph.routers()}}) {
    if (Symmetry symmetry(graph, sides); symmetry.classify()) {
      return symmetry;
    }
  }
  return std::nullopt;
}

RouterId Symmetry::sum(RouterId one, RouterId other) const {
  RouterId result = 0;
  RouterId stride = 1;
  for (const std::uint32_t side : sides_) {
    result += (one / stride + other / stride) % side * stride;
    stride *= side;
  }
  return result;
}

bool Symmetry::classify() {
  constexpr std::uint32_t unassigned = ~0U;
  const Graph& graph = *quotient_.graph;
  quotient_.resources.assign(graph.arcs.size(), unassigned);
  for (RouterId router = 0; router < graph.routers(); ++router) {
    std::vector<std::uint32_t>& images = images_.emplace_back();
    for (const std::uint32_t original : graph.out[0]) {
      const auto image = std::ranges::find_if(graph.out[router], [&](std::uint32_t arc) {
        return quotient_.resources[arc] == unassigned &&
               graph.arcs[arc].to == sum(router, graph.arcs[original].to);
      });
      if (image == graph.out[router].end()) {
        return false;
      }
      quotient_.resources[*image] = static_cast<std::uint32_t>(images.size());
      images.push_back(*image);
    }
    if (router > 0) {
      quotient_.messages.push_back({0, router});
    }
  }
  return std::ranges::count(quotient_.resources, unassigned) == 0;
}

std::vector<Move> Symmetry::expand(const std::vector<Move>& moves) const {
  const Graph& graph = *quotient_.graph;
  std::vector<Move> all;
  for (RouterId source = 0; source < graph.routers(); ++source) {
    for (const Move& move : moves) {
      const RouterId destination = sum(source, move.message + 1);
      all.push_back({source * (graph.routers() - 1) + destination - (destination > source ? 1 : 0),
                     images_[sum(source, graph.arcs[move.arc].from)][quotient_.resources[move.arc]],
                     move.step});
    }
  }
  return all;
}

}  // namespace flitloom::detail::schedule
