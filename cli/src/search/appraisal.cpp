#include "search/appraisal.hpp"

#include <algorithm>
#include <cmath>

#include "sweep/fields.hpp"

namespace flitloom::cli {
namespace {

constexpr Interval anywhere{-HUGE_VAL, HUGE_VAL};

/// The bound comes from a sample of packets, and is good to a few percent.
constexpr double slack_of_the_bound = 1.05;

/// To the nearest of the others, as the sum of the squares of relative differences.
double distance_to(const Values& own, const std::vector<const Values*>& others) {
  double least = HUGE_VAL;
  for (const Values* other : others) {
    double squares = 0;
    for (std::size_t measure = 0; measure < own.size(); ++measure) {
      const double one = own[measure].value_or(0);
      const double two = (*other)[measure].value_or(0);
      squares += one == two ? 0 : std::pow((one - two) / (std::abs(one) + std::abs(two)), 2);
    }
    least = std::min(least, squares);
  }
  return least;
}

}  // namespace

void Chart::add(const Genes& genes) {
  for (std::size_t dimension = 0; dimension < genes.size(); ++dimension) {
    places_[dimension].insert(genes[dimension]);
  }
}

double Chart::distance(const Genes& genes) const {
  double sum = 0;
  for (std::size_t dimension = 0; dimension < genes.size(); ++dimension) {
    const std::set<std::uint32_t>& places = places_[dimension];
    const std::uint32_t own = genes[dimension];
    if (space_.is_ordered(dimension) && !places.empty()) {
      sum +=
          std::abs(static_cast<double>(own) - std::clamp(own, *places.begin(), *places.rbegin()));
    } else if (!places.contains(own)) {
      sum += 1;
    }
  }
  return sum;
}

Appraisal::Appraisal(const Space& space, const Goals& goals, const Candidates& candidates,
                     RandomStream& random)
    : goals_(goals), synthesised_(space) {
  for (const Stage stage : {Stage::short_run, Stage::full_run}) {
    for (std::size_t measure = 0; measure < goals.measures.size(); ++measure) {
      const Stage last = last_stage_of(measure);
      std::vector<Sample> samples;
      for (const Candidate& one : candidates) {
        if (stage < last && one.stage >= last && one.is_sound() && !one.at(stage).empty()) {
          const double ratio =
              one.at(last)[measure].value_or(0) / one.at(stage)[measure].value_or(0);
          if (std::isfinite(ratio) && ratio > 0) {
            samples.push_back({&one.genes, ratio});
          }
        }
      }
      if (!samples.empty()) {
        ratios_.emplace(std::pair(stage, measure),
                        Ratio{{space, samples, random}, factor_of_error(space, samples, random)});
      }
    }
  }
  for (const Candidate& one : candidates) {
    if (one.stage >= Stage::full_run && !one.at(Stage::short_run).empty()) {
      (one.is_sound() ? survivors_ : failures_).push_back(&one.at(Stage::short_run));
    }
    if (one.stage == Stage::synthesis && one.is_sound()) {
      synthesised_.add(one.genes);
    }
  }
  std::erase_if(goals_.requirements, [&](const Requirement& requirement) {
    return last_stage_of(requirement.measure) == Stage::synthesis && synthesised_.empty();
  });
}

Stage Appraisal::last_stage_of(std::size_t measure) const {
  return is_cost(goals_.measures[measure].field) ? Stage::synthesis : Stage::full_run;
}

// An overload can pass a short run. Its figures then resemble those of others that did so.
double Appraisal::survival_of(const Candidate& candidate) const {
  if (candidate.stage != Stage::short_run || failures_.empty() || survivors_.empty()) {
    return 1;
  }
  const double to_failure = distance_to(candidate.at(Stage::short_run), failures_);
  const double to_survivor = distance_to(candidate.at(Stage::short_run), survivors_);
  return to_survivor > 0 ? to_failure / (to_failure + to_survivor) : 1;
}

void Appraisal::appraise(Candidate& candidate) const {
  if (!candidate.refusal.empty()) {
    return;
  }
  candidate.survival = survival_of(candidate);
  candidate.likely = candidate.at(candidate.stage);
  candidate.ranges.assign(candidate.likely.size(), anywhere);
  for (std::size_t measure = 0; measure < candidate.likely.size(); ++measure) {
    std::optional<double>& value = candidate.likely[measure];
    Interval& range = candidate.ranges[measure];
    const Stage last = last_stage_of(measure);
    const auto ratio = ratios_.find({candidate.stage, measure});
    if (value && (candidate.stage >= last || candidate.at(Stage::look)[measure])) {
      range = {*value, *value};
      continue;
    }
    if (value && ratio != ratios_.end()) {
      *value *= ratio->second.predictor.guess(candidate.genes);
      // No other design tells what one more stage of a pipeline does to the clock. Nor does a short
      // run that counted nothing tell what a long one would count.
      if (*value > 0 && !(last == Stage::synthesis && synthesised_.distance(candidate.genes) > 0)) {
        range = {*value / ratio->second.factor_of_error, *value * ratio->second.factor_of_error};
      }
    }
    const std::string& field = goals_.measures[measure].field;
    if (candidate.bound && (field == "saturation" || field == "knee")) {
      range.high = std::min(range.high, slack_of_the_bound * *candidate.bound);
      range.low = std::min(range.low, range.high);
    }
  }
}

std::optional<Score> Appraisal::best_case(const Candidate& candidate) const {
  for (const Requirement& requirement : goals_.requirements) {
    const auto [low, high] = candidate.ranges[requirement.measure];
    if (!requirement.holds_for(low) && !requirement.holds_for(high) &&
        (requirement.limit <= low || requirement.limit >= high)) {
      return std::nullopt;
    }
  }
  Values best;
  for (std::size_t measure = 0; measure < candidate.ranges.size(); ++measure) {
    const auto [low, high] = candidate.ranges[measure];
    if (candidate.stage >= last_stage_of(measure) && !candidate.likely[measure]) {
      best.emplace_back();
    } else {
      best.emplace_back(goals_.measures[measure].goal == Measure::Goal::max ? high : low);
    }
  }
  return goals_.score_of(best);
}

double Appraisal::shortfall(const Candidate& candidate) const {
  Values values = candidate.likely;
  for (const Requirement& requirement : goals_.requirements) {
    const auto [low, high] = candidate.ranges[requirement.measure];
    if (!values[requirement.measure] && candidate.stage < last_stage_of(requirement.measure)) {
      values[requirement.measure] = std::clamp(requirement.limit, low, high);
    }
  }
  return goals_.shortfall_of(values);
}

}  // namespace flitloom::cli
