// Rewrites DOT as the part of the language that Boost reads rightly. Boost's parser refuses HTML
// labels and attributes without commas, loses members of subgraphs, and has no limits.
#pragma once

#include "listed_graph.hpp"

namespace flitloom::detail {

/// Gives `listed` its kind and its vertices. The result is a digraph in which a vertex is named
/// by its index, and which has only the attributes with a meaning. Throws InputError.
std::string plain_dot(std::string_view text, ListedGraph& listed);

}  // namespace flitloom::detail
