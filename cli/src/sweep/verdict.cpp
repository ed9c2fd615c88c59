#include "sweep/verdict.hpp"

#include <fmt/core.h>

#include <flitloom/kernel/detail/joined.hpp>
#include <span>

#include "sweep/ranking.hpp"

namespace flitloom::cli {
namespace {

std::string text_at(const Point& point, const char* pointer) {
  return point.report.value(Json::json_pointer(pointer), "");
}

/// Such as "a latency of 31 cycles".
std::string amount_of(const Merit& merit, const Estimate& figure) {
  const std::string_view name = merit.name;
  const std::size_t bracket = name.find(" (");
  return bracket == std::string_view::npos
             ? fmt::format("{} at {}", name, text_of(figure))
             : fmt::format("a {} of {} {}", name.substr(0, bracket), text_of(figure),
                           name.substr(bracket + 2, name.size() - bracket - 3));
}

/// Empty unless the run has tasks, and they have finished.
std::string time_of_tasks(const Point& point) {
  const auto cycles = point.figure("/completion_cycles");
  const auto ns = point.figure("/completion_ns");
  return cycles && point.figure("/tasks/count")
             ? fmt::format("The tasks took {:.0f} cycles{}.", *cycles,
                           ns ? fmt::format(" ({:.10g} ns)", *ns) : "")
             : "";
}

std::string of_one_run(const Point& point, const Merit& merit) {
  const auto figure = point.figure(merit.pointer);
  const std::string time = time_of_tasks(point);
  if (const double missed = point.figure("/missed_deadlines").value_or(0); missed > 0) {
    return fmt::format("{}The run missed {:.0f} deadline{}.", time.empty() ? "" : time + " ",
                       missed, missed == 1 ? "" : "s");
  }
  return !time.empty() && point.status() == "ok"
             ? time
             : fmt::format("The run ended with the status {}{}.", point.status(),
                           figure ? " and " + amount_of(merit, {*figure, std::nullopt}) : "");
}

std::string of_ranking(const std::vector<Rank>& order, const Merit& merit, const char* unit) {
  constexpr std::size_t most_named = 3;
  const Rank& best = order[0];
  if (best.kind >= Rank::Class::without_figures || best.design->can_deadlock()) {
    return "No design can be recommended, since each has no results, has failed or can deadlock.";
  }
  if (best.missed_deadlines > 0) {
    return fmt::format("Every design misses deadlines. The fewest, {:.0f}, are missed by {}.",
                       best.missed_deadlines, best.design->label);
  }
  const auto tied = static_cast<std::size_t>(std::ranges::count(order, 1, &Rank::place));
  std::vector<std::string> names;
  for (const Rank& rank : std::span(order).first(std::min(tied, most_named))) {
    names.push_back(rank.design->label);
  }
  std::string figure =
      best.saturation.starts_with("> ")
          ? fmt::format("a saturation throughput above {} {}", best.saturation.substr(2), unit)
      : best.saturation != "-" ? fmt::format("a saturation throughput of {} {} ({})",
                                             best.saturation, unit, best.interval)
      : best.kind == Rank::Class::overloaded || !best.figure
          ? "no stable load (" + best.remark + ")"
          : amount_of(merit, *best.figure);
  if (best.figure_at_highest) {
    figure += ", and " + amount_of(merit, *best.figure_at_highest) + " at the highest load";
  } else if (!best.knee.empty()) {
    figure += ", and the knee of its latency at " + best.knee;
  }
  if (tied > 1) {
    return fmt::format(
        "The sweep cannot tell the best {} designs apart ({}{}), and the first has {}.", tied,
        detail::joined(names, "; "), tied > most_named ? "; ..." : "", figure);
  }
  return order.size() > 1
             ? fmt::format("The best of {} designs is {}, with {}.", order.size(), names[0], figure)
             : fmt::format("This design has {}.", figure);
}

std::string of_limit(const Point& point) {
  if (const std::string limit = text_at(point, "/explanation/limit/text"); !limit.empty()) {
    return fmt::format("{} limit is {}; {}.",
                       point.load.empty() ? "Its" : "At a load of " + point.load + " its", limit,
                       text_at(point, "/explanation/limit/advice"));
  }
  if (!point.report.value("notes", Json::array()).empty() &&
      point.report.value("message", "").empty()) {
    return "The notes below say what to keep in mind.";
  }
  if (const auto load = point.figure("/bottleneck/load"); load && point.status() == "ok") {
    return fmt::format(
        "Nothing holds it back at this load, where its busiest channel carries {:.2g} flits in a "
        "cycle.",
        *load);
  }
  const std::string message = text_at(point, "/message");
  return message.empty()
             ? "The figures below give the details."
             : fmt::format("It failed with: {}.", message.substr(0, message.find('\n')));
}

}  // namespace

std::string verdict(const std::vector<Design>& designs) {
  const std::vector<Rank> order = ranked(designs);
  const Design& best = *order[0].design;
  const bool alone = designs.size() == 1 && best.points.size() == 1;
  return (alone ? of_one_run(best.points[0], merit_of(designs))
                : of_ranking(order, merit_of(designs), throughput_of(designs).name)) +
         " " + of_limit(best.limited_point());
}

}  // namespace flitloom::cli
