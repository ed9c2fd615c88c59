// Reads GraphML. Boost resolves the keys, defaults and edges. It gives no names or lines, skips
// nested graphs and has no limits, so pugixml, which does not recurse, looks at the file first.
#include <algorithm>
#include <boost/graph/graphml.hpp>
#include <boost/property_tree/exceptions.hpp>
#include <flitloom/config/names.hpp>
#include <pugixml.hpp>
#include <sstream>

#include "listed_graph.hpp"

namespace flitloom::detail {
namespace {

class GraphmlScreen final : public pugi::xml_tree_walker {
 public:
  GraphmlScreen(std::string_view text, ListedGraph& listed) : text_(text), listed_(listed) {}

  /// Gives `listed` its kind and its vertices, and writes the document for Boost.
  void rewrite(std::ostream& plain) {
    pugi::xml_document document;
    const pugi::xml_parse_result parsed =
        document.load_buffer(text_.data(), text_.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!parsed) {
      refuse(parsed.offset, std::string("this GraphML is no valid XML: ") + parsed.description());
    }
    document.traverse(*this);
    const pugi::xml_node root = document.child("graphml");
    pugi::xml_node graph = root.child("graph");
    if (!graph || !graph.next_sibling("graph").empty()) {
      listed_.refuse("a GraphML file must hold exactly one graph");
    }
    listed_.directed = graph.attribute("edgedefault").value() == std::string_view("directed");
    set(graph, "edgedefault", listed_.directed ? "directed" : "undirected");
    read_vertices(graph);
    check_edges(graph);
    plain << "<graphml>";
    write_keys(root, plain);
    graph.print(plain, "", pugi::format_raw);
    plain << "</graphml>";
  }

 private:
  static constexpr std::size_t max_keys = 16;
  static constexpr std::size_t max_items = 1U << 21U;  ///< Boost needs about 600 bytes for each.

  bool for_each(pugi::xml_node& element) override {
    listed_.limit(static_cast<std::size_t>(depth()), ListedGraph::max_depth, "levels of nesting");
    items_ += 1 + static_cast<std::size_t>(
                      std::distance(element.attributes_begin(), element.attributes_end()));
    listed_.limit(items_, max_items, "elements, attributes and texts");
    const std::string_view name = element.name();
    if (name == "hyperedge" || (name == "graph" && depth() > 1)) {
      refuse(element.offset_debug(), name == "graph"
                                         ? "a graph within another is not read; ungroup it"
                                         : "a hyperedge is no link between two routers");
    }
    return true;
  }

  [[noreturn]] void refuse(std::ptrdiff_t offset, const std::string& why) const {
    const auto ends = std::ranges::count(text_.substr(0, static_cast<std::size_t>(offset)), '\n');
    listed_.refuse(why, static_cast<std::size_t>(ends) + 1);
  }

  static void set(pugi::xml_node element, const char* name, const char* value) {
    element.remove_attribute(name);
    element.append_attribute(name) = value;
  }

  void read_vertices(pugi::xml_node graph) {
    for (const pugi::xml_node vertex : graph.children("node")) {
      const std::string_view id = vertex.attribute("id").value();
      if (id.empty() || !ids_.insert(id).second) {
        refuse(vertex.offset_debug(), "each vertex needs an id of its own, not " + in_quotes(id));
      }
      listed_.add_vertex(std::string(id));
    }
  }

  void check_edges(pugi::xml_node graph) const {
    std::size_t count = 0;
    for (pugi::xml_node edge : graph.children("edge")) {
      listed_.limit(++count, ListedGraph::max_edges, "edges");
      for (const char* end : {"source", "target"}) {
        if (const std::string_view id = edge.attribute(end).value(); !ids_.contains(id)) {
          refuse(edge.offset_debug(),
                 std::string("this edge's ") + end + " " + in_quotes(id) + " is no vertex");
        }
      }
      if (edge.attribute("directed").as_bool(listed_.directed) != listed_.directed) {
        refuse(edge.offset_debug(), "all edges must be directed or all not, as edgedefault says");
      }
      edge.remove_attribute("directed");
    }
  }

  void write_keys(pugi::xml_node root, std::ostream& plain) {
    std::size_t count = 0;
    for (const pugi::xml_node key : root.children("key")) {
      const std::string scope = key.attribute("for").as_string("all");
      const std::string known =
          scope == "node" || scope == "edge" || scope == "all"
              ? listed_.known_attribute(
                    key.attribute("attr.name").as_string(key.attribute("id").value()))
              : "";
      if (!known.empty()) {
        listed_.limit(++count, max_keys, "keys for nodes and latencies");
        set(key, "attr.name", known.c_str());
        // Boost applies no default of a key for all.
        set(key, "for", scope != "all" ? scope.c_str() : known == "latency" ? "edge" : "node");
        key.print(plain, "", pugi::format_raw);
      }
    }
  }

  std::string_view text_;
  ListedGraph& listed_;
  std::set<std::string_view> ids_;
  std::size_t items_ = 0;
};

/// Takes each value as text, whatever type the file gives it. Vertices come in the file's order.
class GraphmlSink final : public boost::mutate_graph {
 public:
  explicit GraphmlSink(ListedGraph& listed) : listed_(listed) {}

  [[nodiscard]] bool is_directed() const override { return listed_.directed; }
  boost::any do_add_vertex() override { return vertices_++; }
  std::pair<boost::any, bool> do_add_edge(boost::any source, boost::any target) override {
    listed_.edges.push_back({index(source), index(target)});
    return {listed_.edges.size() - 1, true};
  }
  void set_graph_property(const std::string& /*name*/, const std::string& /*value*/,
                          const std::string& /*type*/) override {}
  void set_vertex_property(const std::string& name, boost::any vertex, const std::string& value,
                           const std::string& /*type*/) override {
    set(listed_.vertices.at(index(vertex)).given, name, value);
  }
  void set_edge_property(const std::string& name, boost::any edge, const std::string& value,
                         const std::string& /*type*/) override {
    set(listed_.edges.at(index(edge)).given, name, value);
  }

 private:
  static std::size_t index(const boost::any& held) { return boost::any_cast<std::size_t>(held); }

  void set(ListedGraph::Attributes& given, const std::string& name,
           const std::string& value) const {
    for (const auto& [known, member] : ListedGraph::attributes) {
      if (name == known) {
        given.*member = listed_.checked_value(name, value);
      }
    }
  }

  ListedGraph& listed_;
  std::size_t vertices_ = 0;
};

}  // namespace

ListedGraph read_graphml(std::string_view text, const std::string& source) {
  ListedGraph listed{source};
  std::stringstream plain;
  GraphmlScreen(text, listed).rewrite(plain);
  GraphmlSink sink(listed);
  try {
    boost::read_graphml(plain, sink, 0);
  } catch (const boost::property_tree::ptree_error& error) {
    listed.refuse(std::string("this GraphML cannot be read: ") + error.what());
  }
  return listed;
}

}  // namespace flitloom::detail
