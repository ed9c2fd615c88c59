// Makes routers of a file's vertices, and links of its edges.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstring>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>
#include <map>
#include <numeric>
#include <utility>

#include "listed_graph.hpp"

namespace flitloom::detail {
namespace {

/// A router's name holds its number and, if that is not the same, the name of its vertex.
class NamedGraph final : public IrregularTopology {
 public:
  explicit NamedGraph(std::vector<std::string> vertices)
      : IrregularTopology(static_cast<RouterId>(vertices.size())), vertices_(std::move(vertices)) {}

  [[nodiscard]] std::string router_name(RouterId router) const override {
    constexpr std::size_t longest = 32;
    std::string name = Topology::router_name(router);
    if (vertices_[router] == std::to_string(router)) {
      return name;
    }
    // Only letters and digits are kept, because it also names modules and signals.
    bool apart = true;
    for (const char letter : vertices_[router].substr(0, longest)) {
      const bool kept = std::isalnum(static_cast<unsigned char>(letter)) != 0;
      name += !kept ? "" : apart ? std::string{'_', letter} : std::string{letter};
      apart = !kept;
    }
    return name;
  }

 private:
  std::vector<std::string> vertices_;
};

class GraphBuilder {
 public:
  GraphBuilder(ListedGraph listed, const GraphOptions& options)
      : listed_(std::move(listed)),
        options_(options),
        vertices_(listed_.vertices.size()),
        routers_(vertices_.size()) {}

  GraphFile build() {
    number_routers();
    add_nodes();
    bool parallel = false;
    for (const auto& [ends, ways] : gather_links()) {
      add_links(ends, ways);
      parallel = parallel || ways[0].size() > 1;
    }
    return {graph_, listed_.notices, parallel};
  }

 private:
  static constexpr std::uint32_t most_cycles = 10'000;

  /// The latencies of the edges from the lower router to the higher, and of those back.
  using Ways = std::array<std::vector<std::uint32_t>, 2>;

  [[nodiscard]] const ListedGraph::Vertex& vertex(RouterId router) const {
    return listed_.vertices[vertices_[router]];
  }
  [[nodiscard]] std::string name(RouterId router) const { return in_quotes(vertex(router).name); }
  [[nodiscard]] std::string edge_name(RouterId from, RouterId to) const {
    return fmt::format("the edge from {} to {}", name(from), name(to));
  }

  /// By name and not by place in the file, which the tools that rewrite a graph do not keep.
  void number_routers() {
    std::iota(vertices_.begin(), vertices_.end(), 0);
    std::ranges::stable_sort(vertices_, [&](std::size_t one, std::size_t other) {
      return strverscmp(listed_.vertices[one].name.c_str(), listed_.vertices[other].name.c_str()) <
             0;
    });
    std::vector<std::string> names;
    std::optional<RouterId> renumbered;
    for (RouterId router = 0; router < vertices_.size(); ++router) {
      routers_[vertices_[router]] = router;
      names.push_back(vertex(router).name);
      if (!renumbered && to_number<RouterId>(names.back()).value_or(router) != router) {
        renumbered = router;
      }
    }
    if (renumbered) {
      listed_.note(
          fmt::format("routers are numbered from 0 without gaps, so vertex {} is router {}",
                      name(*renumbered), *renumbered));
    }
    graph_ = std::make_shared<NamedGraph>(std::move(names));
  }

  /// NetworkX writes a whole number as 2.0 if it was computed.
  template <class Describe>
  [[nodiscard]] std::uint32_t number(const std::string& text, std::uint32_t otherwise,
                                     std::uint32_t least, std::uint32_t most, Describe what) const {
    if (trimmed(text).empty()) {
      return otherwise;
    }
    const double value = to_number<double>(trimmed(text)).value_or(-1);
    if (value < least || value > most || value != std::floor(value)) {
      listed_.refuse(fmt::format("{} must be a whole number from {} to {}, not {}", what(), least,
                                 most, in_quotes(text)));
    }
    return static_cast<std::uint32_t>(value);
  }

