#include "sweep/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/csv.hpp>
#include <map>
#include <set>
#include <utility>

#include "html_report.hpp"
#include "sweep/estimate.hpp"
#include "sweep/fields.hpp"
#include "sweep/ranking.hpp"
#include "sweep/verdict.hpp"

namespace flitloom::cli {
namespace {

using Cells = std::vector<std::pair<std::string, std::string>>;

/// Calls `visit(name, pointer, value)` for all that is no object, list or null.
template <class Visit>
void for_each_leaf(const Json& value, const std::string& pointer, const Visit& visit) {
  if (value.is_object()) {
    for (const auto& [key, inner] : value.items()) {
      for_each_leaf(inner, fmt::format("{}/{}", pointer, key), visit);
    }
  } else if (value.is_primitive() && !value.is_null()) {
    visit(field_at(pointer), pointer, value);
  }
}

Cells cells_of(const Design& design, const std::vector<std::string>& overrides) {
  Cells cells(design.name.empty() ? 0 : 1, {"design", design.name});
  for (const std::string& assignment : overrides) {
    cells.emplace_back(assignment.substr(0, assignment.find('=')),
                       assignment.substr(assignment.find('=') + 1));
  }
  return cells;
}

void add_deadlock_mark(Cells& cells, const Design& design) {
  if (design.screen && (design.can_deadlock() || design.screen->status() == "ok")) {
    cells.emplace_back("can_deadlock", design.can_deadlock() ? "true" : "false");
  }
}

/// After the designs' keys, the columns are in the order in which they first appear, but for the
/// `last`.
std::vector<std::string> columns_of(const std::vector<Design>& designs,
                                    const std::vector<Cells>& rows,
                                    const std::vector<std::string>& last) {
  std::vector<std::string> names;
  std::set<std::string> known(last.begin(), last.end());
  const auto add_columns = [&](const Cells& cells) {
    for (const auto& [name, text] : cells) {
      if (known.insert(name).second) {
        names.push_back(name);
      }
    }
  };
  for (const Design& design : designs) {
    add_columns(cells_of(design, design.stored_overrides));
  }
  std::ranges::for_each(rows, add_columns);
  names.insert(names.end(), last.begin(), last.end());
  return names;
}

std::string to_csv(const std::vector<std::string>& names, const std::vector<Cells>& rows) {
  std::string text = detail::csv_row(names);
  for (const Cells& cells : rows) {
    std::map<std::string, std::string> by_name(cells.begin(), cells.end());
    std::vector<std::string> row;
    row.reserve(names.size());
    for (const std::string& name : names) {
      row.push_back(by_name[name]);
    }
    text += detail::csv_row(row);
  }
  return text;
}

Cells row_of(const Design& design, const Point& point, const Goals& goals) {
  Cells cells = cells_of(design, point.stored_overrides);
  for_each_leaf(point.report["results"], "",
                [&](const std::string& name, const std::string& /*pointer*/, const Json& value) {
                  cells.emplace_back(name,
                                     value.is_string() ? value.get<std::string>() : value.dump());
                });
  add_deadlock_mark(cells, design);
  for (const auto& [field, goal] : goals.measures) {
    if (std::ranges::count(cells, field, &Cells::value_type::first) > 0 || field == "run_seconds") {
      continue;
    }
    // A result that this point lacks must not be taken from another.
    const bool is_shared = is_of_curve(field) ||
                           point.report.contains(Json::json_pointer("/config" + pointer_to(field)));
    if (const auto value = is_shared ? value_of(design, field) : std::nullopt) {
      cells.emplace_back(field, fmt::format("{}", *value));
    }
  }
  cells.emplace_back("message", point.report.value("message", ""));
  cells.emplace_back("file", "points/" + point.name);
  cells.emplace_back("command", point.command);
  cells.emplace_back(
      "run_seconds",
      fmt::format("{}", point.report.value(Json::json_pointer("/engine/run_seconds"), 0.0)));
  return cells;
}

/// A search ranks by its goals, so only a sweep's designs have a `rank`.
Json front_json(const Front& front, const std::vector<Rank>& order) {
  Json data = {{"measures", Json::array()}, {"designs", Json::array()}};
  for (const auto& [field, goal] : front.goals.measures) {
    data["measures"].push_back(
        {{"name", field},
         {"label", label_of(field)},
         {"goal", goal == Measure::Goal::none ? Json()
                                              : Json(goal == Measure::Goal::min ? "min" : "max")}});
  }
  std::map<const Design*, Json> places;
  for (const Rank& rank : order) {
    places[rank.design] = rank.place;
  }
  for (const Standing& own : front.standings) {
    Json values = Json::array();
    for (const std::optional<double>& value : own.values) {
      values.push_back(value ? Json(*value) : Json());
    }
    data["designs"].push_back({{"label", own.label},
                               {"values", values},
                               {"on_front", false},
                               {"rank", places[own.design]},
                               {"unsound", own.unsound},
                               {"excluded", own.excluded}});
  }
  for (const std::size_t member : front.members) {
    data["designs"][member]["on_front"] = true;
  }
  return data;
}

/// Those whose points the report holds: the front, and then the best of the others.
std::vector<Rank> reported(std::vector<Rank> order, const Front* front) {
  constexpr std::size_t most_designs = 300;
  const auto members = front != nullptr ? front->designs() : std::vector<const Design*>();
  std::set<const Design*> kept(
      members.begin(),
      members.begin() + static_cast<std::ptrdiff_t>(std::min(members.size(), most_designs - 1)));
  for (auto rank = order.begin(); rank != order.end() && kept.size() < most_designs; ++rank) {
    kept.insert(rank->design);
  }
  std::erase_if(order, [&](const Rank& rank) { return !kept.contains(rank.design); });
  return order;
}

}  // namespace

std::pair<std::string, std::string> results_csv(const std::vector<Design>& designs,
                                                const Front& front) {
  std::vector<Cells> rows;
  for (const Design& design : designs) {
    for (const auto& replicas : design.replicas()) {
      for (const Point* point : replicas) {
        rows.push_back(row_of(design, *point, front.goals));
      }
    }
  }
  std::vector<Cells> front_rows;
  for (const Design* design : front.designs()) {
    for (const Point* point : design->own_points()) {
      front_rows.push_back(row_of(*design, *point, front.goals));
    }
  }
  const auto names = columns_of(designs, rows, {"message", "file", "command", "run_seconds"});
  return {to_csv(names, rows), to_csv(names, front_rows)};
}

std::string summary_csv(const std::vector<Design>& designs) {
  std::vector<Cells> rows;
  for (const Design& design : designs) {
    const auto saturation = design.replicas().size() > 1 ? design.saturation() : std::nullopt;
    const auto interval = design.saturation_interval();
    const auto knee = design.knee();
    for (const auto& replicas : design.replicas()) {
      Cells& cells = rows.emplace_back(cells_of(design, design.stored_overrides));
      cells.emplace_back("load", replicas.front()->load);
      cells.emplace_back("status", worst_status(replicas));
      cells.emplace_back("seeds", std::to_string(replicas.size()));
      for_each_leaf(
          replicas.front()->report["results"], "",
          [&](const std::string& name, const std::string& pointer, const Json& /*value*/) {
            if (const auto found = estimate(replicas, pointer.c_str())) {
              cells.emplace_back(name, fmt::format("{}", found->mean));
              cells.emplace_back(name + " +/-", found->ci95 ? fmt::format("{}", *found->ci95) : "");
            }
          });
      add_deadlock_mark(cells, design);
      if (saturation && interval) {
        cells.emplace_back("saturation", fmt::format("{}", *saturation));
        cells.emplace_back("saturation.low", fmt::format("{}", interval->low));
        cells.emplace_back("saturation.high",
                           std::isinf(interval->high) ? "" : fmt::format("{}", interval->high));
      }
      if (knee) {
        cells.emplace_back("knee", fmt::format("{}", *knee));
      }
    }
  }
  return to_csv(columns_of(designs, rows, {"status"}), rows);
}

std::string report_html(const std::string& title, const std::vector<Design>& designs,
                        const std::function<Json(const Point&)>& details, const Front* front,
                        const std::string& opening) {
  constexpr std::size_t most_detail_bytes = 30U << 20U;
  std::size_t detail_bytes = 0;
  const std::vector<Rank> all = ranked(designs);
  const std::vector<Rank> order = reported(all, front);
  const auto cells = ranking_cells(designs, order);
  Json data = {{"title", title},
               {"merit", merit_of(designs).pointer},
               {"meritName", merit_of(designs).name},
               {"moreIsBetter", merit_of(designs).more_is_better},
               {"curves", has_curves(designs)},
               {"verdict", opening.empty() ? verdict(designs) : opening},
               {"headings", cells[0]},
               {"designs", Json::array()}};
  if (front != nullptr) {
    data["front"] = front_json(*front, opening.empty() ? all : std::vector<Rank>());
  }
  for (std::size_t row = 1; const Rank& rank : order) {
    const Design& design = *rank.design;
    Json loads = Json::array();
    for (const auto& replicas : design.replicas()) {
      const Point& first = *replicas.front();
      Json entry = {{"load", first.load},
                    {"status", worst_status(replicas)},
                    {"message", first.report.value("message", "")},
                    {"notes", first.report.value("notes", Json::array())},
                    {"limited", &first == &design.limited_point()},
                    {"command", first.command},
                    {"explanation", first.report.value("explanation", Json())},
                    {"figures", Json::object()},
                    {"intervals", Json::object()}};
      for_each_leaf(
          first.report["results"], "",
          [&](const std::string& /*name*/, const std::string& pointer, const Json& value) {
            const auto found = estimate(replicas, pointer.c_str());
            entry["figures"][pointer] = found ? Json(found->mean) : value;
            if (found && found->ci95) {
              entry["intervals"][pointer] = *found->ci95;
            }
          });
      if (detail_bytes < most_detail_bytes) {
        detail_bytes += (entry["details"] = details(first)).dump().size();
      }
      loads.push_back(std::move(entry));
    }
    const auto saturation = design.saturation();
    data["designs"].push_back(
        {{"label", design.label},
         {"fault", design.fault().value_or(design.can_deadlock() ? "can deadlock" : "")},
         {"saturation", saturation ? Json(*saturation) : Json()},
         {"cells", cells[row++]},
         {"points", loads}});
  }
  return html_page(data.dump(-1, ' ', false, Json::error_handler_t::replace));
}

std::string single_report_html(const std::string& title, const std::string& command,
                               const std::string& json) {
  const Json report = Json::parse(json);
  return report_html(title,
                     {{{}, title, {{.overrides = {}, .command = command, .report = report}}}},
                     [&](const Point& /*point*/) { return report.value("details", Json()); });
}

}  // namespace flitloom::cli
