#include "search/strategy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "search/proposals.hpp"
#include "sweep/fields.hpp"
#include "sweep/text_table.hpp"

namespace flitloom::cli {
namespace {

// Smaller batches learn more from each run, and larger ones keep more cores busy.
constexpr std::size_t least_batch = 4;
constexpr std::size_t batches_of_a_budget = 32;
constexpr std::size_t nearest_designs = 3;

/// Designs that a look drops cost nothing, so their number needs limits of its own.
constexpr std::size_t most_dropped_in_a_row = 256;
std::size_t most_designs(std::size_t budget) { return 2 * budget + most_dropped_in_a_row; }

}  // namespace

Strategy::Strategy(const Plan& plan, const Space& space, const Goals& goals, Stages& stages,
                   std::uint64_t seed)
    : plan_(plan),
      space_(space),
      goals_(goals),
      stages_(stages),
      random_(seed, "search"),
      budget_(stages.left()),
      shortens_(budget_ >= 2 * stages.price(Stage::full_run)) {
  appraise_all();
}

void Strategy::run() {
  // The first designs are spread over the space, and a few go through all stages to relate them.
  const std::size_t full = stages_.price(Stage::full_run);
  explore_batch(std::max(2 * least_batch, budget_ / full / least_batch),
                std::max(budget_ / 4, full));
  confirm_batch(Stage::full_run);
  confirm_batch(Stage::synthesis);
  for (bool goes_on = true; goes_on;) {
    const bool has_short_runs =
        std::ranges::count(candidates_, Stage::short_run,
                           [&](const Candidate& one) { return first_run_of(one); }) > 0;
    const std::size_t left = stages_.left();
    goes_on = left >= (has_short_runs ? 2 : 1) * full && explore(std::max(left / 2, full));
    while (confirm_batch(Stage::synthesis) || confirm_batch(Stage::full_run)) {
    }
    confirm_the_nearest();
    if (goes_on && stages_.left() >= budget_ / short_runs_in_a_run) {
      stages_.say(fmt::format("{} of {} runs spent on {}", stages_.spent() / short_runs_in_a_run,
                              budget_ / short_runs_in_a_run,
                              counted(candidates_.size(), "design")));
    }
  }
}

Stage Strategy::first_run_of(const Candidate& candidate) const {
  return shortens_ && !candidate.shortening.empty() ? Stage::short_run : Stage::full_run;
}

bool Strategy::explore(std::size_t allowance) {
  const std::size_t end = stages_.spent() + allowance;
  bool found = false;
  while (candidates_.size() < most_designs(budget_) && dropped_in_a_row_ < most_dropped_in_a_row) {
    const auto valid =
        std::ranges::find_if(candidates_, [](const Candidate& one) { return one.refusal.empty(); });

    const std::size_t price =
        stages_.price(valid == candidates_.end() ? Stage::full_run : first_run_of(*valid));
    const std::size_t count = std::min(std::max(least_batch, budget_ / price / batches_of_a_budget),
                                       (end - stages_.spent()) / price);
    if (count == 0 || !explore_batch(count, end - stages_.spent())) {
      break;
    }
    found = true;
  }
  return found;
}

bool Strategy::explore_batch(std::size_t count, std::size_t allowance) {
  Batch batch;
  for (Genes& genes : propose(count, space_, appraisal_->goals(), candidates_, random_)) {
    Design design = plan_.design(space_.family_of(genes), space_.overrides_of(genes));
    batch.push_back(&candidates_.emplace_back(Candidate{std::move(genes), std::move(design)}));
  }
  const bool is_first = std::ranges::all_of(
      candidates_, [](const Candidate& one) { return one.at(Stage::look).empty(); });
  stages_.look(batch);
  if (is_first) {
    appraise_all();  // Only now are the fields spelled as they should be.
  }
  const Frontier certain = frontier_from(stages_.last());
  std::map<Stage, Batch> by_stage;
  for (Candidate* one : batch) {
    appraisal_->appraise(*one);
    const auto best = one->is_sound() ? appraisal_->best_case(*one) : std::nullopt;
    const Stage next = first_run_of(*one);
    if (best && !certain.beats(*best) && stages_.price(next) <= allowance) {
      allowance -= stages_.price(next);
      by_stage[next].push_back(one);
    }
  }
  const std::size_t spent = stages_.spent();
  for (const auto& [stage, own] : by_stage) {
    advance(own, stage);
  }
  dropped_in_a_row_ = stages_.spent() > spent ? 0 : dropped_in_a_row_ + batch.size();
  screen_the_front();
  return !batch.empty();
}

// A design that can deadlock is often a quick one, and would lead the search astray.
void Strategy::screen_the_front() {
  for (;;) {
    const Frontier likely = frontier_from(Stage::short_run);
    Batch batch;
    for (Candidate& one : candidates_) {
      if (one.is_sound() && one.stage == Stage::short_run && !one.design.screen) {
        const auto score = goals_.score_of(one.likely);
        if (score && appraisal_->shortfall(one) == 0 && !likely.beats(*score)) {
          batch.push_back(&one);
        }
      }
    }
    stages_.screen(batch);
    if (std::ranges::all_of(batch, &Candidate::is_sound)) {
      return;
    }
  }
}

Batch Strategy::contenders() {
  const Frontier certain = frontier_from(stages_.last());
  Batch found;
  for (Candidate& one : candidates_) {
    const auto best =
        one.is_sound() && one.stage < stages_.last() ? appraisal_->best_case(one) : std::nullopt;
    if (best && !certain.beats(*best)) {
      found.push_back(&one);
    }
  }
  return found;
}

bool Strategy::confirm_batch(Stage next) {
  Batch waiting = contenders();
  std::erase_if(waiting, [&](const Candidate* one) {
    return (one->stage == Stage::full_run) != (next == Stage::synthesis);
  });
  const std::size_t price = stages_.price(Stage::full_run);
  const std::size_t count =
      next == Stage::synthesis
          ? least_batch
          : std::min(std::max(least_batch, budget_ / price / batches_of_a_budget),
                     stages_.left() / price);
  // Those that are likely to add to the front go first. Then come those that are farthest from all
  // synthesised designs, since they tell most about the rest, and then those that could add most.
  const bool has_costs = goals_.asks_for(is_cost);
  Frontier frontier = frontier_from(next);
  Chart chart = appraisal_->synthesised();
  const auto promise = [&](std::size_t index) -> double {
    constexpr double above_any_gain = 2;
    const Candidate& one = *waiting[index];
    if (const double likely = frontier.gain(one.likely); likely > 0 && one.seems_sound()) {
      return 2 * above_any_gain + likely;
    }
    if (has_costs && appraisal_->synthesised().distance(one.genes) > 0) {
      const double distance = chart.distance(one.genes);
      return distance > 0 ? above_any_gain + distance / (1 + distance) : -1;  // It can wait.
    }
    const auto best = appraisal_->best_case(one);
    return best ? one.survival * frontier.gain(*best) : 0;
  };
  Batch batch;
  take_greedily(count, waiting.size(), promise, [&](std::size_t index) {
    if (promise(index) >= 0) {
      if (batch.emplace_back(waiting[index])->seems_sound()) {
        frontier.add(waiting[index]->likely);
      }
      chart.add(waiting[index]->genes);
    }
  });
  advance(batch, next);
  return !batch.empty();
}

// The user is shown the designs that come nearest, and their figures should be real.
void Strategy::confirm_the_nearest() {
  if (std::ranges::any_of(candidates_, [&](const Candidate& one) {
        return one.is_sound() && one.stage == stages_.last() &&
               goals_.objection_to(one.likely).empty();
      })) {
    return;
  }
  Batch nearest;
  for (Candidate& one : candidates_) {
    if (one.refusal.empty()) {
      nearest.push_back(&one);
    }
  }
  std::ranges::stable_sort(nearest, {}, [&](const Candidate* one) {
    return std::tuple(!one->is_sound(), appraisal_->shortfall(*one), -static_cast<int>(one->stage));
  });
  nearest.resize(std::min(nearest.size(), nearest_designs));
  Batch batch;
  for (Candidate* one : nearest) {
    if (one->stage < Stage::full_run &&
        (batch.size() + 1) * stages_.price(Stage::full_run) <= stages_.left()) {
      batch.push_back(one);
    }
  }
  stages_.screen(batch);
  stages_.run_full(batch);
  appraise_all();
  std::erase_if(nearest, [&](const Candidate* one) {
    return !one->is_sound() || one->stage != Stage::full_run || one->stage == stages_.last();
  });
  advance(nearest, Stage::synthesis);
}

void Strategy::advance(Batch batch, Stage next) {
  if (batch.empty()) {
    return;
  }
  if (next == Stage::short_run) {
    stages_.run_short(batch);
    for (Candidate* one : batch) {
      appraisal_->appraise(*one);
    }
    return;
  }
  if (next == Stage::full_run) {
    stages_.screen(batch);
    std::erase_if(batch, [](const Candidate* one) { return !one->is_sound(); });
    stages_.run_full(batch);
  } else {
    stages_.say(fmt::format("synthesising {}", counted(batch.size(), "design")));
    stages_.synthesise(batch);
  }
  appraise_all();
}

void Strategy::appraise_all() {
  appraisal_.emplace(space_, goals_, candidates_, random_);
  for (Candidate& one : candidates_) {
    appraisal_->appraise(one);
  }
}

Frontier Strategy::frontier_from(Stage least) const {
  std::vector<const Values*> all;
  for (const Candidate& one : candidates_) {
    if (one.seems_sound() && one.stage > Stage::look) {
      all.push_back(&one.likely);
    }
  }
  Frontier frontier(appraisal_->goals(), all);
  frontier.clear();
  for (const Candidate& one : candidates_) {
    if (one.seems_sound() && one.stage >= least) {
      frontier.add(one.likely);
    }
  }
  return frontier;
}

}  // namespace flitloom::cli
