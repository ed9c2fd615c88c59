// Reads a graph in any format that docs/topologies.md describes, which it tells from the text.
#pragma once

#include <flitloom/formats/detail/anynet.hpp>
#include <optional>

namespace flitloom::detail {

struct GraphOptions {
  /// Empty for the format's own rule: anynet merges repeated links, and the others keep them.
  std::optional<bool> parallel_links;
  // For what DOT and GraphML leave open.
  std::uint32_t link_cycles = 1;
  std::uint32_t node_link_cycles = 1;
};

// These look only at the start of the text.
bool looks_like_dot(std::string_view text);
bool looks_like_graphml(std::string_view text);

/// Throws InputError. `source` names the text in messages.
GraphFile read_graph(std::string_view text, const std::string& source, const GraphOptions& options);

}  // namespace flitloom::detail
