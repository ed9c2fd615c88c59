// Schedules that are built in one pass.
#include <algorithm>
#include <numeric>

#include "schedule/search.hpp"

namespace flitloom::detail::schedule {
namespace {

constexpr std::uint32_t none = ~0U;

/// Gives each arc into a router another message that it lacks, as many as can be, and rare ones
/// first.
class Matching {
 public:
  Matching(const Graph& graph, const std::vector<std::vector<bool>>& held, RouterId router)
      : graph_(graph), held_(held), arcs_(graph.in[router]) {}

  std::vector<std::uint32_t> of(const std::vector<std::uint32_t>& wanted) {
    taken_.assign(arcs_.size(), none);
    for (std::size_t index = 0, matched = 0; index < wanted.size() && matched < arcs_.size();
         ++index) {
      tried_.assign(arcs_.size(), false);
      matched += place(wanted[index]) ? 1U : 0U;
    }
    return taken_;
  }

 private:
  bool place(std::uint32_t message) {
    for (std::size_t arc = 0; arc < arcs_.size(); ++arc) {
      if (!tried_[arc] && held_[graph_.arcs[arcs_[arc]].from][message]) {
        if (tried_[arc] = true; taken_[arc] == none || place(taken_[arc])) {
          taken_[arc] = message;
          return true;
        }
      }
    }
    return false;
  }

  const Graph& graph_;
  const std::vector<std::vector<bool>>& held_;
  const std::vector<std::uint32_t>& arcs_;
  std::vector<std::uint32_t> taken_;
  std::vector<bool> tried_;
};

}  // namespace

// The longest messages go first, each by the shortest path that arrives soonest.
std::vector<Move> first_fit(const Problem& problem) {
  const Graph& graph = *problem.graph;
  std::vector<std::uint32_t> order(problem.messages.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::uint32_t message) {
    return graph.distances[problem.start(message)][problem.end(message)];
  });
  std::vector<std::vector<std::uint32_t>> next_free(
      graph.arcs.size());  // Each step points at itself or a later one.
  const auto free_from = [&](std::uint32_t arc, std::uint32_t step) -> std::uint32_t& {
    std::vector<std::uint32_t>& next = next_free[problem.resources[arc]];
    for (;; step = next[step] = next[step] < next.size() ? next[next[step]] : next[step]) {
      while (next.size() <= step) {
        next.push_back(static_cast<std::uint32_t>(next.size()));
      }
      if (next[step] == step) {
        return next[step];
      }
    }
  };
  std::vector<Move> moves;
  for (const std::uint32_t message : order) {
    const RouterId end = problem.end(message);
    std::vector<Move> arrivals(graph.routers(), {message, none, none});
    std::vector<RouterId> queue = {problem.start(message)};
    for (std::size_t at = 0; at < queue.size(); ++at) {
      for (const std::uint32_t arc : graph.out[queue[at]]) {
        if (const RouterId to = graph.arcs[arc].to;
            graph.distances[to][end] + 1 == graph.distances[queue[at]][end]) {
          if (arrivals[to].arc == none) {
            queue.push_back(to);
          }
          const std::uint32_t step = free_from(arc, at == 0 ? 0 : arrivals[queue[at]].step + 1);
          arrivals[to] = step < arrivals[to].step ? Move{message, arc, step} : arrivals[to];
        }
      }
    }
    // Under a symmetry two arcs of a path can be one resource, but never in one step.
    for (RouterId at = end; at != queue[0]; at = graph.arcs[arrivals[at].arc].from) {
      ++free_from(arrivals[at].arc, arrivals[at].step);
      moves.push_back(arrivals[at]);
    }
  }
  return moves;
}

// Every router collects every message, and afterwards the moves that served no node are dropped.
std::vector<Move> spread(const Problem& problem, RandomStream& random) {
  const Graph& graph = *problem.graph;
  const std::size_t count = problem.messages.size();
  std::vector held(graph.routers(), std::vector<bool>(count));
  std::vector<double> copies(count);
  for (std::uint32_t message = 0; message < count; ++message) {
    held[problem.start(message)][message] = true;
  }
  std::vector<Move> moves;
  for (std::uint32_t step = 0; step == 0 || steps_of(moves) == step; ++step) {
    const std::size_t first = moves.size();
    for (RouterId router = 0; router < graph.routers(); ++router) {
      std::vector<std::uint32_t> wanted;
      std::vector<double> rank(count);
      for (std::uint32_t message = 0; message < count; ++message) {
        if (!held[router][message]) {
          rank[wanted.emplace_back(message)] = copies[message] + random.unit();
        }
      }
      std::ranges::sort(wanted, {}, [&](std::uint32_t message) { return rank[message]; });
      const std::vector<std::uint32_t> taken = Matching(graph, held, router).of(wanted);
      for (std::size_t index = 0; index < taken.size(); ++index) {
        if (taken[index] != none) {
          moves.push_back({taken[index], graph.in[router][index], step});
          ++copies[taken[index]];
        }
      }
    }
    for (std::size_t index = first; index < moves.size(); ++index) {
      held[graph.arcs[moves[index].arc].to][moves[index].message] = true;
    }
  }
  std::vector needed(graph.routers(), std::vector<bool>(count));
  for (NodeId node = 0; node < graph.exits.size(); ++node) {
    for (std::uint32_t message = 0; message < count; ++message) {
      needed[graph.exits[node]][message] =
          needed[graph.exits[node]][message] || problem.messages[message].source != node;
    }
  }
  std::vector<Move> useful;
  for (; !moves.empty(); moves.pop_back()) {
    if (const Move& move = moves.back(); needed[graph.arcs[move.arc].to][move.message]) {
      needed[graph.arcs[move.arc].from][move.message] = true;
      useful.push_back(move);
    }
  }
  return useful;
}

}  // namespace flitloom::detail::schedule
