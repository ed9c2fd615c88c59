#include "search/trend.hpp"

#include <algorithm>

namespace flitloom::cli {

// Each step takes half of what the best cut can explain of the rest, as in gradient boosting.
Trend::Trend(const Space& space, std::vector<Sample>& samples) {
  constexpr std::size_t most_steps = 128;
  std::vector<std::vector<const Sample*>> sorted(space.dimensions());
  for (std::size_t dimension = 0; dimension < sorted.size(); ++dimension) {
    std::ranges::transform(samples, std::back_inserter(sorted[dimension]),
                           [](const Sample& one) { return &one; });
    std::ranges::stable_sort(sorted[dimension], {},
                             [&](const Sample* one) { return (*one->genes)[dimension]; });
  }
  const auto all = static_cast<double>(samples.size());
  while (steps_.size() < std::min(most_steps, samples.size())) {
    double total = 0;
    for (const Sample& sample : samples) {
      total += sample.value;
    }
    Step best;
    double best_merit = 0;
    for (std::size_t dimension = 0; dimension < sorted.size(); ++dimension) {
      const std::vector<const Sample*>& order = sorted[dimension];
      double sum = 0;
      double count = 0;
      for (std::size_t index = 0; index < order.size(); ++index) {
        const std::uint32_t place = (*order[index]->genes)[dimension];
        const std::uint32_t next =
            index + 1 < order.size() ? (*order[index + 1]->genes)[dimension] : place + 1;
        sum += order[index]->value;
        count += 1;
        if (next == place || count == all) {
          continue;
        }
        const bool is_ordered = space.is_ordered(dimension);
        const double first = sum / count;
        const double second = (total - sum) / (all - count);
        if (const double merit = sum * first + (total - sum) * second; merit > best_merit) {
          best_merit = merit;
          best = {{dimension, is_ordered ? place + (next - place - 1) / 2 : place, is_ordered},
                  first / 2,
                  second / 2};
        }
        if (!is_ordered) {
          sum = count = 0;
        }
      }
    }
    for (Sample& sample : samples) {
      sample.value -= best.at(*sample.genes);
    }
    steps_.push_back(best);
  }
}

double Trend::at(const Genes& genes) const {
  double sum = 0;
  for (const Step& step : steps_) {
    sum += step.at(genes);
  }
  return sum;
}

}  // namespace flitloom::cli
