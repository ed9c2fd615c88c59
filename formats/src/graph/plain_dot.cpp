#include "plain_dot.hpp"

#include <algorithm>
#include <bitset>
#include <flitloom/config/names.hpp>
#include <map>
#include <utility>

#include "dot_tokens.hpp"

namespace flitloom::detail {
namespace {

class DotRewriter {
 public:
  DotRewriter(std::string_view text, ListedGraph& listed) : tokens_(text), listed_(listed) {}

  std::string rewrite() {
    listed_.strict = tokens_.skip("strict");
    listed_.directed = tokens_.take().is("digraph");
    if (tokens_.next().kind == Kind::name) {
      tokens_.take();
    }
    plain_ = "digraph ";
    Members all;
    read_block(all, 0);
    if (tokens_.next().kind != Kind::end) {
      unexpected("the end of the file");
    }
    return std::move(plain_);
  }

 private:
  using Kind = DotToken::Kind;
  using Members = std::bitset<ListedGraph::max_vertices>;
  struct Subgraph {
    std::size_t number;
    Members members{};
  };

  static constexpr std::size_t max_subgraphs = 2 * ListedGraph::max_vertices;
  static constexpr std::size_t max_mentions = 4 * ListedGraph::max_edges;

  [[noreturn]] void unexpected(const std::string& wanted) const {
    const DotToken& found = tokens_.next();
    listed_.refuse(
        found.kind == Kind::unclosed
            ? "this string is not closed"
            : "expected " + wanted + " in DOT, not " +
                  (found.kind == Kind::end ? "the end of the file" : in_quotes(found.text)),
        found.line);
  }

  std::string take_name(const char* wanted) {
    if (tokens_.next().kind != Kind::name) {
      unexpected(wanted);
    }
    return tokens_.take().text;
  }

  [[nodiscard]] bool at_edge() const { return tokens_.next().is("--") || tokens_.next().is("->"); }

  /// Leaves the closing brace of a subgraph to be written.
  void read_block(Members& members, std::size_t depth) {
    listed_.limit(depth, ListedGraph::max_depth, "levels of nesting");
    if (!tokens_.skip("{")) {
      unexpected("'{'");
    }
    plain_ += '{';
    while (!tokens_.skip("}")) {
      if (tokens_.skip("graph")) {
        read_attributes(false);
      } else if (tokens_.next().is("node") || tokens_.next().is("edge")) {
        plain_ += tokens_.take().text + "[]";
        read_attributes(true);
      } else if (!tokens_.skip(";")) {
        read_statement(members, depth);
      }
    }
    plain_ += depth == 0 ? "}" : "";
  }

  void read_statement(Members& members, std::size_t depth) {
    bool takes_attributes = tokens_.next().kind == Kind::name;
    for (std::size_t tails = read_end(members, depth, false); at_edge();) {
      if (!tokens_.skip(listed_.directed ? "->" : "--")) {
        unexpected(listed_.directed ? "a digraph's '->'" : "an undirected graph's '--'");
      }
      plain_ += "->";
      const std::size_t heads = read_end(members, depth, true);
      listed_.limit(edges_ += std::exchange(tails, heads) * heads, ListedGraph::max_edges, "edges");
      takes_attributes = true;
    }
    read_attributes(takes_attributes);
  }

  /// A vertex, a subgraph or an attribute of the graph. Returns the number of vertices.
  std::size_t read_end(Members& members, std::size_t depth, bool is_head) {
    if (tokens_.next().is("subgraph") || tokens_.next().is("{")) {
      return read_subgraph(members, depth, is_head);
    }
    const std::string name = take_name(is_head ? "a vertex" : "a vertex or '}'");
    if (!is_head && tokens_.skip("=")) {
      take_name("a value");
      if (at_edge() || tokens_.next().is("[")) {
        unexpected("a vertex or '}'");
      }
      return 0;
    }
    while (tokens_.skip(":")) {
      take_name("a port");
    }
    const auto [known, is_new] = indices_.try_emplace(name, listed_.vertices.size());
    if (is_new) {
      listed_.add_vertex(name);
    }
    members.set(known->second);
    write_vertex(known->second);
    return 1;
  }

  std::size_t read_subgraph(Members& outer, std::size_t depth, bool is_head) {
    listed_.limit(++subgraph_count_, max_subgraphs, "subgraphs");
    Subgraph unnamed{subgraph_count_};
    Subgraph& own = tokens_.skip("subgraph") && tokens_.next().kind == Kind::name
                        ? subgraphs_.try_emplace(tokens_.take().text, unnamed).first->second
                        : unnamed;
    plain_ += "subgraph s" + std::to_string(own.number);
    read_block(own.members, depth + 1);
    // Boost takes only a vertex with a statement of its own for a member.
    const bool is_end = is_head || at_edge();
    for (std::size_t vertex = 0; is_end && vertex < listed_.vertices.size(); ++vertex) {
      if (own.members[vertex]) {
        write_vertex(vertex);
      }
    }
    plain_ += '}';
    outer |= own.members;
    return own.members.count();
  }

  void write_vertex(std::size_t index) {
    listed_.limit(++mentions_, max_mentions, "mentions of vertices");
    plain_ += std::to_string(index) + ' ';
  }

  void read_attributes(bool matter) {
    while (tokens_.skip("[")) {
      while (!tokens_.skip("]")) {
        const std::string name = take_name("an attribute or ']'");
        const std::string value = tokens_.skip("=") ? take_name("a value") : "true";
        if (const std::string known = matter ? listed_.known_attribute(name) : ""; !known.empty()) {
          std::string shown = listed_.checked_value(known, value);
          std::ranges::replace_if(
              shown, [](char one) { return one == '"' || one == '\\'; }, '?');
          plain_.append("[").append(known).append("=\"").append(shown).append("\"]");
        }
        if (!tokens_.skip(",")) {
          tokens_.skip(";");
        }
      }
    }
  }

  DotTokens tokens_;
  ListedGraph& listed_;
  std::string plain_;
  std::map<std::string, std::size_t> indices_;
  std::map<std::string, Subgraph> subgraphs_;
  std::size_t subgraph_count_ = 0;
  std::size_t mentions_ = 0;
  std::size_t edges_ = 0;
};

}  // namespace

std::string plain_dot(std::string_view text, ListedGraph& listed) {
  return DotRewriter(text, listed).rewrite();
}

}  // namespace flitloom::detail
