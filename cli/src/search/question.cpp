#include "search/question.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>

#include "sweep/axes.hpp"
#include "sweep/fields.hpp"

namespace flitloom::cli {
namespace {

[[noreturn]] void refuse_question(const std::string& why) {
  throw InputError({Origin::command_line}, why);
}

/// The kinds of field that decide how designs are run are known before any look.
std::string field_from(std::string_view typed) {
  const std::string name(detail::trimmed(typed));
  if (name.empty() || name.find_first_of("~/") != std::string::npos) {
    refuse_question(fmt::format(
        "{} is no field; name a column of results.csv, such as latency.mean", in_quotes(name)));
  }
  return match_name(name, curve_fields()).value_or(match_name(name, cost_fields()).value_or(name));
}

Requirement requirement_from(const std::string& text, Goals& goals) {
  const std::size_t start = std::min(text.find_first_of("<>=!"), text.size());
  const std::size_t end = std::min(text.find_first_not_of("<>=!", start), text.size());
  const std::string relation = text.substr(start, end - start);
  const auto limit = detail::to_number<double>(detail::trimmed(std::string_view(text).substr(end)));
  if (start == 0 || !limit || !std::isfinite(*limit) ||
      std::ranges::count(Names{"<=", ">=", "<", ">", "==", "="}, relation) == 0) {
    refuse_question(fmt::format(
        "--require takes a field, one of <=, >=, <, > and ==, and a number, as in "
        "'latency.mean<=40', not {}{}",
        in_quotes(text), relation.empty() ? "; the quotes keep < and > from the shell" : ""));
  }
  return {goals.add(field_from(text.substr(0, start))), relation == "=" ? "==" : relation, *limit};
}

/// The names of numbers, and of what is null for want of samples, go into the first list.
void list_fields(const Json& value, const std::string& name, Names& numbers, Names& others) {
  if (value.is_object()) {
    for (const auto& [key, inner] : value.items()) {
      list_fields(inner, name.empty() ? key : fmt::format("{}.{}", name, key), numbers, others);
    }
  } else if (Names& list = value.is_number() || value.is_null() ? numbers : others;
             std::ranges::count(list, name) == 0) {
    list.push_back(name);
  }
}

[[noreturn]] void refuse_field(const std::string& field, const Names& numbers) {
  if (same_name(field, "throughput") || same_name(field, "bandwidth")) {
    refuse_question(
        fmt::format("these designs have no field {}; did you mean 'accepted_flit_rate', which is "
                    "at the given load, or 'saturation'?",
                    in_quotes(field)));
  }
  if (field.starts_with("completion_") || field == "run_ns") {
    refuse_question(
        fmt::format("these designs have no field {}, which needs tasks, a trace or a batch{}",
                    in_quotes(field), field == "completion_ns" ? ", and network.clock_ghz" : ""));
  }
  // Of a group such as latency, the first member is the usual one.
  const auto member = std::ranges::find_if(
      numbers, [&](const std::string& name) { return name.starts_with(plain_name(field) + "."); });
  refuse_question(
      fmt::format("these designs have no field {}; did you mean {}?", in_quotes(field),
                  in_quotes(member != numbers.end() ? *member : nearest_name(field, numbers))));
}

}  // namespace

Goals read_goals(const SearchRequest& request) {
  Goals goals;
  for (const auto& [fields, goal] : {std::pair(&request.minimize, Measure::Goal::min),
                                     std::pair(&request.maximize, Measure::Goal::max)}) {
    for (const std::string& typed : *fields) {
      if (goals.measures[goals.add(field_from(typed), goal)].goal != goal) {
        refuse_question(in_quotes(typed) + " cannot be both minimized and maximized");
      }
    }
  }
  if (goals.measures.empty()) {
    refuse_question(
        "a search needs a goal, such as --minimize latency.mean --minimize buffer_bits");
  }
  for (const std::string& text : request.require) {
    goals.requirements.push_back(requirement_from(text, goals));
  }
  return goals;
}

void check_fields(Goals& goals, const std::vector<Point>& looks) {
  Names numbers;
  Names others = {"can_deadlock", "design", "message", "file", "command"};
  for (const Point& look : looks) {
    list_fields(look.report["results"], "", numbers, others);
  }
  for (const Point& look : looks) {
    const Json config = look.report.value("config", Json::object());
    list_fields(config, "", numbers, others);
    for (const std::string& assignment : look.overrides) {
      const std::string key = key_of(assignment);
      (detail::to_number<double>(assignment.substr(key.size() + 1)) ? numbers : others)
          .push_back(key);
    }
    // Only the end of the work gives these.
    if (config.value("model", "") == "network" &&
        !config.contains(Json::json_pointer("/run/cycles"))) {
      numbers.emplace_back("completion_cycles");
      if (config.contains(Json::json_pointer("/network/clock_ghz"))) {
        numbers.emplace_back("completion_ns");
      }
    }
    if (look.figure("/tasks/count")) {
      for (const char* part : {"length", "waiting_cycles", "computing_cycles", "transfer_cycles"}) {
        numbers.push_back(std::string("critical_path.") + part);
      }
    }
  }
  numbers.emplace_back("run_seconds");
  numbers.insert(numbers.end(), curve_fields().begin(), curve_fields().end());
  for (const std::string& cost : cost_fields()) {
    const char* const needed = cost == "run_ns"          ? "completion_cycles"
                               : cost == "round_trip_ns" ? "round_trip.mean"
                                                         : "run_seconds";
    if (std::ranges::count(numbers, needed) > 0) {
      numbers.push_back(cost);
    }
  }
  for (Measure& measure : goals.measures) {
    if (const auto name = match_name(measure.field, numbers)) {
      measure.field = *name;
    } else if (match_name(measure.field, others)) {
      refuse_question(fmt::format("the field {} is not a number", in_quotes(measure.field)));
    } else if (!measure.field.starts_with("cost.")) {
      refuse_field(measure.field, numbers);
    }
  }
}

void check_cost_fields(const Goals& goals, const Point& point) {
  Names numbers;
  Names others;
  list_fields(point.report["results"], "", numbers, others);
  list_fields(point.report["config"], "", numbers, others);
  for (const Measure& measure : goals.measures) {
    if (std::ranges::count(others, measure.field) > 0) {
      refuse_question(fmt::format(
          "the field {} is not a number{}", in_quotes(measure.field),
          measure.field == "cost.meets_clock" ? "; require 'clock_ghz>=X' instead" : ""));
    }
    if (measure.field.starts_with("cost.") && std::ranges::count(numbers, measure.field) == 0) {
      refuse_field(measure.field, numbers);
    }
  }
}

}  // namespace flitloom::cli
