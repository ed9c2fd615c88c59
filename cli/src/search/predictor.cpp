#include "search/predictor.hpp"

#include <algorithm>
#include <cmath>
#include <flitloom/kernel/statistics/batch_means.hpp>

namespace flitloom::cli {
namespace {

bool take_logarithms(std::vector<Sample>& samples) {
  if (std::ranges::min(samples, {}, &Sample::value).value <= 0) {
    return false;
  }
  for (Sample& sample : samples) {
    sample.value = std::log(sample.value);
  }
  return true;
}

}  // namespace

Predictor::Predictor(const Space& space, std::vector<Sample> samples, RandomStream& random)
    : is_logarithmic_(take_logarithms(samples)),
      whole_(space, samples, random),
      trend_(space, samples),
      rest_(space, std::move(samples), random) {}

Forest::Votes Predictor::votes(const Genes& genes) const {
  const double trend = trend_.at(genes);
  Forest::Votes found{};
  for (std::size_t tree = 0; tree < Forest::trees; ++tree) {
    const double vote = tree % 2 == 0 ? trend + rest_.vote(tree, genes) : whole_.vote(tree, genes);
    found.at(tree) = is_logarithmic_ ? std::exp(vote) : vote;
  }
  return found;
}

double Predictor::guess(const Genes& genes) const {
  const double sum = trend_.at(genes) + rest_.mean(genes);
  return is_logarithmic_ ? std::exp(sum) : sum;
}

double factor_of_error(const Space& space, const std::vector<Sample>& samples,
                       RandomStream& random) {
  constexpr std::size_t most_folds = 8;
  const std::size_t count = samples.size();
  const std::size_t folds = std::min(count, most_folds);
  if (count < 2) {
    return HUGE_VAL;
  }
  double squares = 0;
  for (std::size_t fold = 0; fold < folds; ++fold) {
    std::vector<Sample> others;
    for (std::size_t index = 0; index < count; ++index) {
      if (index % folds != fold) {
        others.push_back(samples[index]);
      }
    }
    const Predictor predictor(space, std::move(others), random);
    for (std::size_t index = fold; index < count; index += folds) {
      squares +=
          std::pow(std::log(predictor.guess(*samples[index].genes) / samples[index].value), 2);
    }
  }
  return std::exp(detail::student_t(count - 1, 0.95) *
                  std::sqrt(squares / static_cast<double>(count)));
}

}  // namespace flitloom::cli
