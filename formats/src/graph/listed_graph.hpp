// What a DOT or GraphML file lists, as text, and the topology that this stands for.
#pragma once

#include <array>
#include <flitloom/config/input_error.hpp>
#include <flitloom/formats/detail/graph_file.hpp>
#include <set>
#include <utility>

namespace flitloom::detail {

struct ListedGraph {
  static constexpr std::size_t max_vertices = 8192;
  static constexpr std::size_t max_edges = max_vertices * Topology::max_ports;
  static constexpr std::size_t max_depth = 64;  ///< Boost's parsers recurse.
  static constexpr std::size_t max_value_bytes = 64;

  /// Each is empty if the file does not give it.
  struct Attributes {
    std::string nodes;
    std::string node_latency;
    std::string latency;
  };
  static constexpr std::array attributes = {std::pair("latency", &Attributes::latency),
                                            std::pair("nodes", &Attributes::nodes),
                                            std::pair("node_latency", &Attributes::node_latency)};

  struct Vertex {
    std::string name;
    Attributes given{};
  };
  struct Edge {
    std::size_t from;
    std::size_t to;
    Attributes given{};
  };

  /// Throws InputError past the limit.
  std::size_t add_vertex(std::string name);

  /// The plain name of an attribute that has a meaning. Otherwise it is empty, and a near miss is
  /// noted.
  std::string known_attribute(std::string_view name);

  /// The same value. Throws InputError for a long one, since each edge gets a copy of a default.
  [[nodiscard]] const std::string& checked_value(const std::string& name,
                                                 const std::string& value) const;

  /// Throws InputError if the count is past its limit.
  void limit(std::size_t count, std::size_t most, const char* what) const;

  [[noreturn]] void refuse(const std::string& why, std::size_t line = 0) const;
  void note(const std::string& what);

  std::string source;
  bool directed = false;
  bool strict = false;  ///< An edge that is listed again is the same edge.
  std::vector<Vertex> vertices{};
  std::vector<Edge> edges{};
  std::vector<std::string> notices{};
  std::set<std::string, std::less<>> ignored_attributes{};
};

// These throw InputError.
ListedGraph read_dot(std::string_view text, const std::string& source);
ListedGraph read_graphml(std::string_view text, const std::string& source);
GraphFile make_topology(ListedGraph listed, const GraphOptions& options);

}  // namespace flitloom::detail
