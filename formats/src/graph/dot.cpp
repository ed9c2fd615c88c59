// Reads Graphviz's DOT. Boost applies the defaults of each scope, and expands edges to subgraphs.
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/graphviz.hpp>

#include "listed_graph.hpp"
#include "plain_dot.hpp"

namespace flitloom::detail {
namespace {

// Boost tells the attributes of vertices from those of edges by these types.
struct DotVertex : ListedGraph::Attributes {
  std::size_t index = 0;
};
struct DotEdge : ListedGraph::Attributes {};

}  // namespace

ListedGraph read_dot(std::string_view text, const std::string& source) {
  boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, DotVertex, DotEdge> parsed;
  boost::dynamic_properties properties;
  properties.property("node_id", get(&DotVertex::index, parsed));
  for (const auto& [name, member] : ListedGraph::attributes) {
    properties.property(name, get(static_cast<std::string DotVertex::*>(member), parsed));
    properties.property(name, get(static_cast<std::string DotEdge::*>(member), parsed));
  }
  ListedGraph listed{source};
  boost::read_graphviz(plain_dot(text, listed), parsed, properties);
  for (const auto vertex : boost::make_iterator_range(vertices(parsed))) {
    listed.vertices[parsed[vertex].index].given = parsed[vertex];
    for (const auto edge : boost::make_iterator_range(out_edges(vertex, parsed))) {
      listed.edges.push_back(
          {parsed[vertex].index, parsed[target(edge, parsed)].index, parsed[edge]});
    }
  }
  return listed;
}

}  // namespace flitloom::detail
