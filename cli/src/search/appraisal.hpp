// What a design's early stages say about its last. The ratio between the two is learnt from the
// designs that have been through both, and so is its error.
#pragma once

#include <map>
#include <utility>

#include "search/candidate.hpp"
#include "search/forest.hpp"

namespace flitloom::cli {

class Appraisal {
 public:
  Appraisal(const Space& space, const Goals& goals, const Candidates& candidates,
            RandomStream& random);

  /// Sets its likely values and their ranges.
  void appraise(Candidate& candidate) const;

  /// Without the requirements on costs of which nothing is known yet.
  [[nodiscard]] const Goals& goals() const { return goals_; }

  /// The best score within its ranges. None if nothing there meets the requirements.
  [[nodiscard]] std::optional<Score> best_case(const Candidate& candidate) const;

  /// How far it is from the requirements. A value that is not known counts at its best.
  [[nodiscard]] double shortfall(const Candidate& candidate) const;

 private:
  struct Ratio {
    Forest logarithm;
    double margin;
  };

  [[nodiscard]] Stage last_stage_of(std::size_t measure) const;

  /// Whether it has a value of some key that is beyond those of all synthesised designs.
  [[nodiscard]] bool is_uncharted(const Genes& genes) const;

  const Space& space_;
  Goals goals_;
  std::map<std::pair<Stage, std::size_t>, Ratio> ratios_;  // From that stage, for that measure.
  std::vector<std::set<std::uint32_t>> synthesised_;       // The places in each dimension.
};

}  // namespace flitloom::cli
