#include "sweep/goals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/key.hpp>
#include <numeric>

#include "sweep/fields.hpp"

namespace flitloom::cli {
namespace {

/// The name that a user has given to a class, an agent or the like does not count.
bool mentions(const std::string& field, std::initializer_list<const char*> words) {
  const Names named = {"classes", "agents", "groups", "stations", "class",
                       "agent",   "group",  "link",   "station"};
  const std::size_t dot = field.find('.');
  const std::size_t start =
      std::ranges::count(named, field.substr(0, dot)) > 0 ? field.find('.', dot + 1) : 0;
  return std::ranges::any_of(
      words, [&](const char* word) { return field.find(word, start) != std::string::npos; });
}

/// Past saturation, these depend on the length of the run.
bool is_waiting_time(const std::string& field) {
  return mentions(field, {"latency", "delay", "round_trip", "response"});
}

/// The rate of one agent, or of the greedy ones, is no reason to starve another.
bool is_carried_rate(const std::string& field) {
  return mentions(field, {"accepted_flit_rate", "gb_per_s", "bytes_per_cycle"}) &&
         !field.starts_with("agents.") && !field.starts_with("greedy_");
}

/// Those that no goal and no requirement counts.
double unasked_misses(const Goals& goals, const Design& design) {
  double misses = value_of(design, "missed_deadlines").value_or(0);
  for (std::size_t index = 0; index < goals.measures.size(); ++index) {
    const auto& [field, goal] = goals.measures[index];
    if (field.ends_with("missed_deadlines") &&
        (goal != Measure::Goal::none ||
         std::ranges::count(goals.requirements, index, &Requirement::measure) > 0)) {
      misses -= value_of(design, field).value_or(0);
    }
  }
  return misses;
}

}  // namespace

bool Requirement::holds_for(double value) const {
  return value == limit ? relation.ends_with('=') : relation[0] == (value < limit ? '<' : '>');
}

std::size_t Goals::add(const std::string& field, Measure::Goal goal) {
  const auto index = static_cast<std::size_t>(std::ranges::find(measures, field, &Measure::field) -
                                              measures.begin());
  if (index == measures.size()) {
    measures.push_back({field, goal});
  }
  return index;
}

bool Goals::asks_for(bool (*is_of_kind)(const std::string&)) const {
  return std::ranges::any_of(measures,
                             [&](const Measure& measure) {
                               return measure.goal != Measure::Goal::none &&
                                      is_of_kind(measure.field);
                             }) ||
         std::ranges::any_of(requirements, [&](const Requirement& requirement) {
           return is_of_kind(measures[requirement.measure].field);
         });
}

Values Goals::values_of(const Design& design) const {
  Values values;
  for (const Measure& measure : measures) {
    values.push_back(value_of(design, measure.field));
  }
  return values;
}

std::optional<Score> Goals::score_of(const Values& values) const {
  Score score;
  for (std::size_t index = 0; index < measures.size(); ++index) {
    const std::optional<double>& value = values[index];
    if (measures[index].goal == Measure::Goal::none) {
      continue;
    }
    if (!value) {
      return std::nullopt;
    }
    score.push_back(measures[index].goal == Measure::Goal::min ? *value : -*value);
  }
  return score;
}

std::string Goals::objection_to(const Values& values) const {
  for (const Requirement& requirement : requirements) {
    const std::string& field = measures[requirement.measure].field;
    const std::optional<double>& value = values[requirement.measure];
    if (!value || !requirement.holds_for(*value)) {
      return value ? fmt::format("breaks {}{}{}", field, requirement.relation, requirement.limit)
                   : "has no " + field;
    }
  }
  for (std::size_t index = 0; index < measures.size(); ++index) {
    if (measures[index].goal != Measure::Goal::none && !values[index]) {
      return "has no " + measures[index].field;
    }
  }
  return "";
}

double Goals::shortfall_of(const Values& values) const {
  constexpr double least = 1e-9;  // Of a value that equals a strict limit.
  double sum = 0;
  for (const Requirement& requirement : requirements) {
    const std::optional<double>& value = values[requirement.measure];
    if (!value) {
      return HUGE_VAL;
    }
    if (!requirement.holds_for(*value)) {
      sum += least + std::abs(*value - requirement.limit) /
                         (requirement.limit == 0 ? 1 : std::abs(requirement.limit));
    }
  }
  return sum;
}

bool Goals::needs_sustained_load() const {
  const bool seeks_rate = std::ranges::any_of(measures, [](const Measure& measure) {
    return measure.goal == Measure::Goal::max && is_carried_rate(measure.field);
  });
  return asks_for(is_waiting_time) || !(seeks_rate || asks_for(is_of_curve));
}

std::string Goals::flaw_of(const Design& design) const {
  if (const auto fault = design.fault()) {
    return *fault == "failed" ? "failed a check" : "deadlocked";
  }
  if (design.can_deadlock()) {
    return "can deadlock";
  }
  std::string status = worst_status(design.own_points());
  if (status != "ok" && status != "saturated" && status != "undecided") {
    return status;
  }
  if (status != "ok" && needs_sustained_load()) {
    return status == "saturated" ? "does not sustain the load" : "may not sustain the load";
  }
  constexpr double rounding = 1e-6;  // The counts are means over seeds.
  return unasked_misses(*this, design) > rounding ? "misses deadlines" : "";
}

bool dominates(const Score& one, const Score& other) {
  return std::ranges::equal(one, other, std::less_equal()) && one != other;
}

// In this order, only an earlier score can dominate a later one.
std::vector<std::size_t> undominated(const std::vector<Score>& scores) {
  std::vector<std::size_t> order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {},
                           [&](std::size_t index) -> const Score& { return scores[index]; });
  std::vector<std::size_t> kept;
  for (const std::size_t index : order) {
    if (std::ranges::none_of(
            kept, [&](std::size_t other) { return dominates(scores[other], scores[index]); })) {
      kept.push_back(index);
    }
  }
  return kept;
}

}  // namespace flitloom::cli
