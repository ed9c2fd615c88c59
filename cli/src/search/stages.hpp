// Takes designs through the stages of a search, and counts what that costs.
#pragma once

#include <optional>

#include "progress_bar.hpp"
#include "search/candidate.hpp"
#include "sweep/plan.hpp"
#include "sweep/runner.hpp"

namespace flitloom::cli {

/// Ctrl-C has ended a stage.
struct SearchInterrupted {};

/// The budget is kept in short runs, of which so many are as long as a full one.
inline constexpr std::size_t short_runs_in_a_run = 8;

class Stages {
 public:
  /// The first look that finds a valid design also checks the goals' fields. Throws InputError.
  Stages(const Plan& plan, const Context& context, Goals& goals, bool wants_costs,
         std::size_t budget_runs);

  /// Builds each design without running it, which gives its buffers and tells whether it is valid
  /// and whether its load is above its bound.
  void look(const Batch& batch);

  /// Searches each network that has not had it for a cycle of channels.
  void screen(const Batch& batch);

  void run_short(const Batch& batch);
  void run_full(const Batch& batch);

  /// Repeats their full runs with costs. That does not count against the budget.
  void synthesise(const Batch& batch);

  [[nodiscard]] Stage last() const { return wants_costs_ ? Stage::synthesis : Stage::full_run; }

  /// For one design. A curve may take less.
  [[nodiscard]] std::size_t price(Stage stage) const;
  [[nodiscard]] std::size_t spent() const { return spent_; }
  [[nodiscard]] std::size_t left() const { return budget_ - spent_; }

  /// Tells the user how far the search has come.
  void say(const std::string& text);
  void end_progress() { bar_.erase(); }

  [[nodiscard]] const Runner& runner() const { return runner_; }

 private:
  void run(const std::vector<Point*>& points);
  void run(std::vector<Point>& points);
  void take_first_looks(const std::vector<Point>& looks);
  void take_look(Candidate& candidate, Point look) const;
  void run_curves(const Batch& batch);

  /// From a design whose points are those of that stage.
  void record(Candidate& candidate, Stage stage, const Design& design) const;

  const Plan& plan_;
  const Context& context_;
  Goals& goals_;
  Runner runner_;
  ProgressBar bar_{"run"};
  bool wants_costs_;
  bool wants_curves_;
  std::optional<bool> needs_details_;  // Of short runs. Not known before the fields are checked.
  std::size_t budget_;
  std::size_t spent_ = 0;
  std::size_t shown_ = 0;
};

}  // namespace flitloom::cli
