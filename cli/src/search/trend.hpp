// What each key does to a number on its own, as a sum of steps. Unlike a forest, it finds small
// effects that hold everywhere, and can expect a value beyond all that it has seen.
#pragma once

#include <vector>

#include "search/forest.hpp"

namespace flitloom::cli {

class Trend {
 public:
  /// It takes itself off the samples' values, which leaves what it does not explain.
  Trend(const Space& space, std::vector<Sample>& samples);

  [[nodiscard]] double at(const Genes& genes) const;

 private:
  struct Step {
    Cut cut;
    double first = 0;
    double second = 0;

    [[nodiscard]] double at(const Genes& genes) const {
      return cut.goes_first(genes) ? first : second;
    }
  };

  std::vector<Step> steps_;
};

}  // namespace flitloom::cli