  void need_ports(RouterId router, std::size_t more) const {
    if (graph_->ports(router) + more > Topology::max_ports) {
      listed_.refuse(fmt::format("vertex {} has more nodes and links than the limit of {} ports",
                                 name(router), Topology::max_ports));
    }
  }

  void add_nodes() {
    std::optional<RouterId> unstated;
    bool some_stated = false;
    for (RouterId router = 0; router < vertices_.size(); ++router) {
      const ListedGraph::Attributes& given = vertex(router).given;
      const std::uint32_t nodes = number(given.nodes, 1, 0, Topology::max_ports,
                                         [&] { return "'nodes' of vertex " + name(router); });
      const std::uint32_t cycles =
          number(given.node_latency, options_.node_link_cycles, 1, most_cycles,
                 [&] { return "'node_latency' of vertex " + name(router); });
      for (std::uint32_t node = 0; node < nodes; ++node) {
        graph_->add_node(router, cycles);
      }
      if (!given.latency.empty()) {
        listed_.note("'latency' is ignored on a vertex, whose nodes' links take 'node_latency'");
      }
      unstated = !unstated && given.nodes.empty() ? router : unstated;
      some_stated = some_stated || (!given.nodes.empty() && nodes > 0);
    }
    if (unstated && some_stated) {
      listed_.note(fmt::format(
          "a vertex without 'nodes', such as {}, has one node; give it nodes=0 for none",
          name(*unstated)));
    }
    if (graph_->nodes() < 2) {
      listed_.refuse(
          fmt::format("a network needs 2 nodes or more, and the vertices of this graph have {}",
                      graph_->nodes()));
    }
  }

  std::map<RouterPair, Ways> gather_links() {
    std::map<RouterPair, Ways> links;
    bool merged = false;
    for (const ListedGraph::Edge& edge : listed_.edges) {
      const RouterId from = routers_[edge.from];
      const RouterId to = routers_[edge.to];
      if (from == to) {
        listed_.note("an edge from a vertex to itself is ignored");
        continue;
      }
      if (!edge.given.nodes.empty() || !edge.given.node_latency.empty()) {
        listed_.note("'nodes' and 'node_latency' are ignored on an edge");
      }
      auto& way =
          links[{std::min(from, to), std::max(from, to)}][listed_.directed && from > to ? 1 : 0];
      const bool again =
          !way.empty() && (listed_.strict || !options_.parallel_links.value_or(true));
      if (!again) {
        way.push_back(options_.link_cycles);
      } else if (!listed_.strict && !std::exchange(merged, true)) {
        listed_.note(edge_name(from, to) +
                     " is listed again, and network.parallel_links=false merges the two");
      }
      way.back() = number(edge.given.latency, way.back(), 1, most_cycles,
                          [&] { return "'latency' of " + edge_name(from, to); });
    }
    return links;
  }

  /// The nth edge of one direction goes with the nth of the other.
  void add_links(RouterPair ends, const Ways& ways) {
    const auto& there = ways[0];
    const auto& back = ways[listed_.directed ? 1 : 0];
    if (there.size() != back.size()) {
      const std::size_t lone = there.size() > back.size() ? 0 : 1;
      listed_.refuse(edge_name(ends[lone], ends[1 - lone]) +
                     " has none back, but links lead both ways; add that edge, or make the graph "
                     "undirected");
    }
    need_ports(ends[0], there.size());
    need_ports(ends[1], there.size());
    for (std::size_t link = 0; link < there.size(); ++link) {
      graph_->add_link(ends[0], ends[1], there[link], back[link]);
    }
  }

  ListedGraph listed_;
  GraphOptions options_;
  std::vector<std::size_t> vertices_;  // By router.
  std::vector<RouterId> routers_;      // By vertex.
  std::shared_ptr<NamedGraph> graph_;
};

}  // namespace

GraphFile make_topology(ListedGraph listed, const GraphOptions& options) {
  return GraphBuilder(std::move(listed), options).build();
}

}  // namespace flitloom::detail
