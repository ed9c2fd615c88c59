// What a design's early stages say about its last. The ratio between the two is learnt from the
// designs that have been through both, and so is its error.
#pragma once

#include <map>
#include <set>
#include <utility>

#include "search/candidate.hpp"
#include "search/predictor.hpp"

namespace flitloom::cli {

/// The values of each key that some designs have, or for numbers lie between.
class Chart {
 public:
  explicit Chart(const Space& space) : space_(space), places_(space.dimensions()) {}

  void add(const Genes& genes);
  [[nodiscard]] bool empty() const { return places_[0].empty(); }

  /// The places by which its values lie outside, summed over the keys.
  [[nodiscard]] double distance(const Genes& genes) const;

 private:
  const Space& space_;
  std::vector<std::set<std::uint32_t>> places_;
};

class Appraisal {
 public:
  Appraisal(const Space& space, const Goals& goals, const Candidates& candidates,
            RandomStream& random);

  /// Sets its likely values, their ranges and its survival.
  void appraise(Candidate& candidate) const;

  /// Without the requirements on costs of which nothing is known yet.
  [[nodiscard]] const Goals& goals() const { return goals_; }

  [[nodiscard]] const Chart& synthesised() const { return synthesised_; }

  /// The best score within its ranges. None if nothing there meets the requirements.
  [[nodiscard]] std::optional<Score> best_case(const Candidate& candidate) const;

  /// How far it is from the requirements. A value that is not known counts at its best.
  [[nodiscard]] double shortfall(const Candidate& candidate) const;

 private:
  struct Ratio {
    Predictor predictor;
    double factor_of_error;
  };

  [[nodiscard]] Stage last_stage_of(std::size_t measure) const;

  [[nodiscard]] double survival_of(const Candidate& candidate) const;

  Goals goals_;
  std::map<std::pair<Stage, std::size_t>, Ratio> ratios_;  // From that stage, for that measure.
  Chart synthesised_;
  std::vector<const Values*> survivors_;  // The short runs of designs whose full run was sound,
  std::vector<const Values*> failures_;   // and of those where it was not.
};

}  // namespace flitloom::cli
