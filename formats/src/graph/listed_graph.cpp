#include "listed_graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/detail/misspelling.hpp>
#include <flitloom/config/names.hpp>

namespace flitloom::detail {

std::size_t ListedGraph::add_vertex(std::string name) {
  limit(vertices.size() + 1, max_vertices, "routers");
  vertices.push_back({std::move(name)});
  return vertices.size() - 1;
}

std::string ListedGraph::known_attribute(std::string_view name) {
  constexpr std::size_t most_examined = 1000;
  if (ignored_attributes.contains(name) || name.size() > max_value_bytes) {
    return "";
  }
  for (const auto& [known, member] : attributes) {
    if (same_name(name, known)) {
      return known;
    }
  }
  if (ignored_attributes.size() < most_examined) {
    ignored_attributes.emplace(name);
    const auto meant = std::ranges::find_if(
        attributes, [&](const auto& one) { return is_misspelling(name, one.first); });
    if (meant != attributes.end()) {
      note(fmt::format("the attribute {} is ignored; did you mean '{}'?", in_quotes(name),
                       meant->first));
    } else if (name == "weight" || name == "delay" || name == "bandwidth") {
      note(
          fmt::format("the attribute '{}' is ignored; 'latency' gives a link's cycles, and a "
                      "[link.NAME] table its width",
                      name));
    }
  }
  return "";
}

const std::string& ListedGraph::checked_value(const std::string& name,
                                              const std::string& value) const {
  if (value.size() > max_value_bytes) {
    refuse(fmt::format("'{}' must be a whole number, not {}", name, in_quotes(value)));
  }
  return value;
}

void ListedGraph::limit(std::size_t count, std::size_t most, const char* what) const {
  if (count > most) {
    refuse(fmt::format("the graph is past the limit of {} {}", most, what));
  }
}

void ListedGraph::refuse(const std::string& why, std::size_t line) const {
  throw InputError({source, static_cast<std::uint32_t>(line)}, why);
}

void ListedGraph::note(const std::string& what) {
  constexpr std::size_t most_notices = 10;
  const std::string notice = source + ": " + what;
  if (notices.size() < most_notices && std::ranges::count(notices, notice) == 0) {
    notices.push_back(notice);
  }
}

}  // namespace flitloom::detail
