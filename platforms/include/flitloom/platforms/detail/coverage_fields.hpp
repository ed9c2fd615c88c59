// Functional coverage as fields and as a row for people.
#pragma once

#include <fmt/core.h>

#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/detail/outcome.hpp>

namespace flitloom::detail {

/// The points are pairs of a name and its hits. The row names at most `most_named` holes.
template <class Points>
void add_coverage(Outcome& outcome, const Points& points, std::size_t most_named = 12) {
  std::vector<std::string> missed;
  for (const auto& [name, hits] : points) {
    outcome.add("coverage." + name, hits);
    if (hits == 0) {
      missed.push_back(name);
    }
  }
  const std::size_t holes = missed.size();
  missed.resize(std::min(holes, most_named));
  outcome.say(
      "Coverage",
      fmt::format("{} of {} points{}{}{}", points.size() - holes, points.size(),
                  holes == 0 ? "" : "; not seen: ", joined(missed, ", "),
                  holes > missed.size() ? fmt::format(" and {} more", holes - missed.size()) : ""));
}

}  // namespace flitloom::detail
