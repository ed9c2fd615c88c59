// How a search spends its budget. It explores with half of what is left, by short runs where the
// traffic allows them, and then takes the designs that may reach the front through the later
// stages. Its batches depend on the budget alone, so any number of jobs gives the same answer.
#pragma once

#include <optional>

#include "search/appraisal.hpp"
#include "search/frontier.hpp"
#include "search/stages.hpp"

namespace flitloom::cli {

class Strategy {
 public:
  Strategy(const Plan& plan, const Space& space, const Goals& goals, Stages& stages,
           std::uint64_t seed);

  /// Until the budget is spent, or no design is left that may reach the front.
  void run();

  [[nodiscard]] const Candidates& candidates() const { return candidates_; }

  /// Those that may reach the front, and have not been through the last stage.
  [[nodiscard]] Batch contenders();

 private:
  /// The stage that follows a look.
  [[nodiscard]] Stage first_run_of(const Candidate& candidate) const;

  /// Tries new designs for about so much. False if there is none.
  bool explore(std::size_t allowance);
  bool explore_batch(std::size_t count, std::size_t allowance);
  void screen_the_front();

  /// Takes the most promising contenders at that stage, or at any earlier one, a step further.
  /// False if there is none, or no budget.
  bool confirm_batch(Stage next);
  void confirm_the_nearest();
  void advance(Batch batch, Stage next);

  void appraise_all();

  /// Of the sound designs that have reached that stage, on the scale of all.
  [[nodiscard]] Frontier frontier_from(Stage least) const;

  const Plan& plan_;
  const Space& space_;
  const Goals& goals_;
  Stages& stages_;
  RandomStream random_;
  std::size_t budget_;
  bool shortens_;
  std::size_t dropped_in_a_row_ = 0;
  Candidates candidates_;
  std::optional<Appraisal> appraisal_;
};

}  // namespace flitloom::cli
