// Tells the formats of graphs apart.
#include <algorithm>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/formats/detail/graph_file.hpp>

#include "dot_tokens.hpp"
#include "listed_graph.hpp"

namespace flitloom::detail {
namespace {

/// The name of the first element, past any declarations and comments. Empty unless it is XML.
std::string_view xml_root(std::string_view text) {
  for (;;) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
    if (!text.starts_with("<?") && !text.starts_with("<!")) {
      return text.starts_with('<') ? text.substr(1, text.find_first_of(" \t\n/>") - 1) : "";
    }
    const std::string_view end = text.starts_with("<!--") ? "-->" : ">";
    text.remove_prefix(std::min(std::min(text.find(end), text.size()) + end.size(), text.size()));
  }
}

/// What a text seems to be that is in none of our formats. Empty if it may be meant as anynet.
std::string other_graph_format(std::string_view text) {
  if (const std::string_view root = xml_root(text); !root.empty()) {
    return root == "gexf" ? "a graph in GEXF" : "XML, but not GraphML";
  }
  constexpr std::size_t most_lines = 100'000;
  std::string first;
  std::string word;
  std::size_t rows = 0;
  bool is_gml = false;
  for (std::size_t count = 0; !text.empty() && count < most_lines; ++count) {
    const std::string_view whole = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(whole.size() + 1, text.size()));
    DotTokens tokens(whole);
    if (tokens.next().kind == DotToken::Kind::end) {
      continue;
    }
    first = rows++ == 0 ? plain_name(trimmed(whole)) : first;
    const bool after_graph = word == "graph";
    word = plain_name(tokens.take().text);
    is_gml = is_gml || (word == "graph" && tokens.next().is("[")) || (after_graph && word == "[");
    if (!is_gml && (word == "router" || word == "node") && !tokens.next().is(":")) {
      return "";
    }
  }
  std::size_t columns = 0;
  for (DotTokens tokens(first); tokens.next().kind != DotToken::Kind::end;) {
    columns += tokens.take().kind == DotToken::Kind::name ? 1U : 0U;
  }
  const bool numbers = first.find_first_not_of("0123456789 \t,;.e+_") == std::string::npos;
  return rows == 0                                   ? ""
         : first[0] == '{' || first[0] == '['        ? "a graph in JSON"
         : is_gml                                    ? "a graph in GML"
         : first[0] == '*'                           ? "a graph in Pajek's format"
         : first.starts_with("%%matrixmarket")       ? "a graph in the Matrix Market format"
         : first.starts_with(">>")                   ? "a graph in graph6 or sparse6"
         : numbers && columns > 2 && rows == columns ? "an adjacency matrix"
         : numbers || first.find('{') != std::string::npos || first.starts_with("source")
             ? "an edge list or an adjacency list"
             : "a text of another kind";
}

}  // namespace

bool looks_like_dot(std::string_view text) {
  DotTokens tokens(text);
  tokens.skip("strict");
  if (!tokens.skip("graph") && !tokens.skip("digraph")) {
    return false;
  }
  return tokens.skip("{") || (tokens.take().kind == DotToken::Kind::name && tokens.skip("{"));
}

bool looks_like_graphml(std::string_view text) { return xml_root(text) == "graphml"; }

GraphFile read_graph(std::string_view text, const std::string& source,
                     const GraphOptions& options) {
  if (looks_like_dot(text)) {
    return make_topology(read_dot(text, source), options);
  }
  if (looks_like_graphml(text)) {
    return make_topology(read_graphml(text, source), options);
  }
  try {
    return read_anynet(text, source, options.parallel_links.value_or(false));
  } catch (const InputError&) {
    if (const std::string other = other_graph_format(text); !other.empty()) {
      throw InputError({source},
                       "this looks like " + other +
                           ", which Flitloom does not read; it reads graphs in DOT, GraphML "
                           "and BookSim's anynet format, and NetworkX converts most others");
    }
    throw;
  }
}

}  // namespace flitloom::detail
