#include "sweep/front.hpp"

#include <algorithm>
#include <flitloom/config/key.hpp>
#include <map>

#include "sweep/fields.hpp"
#include "sweep/ranking.hpp"

namespace flitloom::cli {

namespace {

/// What a design accepts of a load that it sustains differs from another's only by chance. So those
/// that sustain the same highest load all count with the least of their saturations.
void level_unsaturated(const Goals& goals, std::vector<Standing>& standings) {
  const auto index = static_cast<std::size_t>(
      std::ranges::find(goals.measures, "saturation", &Measure::field) - goals.measures.begin());
  std::map<std::string, std::vector<double*>> by_load;
  for (Standing& own : standings) {
    if (index == own.values.size()) {
      return;
    }
    if (std::optional<double>& value = own.values[index]; value && !own.design->saturates()) {
      by_load[own.design->limited_point().load].push_back(&*value);
    }
  }
  for (const auto& [load, values] : by_load) {
    const double least = *std::ranges::min(values, {}, [](const double* value) { return *value; });
    std::ranges::for_each(values, [&](double* value) { *value = least; });
  }
}

}  // namespace

Front::Front(Goals wanted, const std::vector<Design>& designs, std::vector<Standing> others)
    : goals(std::move(wanted)) {
  std::vector<Score> scores;
  std::vector<std::size_t> eligible;
  for (const Design& design : designs) {
    Standing own{design.label, goals.values_of(design), goals.flaw_of(design), "", &design};
    own.excluded = goals.objection_to(own.values);
    standings.push_back(std::move(own));
  }
  level_unsaturated(goals, standings);
  for (std::size_t index = 0; index < standings.size(); ++index) {
    const Standing& own = standings[index];
    if (const auto score = goals.score_of(own.values);
        score && own.unsound.empty() && own.excluded.empty()) {
      scores.push_back(*score);
      eligible.push_back(index);
    }
  }
  std::ranges::move(others, std::back_inserter(standings));
  for (const std::size_t index : undominated(scores)) {
    members.push_back(eligible[index]);
  }
}

std::vector<const Design*> Front::designs() const {
  std::vector<const Design*> found;
  found.reserve(members.size());
  for (const std::size_t member : members) {
    found.push_back(standings[member].design);
  }
  return found;
}

Goals choose_goals(std::vector<Design>& designs) {
  using Goal = Measure::Goal;
  // Below saturation, what designs accept differs only by chance.
  const bool curves = has_curves(designs);
  const bool saturates = curves && std::ranges::any_of(designs, [](const Design& design) {
                           return design.saturation() && design.saturates();
                         });
  const bool sustained = std::ranges::any_of(designs, [](const Design& design) {
    return worst_status(design.replicas().front()) == "ok";
  });
  if (curves && sustained && !saturates) {
    for (Design& design : designs) {
      design.own_load = design.replicas().back().front()->load;
    }
  }
  Goals goals;
  const auto add = [&](const std::string& field, Goal goal) {
    const bool known = std::ranges::any_of(
        designs, [&](const Design& design) { return value_of(design, field).has_value(); });
    if (known) {
      goals.add(field, goal);
    }
    return known;
  };
  const Merit& merit = merit_of(designs);
  const std::string throughput = field_at(throughput_of(designs).pointer);
  if (saturates && !add("saturation_gb_per_s", Goal::max)) {
    add("saturation", Goal::max);
  }
  const bool overloaded = !sustained && add(throughput, Goal::max);
  add(field_at(merit.pointer), overloaded             ? Goal::none
                               : merit.more_is_better ? Goal::max
                                                      : Goal::min);
  add("buffer_bits", add("area_um2", Goal::min) ? Goal::none : Goal::min);
  if (!add(saturates ? "saturation_pj_per_byte" : "energy_pj_per_byte", Goal::min)) {
    add("energy.pj_per_byte", Goal::none);
  }
  for (const std::string& field : Names{"clock_ghz", "power_mw", curves ? "knee" : throughput}) {
    add(field, Goal::none);
  }
  return goals;
}

}  // namespace flitloom::cli
