// How much a design would add to a front.
#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "sweep/goals.hpp"

namespace flitloom::cli {

class Frontier {
 public:
  /// The front among those values also sets the scale of each goal.
  Frontier(const Goals& goals, const std::vector<const Values*>& designs);

  /// The scales stay.
  void clear();
  void add(const Values& values);

  [[nodiscard]] bool empty() const { return scores_.empty(); }
  [[nodiscard]] bool beats(const Score& score) const;

  /// The distance by which the front would have to move in all goals to match these values, as a
  /// share of its extent. Until a design meets the requirements, coming nearer to them counts.
  [[nodiscard]] double gain(const Values& values) const;
  [[nodiscard]] double gain(const Score& score) const;

  /// From the point that has the best value in every goal.
  [[nodiscard]] double distance(const Score& score) const;

 private:
  const Goals& goals_;
  std::vector<Score> scores_;
  Score best_;
  Score scales_;
  double least_shortfall_ = HUGE_VAL;
};

/// Takes up to `count` of the indices below `among`, each time the one with the highest gain, or
/// the first of equals. Taking one must not raise the gain of another.
void take_greedily(std::size_t count, std::size_t among,
                   const std::function<double(std::size_t)>& gain,
                   const std::function<void(std::size_t)>& take);

}  // namespace flitloom::cli
