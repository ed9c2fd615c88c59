#include "sweep/trials.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <string>

#include "sweep/axes.hpp"
#include "sweep/estimate.hpp"
#include "sweep/ranking.hpp"

namespace flitloom::cli {
namespace {

std::vector<std::string> with_seed(std::vector<std::string> overrides, std::uint64_t seed) {
  std::erase_if(overrides,
                [](const std::string& assignment) { return is_seed(key_of(assignment)); });
  overrides.push_back(fmt::format("run.seed={}", seed));
  return overrides;
}

/// One trial shows whether the seed matters at all, and only then do more follow.
std::size_t trials_due(const Point& point, const char* pointer) {
  if (!point.trials.empty()) {
    return point.trials[0].report["results"] == point.report["results"] ? 1 : most_trials;
  }
  const auto figure = estimate({&point}, pointer);
  return point.status() == "ok" && figure && !figure->ci95 ? 1 : 0;
}

}  // namespace

std::vector<Point*> next_trials(std::vector<Design>& designs) {
  std::vector<Point*> round;
  if (designs.size() == 1) {
    return round;
  }
  const bool curves = has_curves(designs);
  const char* const pointer = merit_of(designs).pointer;
  for (Design& design : designs) {
    const auto loads = design.replicas();
    const std::vector<const Point*>& compared = curves ? loads.back() : loads.front();
    if (compared.size() > 1) {
      continue;
    }
    Point& point = design.points[static_cast<std::size_t>(compared[0] - design.points.data())];
    const auto seed = point.report.value(Json::json_pointer("/config/run/seed"), std::uint64_t{1});
    const std::size_t before = point.trials.size();
    const std::size_t due = trials_due(point, pointer);
    point.trials.reserve(due);
    for (std::size_t index = before; index < due; ++index) {
      const std::uint64_t other = seed ^ (index + 1);  // A sum could pass the highest seed.
      round.push_back(&point.trials.emplace_back(
          Point{.overrides = with_seed(point.overrides, other),
                .stored_overrides = with_seed(point.stored_overrides, other),
                .role = Point::Role::trial}));
    }
  }
  return round;
}

}  // namespace flitloom::cli
