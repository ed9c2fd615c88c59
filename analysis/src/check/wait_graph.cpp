#include "check/wait_graph.hpp"

#include <boost/graph/breadth_first_search.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/depth_first_search.hpp>
#include <optional>
#include <utility>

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

}  // namespace

std::vector<std::uint32_t> Dependencies::find_cycle() const {
  std::vector<std::pair<std::uint32_t, std::uint32_t>> edges;
  for (std::uint32_t from = 0; from < size(); ++from) {
    for (const std::uint32_t to : next_[from]) {
      edges.emplace_back(from, to);
    }
  }
  return short_cycle({boost::edges_are_sorted, edges.begin(), edges.end(), size()});
}

}  // namespace flitloom::detail
