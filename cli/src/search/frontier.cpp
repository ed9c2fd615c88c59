#include "search/frontier.hpp"

#include <algorithm>
#include <queue>

namespace flitloom::cli {

Frontier::Frontier(const Goals& goals, const std::vector<const Values*>& designs) : goals_(goals) {
  std::vector<Score> all;
  for (const Values* values : designs) {
    add(*values);
    if (const auto score = goals.score_of(*values)) {
      all.push_back(*score);
    }
  }
  const std::vector<Score>& spanning = scores_.empty() ? all : scores_;
  for (const Measure& measure : goals.measures) {
    if (measure.goal == Measure::Goal::none) {
      continue;
    }
    const std::size_t goal = best_.size();
    double low = spanning.empty() ? 0 : spanning[0][goal];
    double high = low;
    for (const Score& score : spanning) {
      low = std::min(low, score[goal]);
      high = std::max(high, score[goal]);
    }
    best_.push_back(low);
    scales_.push_back(high > low ? high - low : low != 0 ? std::abs(low) : 1);
  }
}

void Frontier::clear() {
  scores_.clear();
  least_shortfall_ = HUGE_VAL;
}

void Frontier::add(const Values& values) {
  const double shortfall = goals_.shortfall_of(values);
  least_shortfall_ = std::min(least_shortfall_, shortfall);
  if (const auto score = goals_.score_of(values); score && shortfall == 0 && !beats(*score)) {
    std::erase_if(scores_,
                  [&](const Score& other) { return other == *score || dominates(*score, other); });
    scores_.push_back(*score);
  }
}

bool Frontier::beats(const Score& score) const {
  return std::ranges::any_of(scores_, [&](const Score& other) { return dominates(other, score); });
}

double Frontier::gain(const Values& values) const {
  if (const double shortfall = goals_.shortfall_of(values); shortfall > 0) {
    return empty() ? std::max(0.0, 1 / (1 + shortfall) - 1 / (1 + least_shortfall_)) : 0;
  }
  const auto score = goals_.score_of(values);
  return score ? gain(*score) : 0;
}

double Frontier::gain(const Score& score) const {
  if (empty()) {
    return 1 + 1 / (1 + distance(score));
  }
  double least = 1;
  for (const Score& other : scores_) {
    double most = 0;
    for (std::size_t goal = 0; goal < score.size(); ++goal) {
      most = std::max(most, (other[goal] - score[goal]) / scales_[goal]);
    }
    if (least = std::min(least, most); least == 0) {
      break;
    }
  }
  return least;
}

double Frontier::distance(const Score& score) const {
  double squares = 0;
  for (std::size_t goal = 0; goal < score.size(); ++goal) {
    squares += std::pow(std::max(0.0, score[goal] - best_[goal]) / scales_[goal], 2);
  }
  return std::sqrt(squares);
}

// An old gain is an upper bound, so only the highest needs to be worked out again.
void take_greedily(std::size_t count, std::size_t among,
                   const std::function<double(std::size_t)>& gain,
                   const std::function<void(std::size_t)>& take) {
  std::priority_queue<std::pair<double, std::size_t>> queue;
  for (std::size_t index = 0; index < among; ++index) {
    queue.emplace(gain(index), ~index);
  }
  while (count > 0 && !queue.empty()) {
    const std::size_t index = ~queue.top().second;
    queue.pop();
    if (const std::pair fresh(gain(index), ~index); queue.empty() || fresh > queue.top()) {
      take(index);
      --count;
    } else {
      queue.push(fresh);
    }
  }
}

}  // namespace flitloom::cli
