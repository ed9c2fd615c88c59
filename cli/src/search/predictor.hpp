// Guesses a figure of any design: a trend, and a forest for what that leaves. Keys mostly scale a
// figure, so both are of its logarithm if it has one.
#pragma once

#include <vector>

#include "search/forest.hpp"
#include "search/trend.hpp"

namespace flitloom::cli {

class Predictor {
 public:
  /// There must be a sample.
  Predictor(const Space& space, std::vector<Sample> samples, RandomStream& random);

  /// A trend can be sure and wrong where keys act together, so every second vote is made without
  /// it.
  [[nodiscard]] Forest::Votes votes(const Genes& genes) const;
  [[nodiscard]] double guess(const Genes& genes) const;

 private:
  bool is_logarithmic_;
  Forest whole_;
  Trend trend_;
  Forest rest_;
};

/// The factor within which 95% of the guesses from these positive samples are right. It is measured
/// on samples that are left out in turn, and is infinite if there is only one.
double factor_of_error(const Space& space, const std::vector<Sample>& samples,
                       RandomStream& random);

}  // namespace flitloom::cli
