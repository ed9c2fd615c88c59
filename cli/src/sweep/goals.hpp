// What makes one design better than another, and what rules a design out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sweep/design.hpp"

namespace flitloom::cli {

/// One for each measure, in their order.
using Values = std::vector<std::optional<double>>;

/// One for each measure that has a goal, with the sign that makes less better.
using Score = std::vector<double>;

struct Measure {
  enum class Goal : std::uint8_t { none, min, max };

  std::string field;
  Goal goal = Goal::none;
};

struct Requirement {
  std::size_t measure;
  std::string relation;  ///< One of <=, >=, <, > and ==.
  double limit;

  [[nodiscard]] bool holds_for(double value) const;
};

struct Goals {
  std::vector<Measure> measures;
  std::vector<Requirement> requirements{};

  /// Returns its index. A measure that is there already keeps its goal.
  std::size_t add(const std::string& field, Measure::Goal goal = Measure::Goal::none);

  /// Whether a goal or a requirement is about a field of that kind.
  [[nodiscard]] bool asks_for(bool (*is_of_kind)(const std::string&)) const;

  [[nodiscard]] Values values_of(const Design& design) const;

  /// None if a value is missing.
  [[nodiscard]] std::optional<Score> score_of(const Values& values) const;

  /// Such as "breaks latency.mean<=40", or empty if the values may be on the front.
  [[nodiscard]] std::string objection_to(const Values& values) const;

  /// By how much they miss the requirements: the sum of the shares of each limit.
  [[nodiscard]] double shortfall_of(const Values& values) const;

  /// A design must sustain its load, unless the question is how much it carries and not how soon.
  [[nodiscard]] bool needs_sustained_load() const;

  /// Such as "can deadlock", or empty if the design is sound.
  [[nodiscard]] std::string flaw_of(const Design& design) const;
};

/// No worse in any place, and better in one.
bool dominates(const Score& one, const Score& other);

/// The indices of the scores that no other dominates, from the least first place on.
std::vector<std::size_t> undominated(const std::vector<Score>& scores);

}  // namespace flitloom::cli
