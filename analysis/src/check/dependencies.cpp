#include "check/dependencies.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/graph/breadth_first_search.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/depth_first_search.hpp>
#include <boost/pending/disjoint_sets.hpp>
#include <boost/property_map/vector_property_map.hpp>
#include <utility>

#include "check/explorer.hpp"

namespace flitloom::detail {
namespace {

using ChannelGraph =
    boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, boost::no_property,
                                       boost::no_property, std::uint32_t>;

/// Keeps the first edge of the kind `Event` that leads to a wanted channel.
template <class Event>
struct FirstEdge {
  using event_filter = Event;  // NOLINT(readability-identifier-naming): Boost's name.

  std::optional<std::pair<std::uint32_t, std::uint32_t>>* found;
  std::optional<std::uint32_t> wanted{};

  void operator()(ChannelGraph::edge_descriptor edge, const ChannelGraph& graph) const {
    if (const std::uint32_t to = target(edge, graph); !*found && to == wanted.value_or(to)) {
      *found = {source(edge, graph), to};
    }
  }
};

/// The shortest cycle through the first channel that a depth-first search finds on one, or none.
std::vector<std::uint32_t> short_cycle(const ChannelGraph& graph) {
  std::optional<std::pair<std::uint32_t, std::uint32_t>> edge;
  std::vector<boost::default_color_type> colours(num_vertices(graph));
  boost::depth_first_search(graph, boost::make_dfs_visitor(FirstEdge<boost::on_back_edge>{&edge}),
                            colours.data());
  if (!edge) {
    return {};
  }
  const std::uint32_t start = edge->second;
  edge.reset();
  std::vector<std::uint32_t> before(colours.size());
  boost::queue<std::uint32_t> queue;
  boost::breadth_first_search(graph, start, queue,
                              boost::make_bfs_visitor(std::pair(
                                  boost::record_predecessors(before.data(), boost::on_tree_edge()),
                                  FirstEdge<boost::on_examine_edge>{&edge, start})),
                              colours.data());
  std::vector<std::uint32_t> cycle = {edge ? edge->first : start};
  while (cycle.back() != start) {
    cycle.push_back(before[cycle.back()]);
  }
  return {cycle.rbegin(), cycle.rend()};
}

/// For each channel, those that a packet in it may wait for.
class Dependencies {
 public:
  explicit Dependencies(std::size_t channels) : next_(channels) {}

  void add(std::uint32_t from, std::uint32_t to) {
    if (std::ranges::find(next_[from], to) == next_[from].end()) {
      next_[from].push_back(to);
    }
  }

  [[nodiscard]] const std::vector<std::uint32_t>& of(std::uint32_t channel) const {
    return next_[channel];
  }
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(next_.size()); }

  /// A short one, or none.
  [[nodiscard]] std::vector<std::uint32_t> find_cycle() const {
    std::vector<std::pair<std::uint32_t, std::uint32_t>> edges;
    for (std::uint32_t from = 0; from < size(); ++from) {
      for (const std::uint32_t to : next_[from]) {
        edges.emplace_back(from, to);
      }
    }
    return short_cycle({boost::edges_are_sorted, edges.begin(), edges.end(), size()});
  }

 private:
  std::vector<std::vector<std::uint32_t>> next_;
};

/// Under the bubble rule a ring always moves, so it counts as one resource that never waits for
/// itself.
bool rings_are_acyclic(const Topology& topology, const OutputNumbers& outputs,
                       const Dependencies& all) {
  const auto continues = [&](std::uint32_t from, std::uint32_t to) {
    return topology.ring_input(outputs.output(to)) == outputs.channel(from).input;
  };
  using Numbers = boost::vector_property_map<std::uint32_t>;
  boost::disjoint_sets<Numbers, Numbers> rings(Numbers(all.size()), Numbers(all.size()));
  for (std::uint32_t channel = 0; channel < all.size(); ++channel) {
    rings.make_set(channel);
  }
  for (std::uint32_t from = 0; from < all.size(); ++from) {
    for (const std::uint32_t to : all.of(from)) {
      if (continues(from, to)) {
        rings.union_set(from, to);
      }
    }
  }
  Dependencies between(all.size());
  for (std::uint32_t from = 0; from < all.size(); ++from) {
    for (const std::uint32_t to : all.of(from)) {
      if (!continues(from, to)) {
        between.add(rings.find_set(from), rings.find_set(to));
      }
    }
  }
  return between.find_cycle().empty();
}

}  // namespace

void Verdict::add_unreachable(NodeId source, NodeId destination) {
  constexpr std::size_t most_named_pairs = 10;
  if (++unreachable_pairs <= most_named_pairs) {
    unreachable.push_back(fmt::format("{} to {}", source, destination));
  }
}

Verdict check_deadlock(const NetworkConfig& config, bool quick) {
  const Topology& topology = config.topology();
  const OutputNumbers outputs(topology);
  Explorer explorer(config, outputs, quick);
  Verdict verdict;
  Dependencies all(explorer.channels());
  std::vector<bool> escapes(all.size());
  explorer.explore(
      nullptr,
      [&](std::uint32_t from, std::uint32_t to, bool last_resort) {
        escapes[to] = escapes[to] || last_resort;
        if (from != Explorer::none) {
          all.add(from, to);
        }
      },
      [&](NodeId source, NodeId destination) { verdict.add_unreachable(source, destination); });
  verdict.sampled = explorer.sampled();

  std::vector<std::uint32_t> cycle = all.find_cycle();
  const RouterTraits routers = router_model(config)->traits();
  if (cycle.empty()) {
    verdict.proof = "acyclic";
  } else if (routers.keeps_bubbles && rings_are_acyclic(topology, outputs, all)) {
    verdict.proof = "bubble rule";
  } else if (routers.buffers_inputs && explorer.has_sound_escapes()) {
    // Duato's extended graph, with the dependencies that pass through other channels.
    Dependencies among_escapes(all.size());
    explorer.explore(
        &escapes,
        [&](std::uint32_t from, std::uint32_t to, bool last_resort) {
          if (last_resort && from != Explorer::none) {
            among_escapes.add(from, to);
          }
        },
        [](NodeId /*source*/, NodeId /*destination*/) {});
    cycle = among_escapes.find_cycle();
    verdict.proof = cycle.empty() ? "escape channels" : "";
  }
  for (std::size_t index = 0; verdict.proof.empty() && index < cycle.size(); ++index) {
    const unsigned vcs = all.size() / outputs.size();
    verdict.cycle.push_back(
        output_name(topology, outputs.output(cycle[index] / vcs)) +
        (!routers.buffers_inputs ? "" : fmt::format(".vc_{}", cycle[index] % vcs)));
  }
  return verdict;
}

}  // namespace flitloom::detail
