#include <boost/graph/breadth_first_search.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>
#include <flitloom/platforms/network/detail/router_graph.hpp>
#include <utility>

namespace flitloom::detail {

struct RouterGraph::Searchable {
  boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, boost::no_property,
                                     boost::no_property, RouterId>
      graph;
};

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
  std::vector<std::pair<RouterId, RouterId>> edges;
  edges.reserve(arcs.size());
  for (const Arc& arc : arcs) {
    edges.emplace_back(arc.from, arc.to);
  }
  searchable_ = std::make_shared<Searchable>(
      Searchable{{boost::edges_are_sorted, edges.begin(), edges.end(), routers()}});
}

std::vector<std::uint32_t> RouterGraph::hops_from(const std::vector<RouterId>& starts) const {
  std::vector<std::uint32_t> hops(routers(), far);
  for (const RouterId start : starts) {
    hops[start] = 0;
  }
  boost::queue<RouterId> queue;
  std::vector<boost::default_color_type> colours(routers());
  boost::breadth_first_visit(
      searchable_->graph, starts.begin(), starts.end(), queue,
      boost::make_bfs_visitor(boost::record_distances(hops.data(), boost::on_tree_edge())),
      colours.data());
  return hops;
}

bool RouterGraph::strongly_connected() const {
  std::vector<RouterId> components(routers());
  return boost::strong_components(searchable_->graph,
                                  boost::make_iterator_property_map(
                                      components.begin(), boost::identity_property_map())) == 1;
}

}  // namespace flitloom::detail
