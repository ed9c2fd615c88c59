// The Pareto front: the sound designs that meet the requirements, and that no such design beats.
#pragma once

#include <string>
#include <vector>

#include "sweep/goals.hpp"

namespace flitloom::cli {

struct Standing {
  std::string label;
  Values values;
  std::string unsound{};
  std::string excluded{};          ///< Why it may not be on the front, apart from that.
  const Design* design = nullptr;  ///< Null unless it had a full run.
};

struct Front {
  Goals goals;
  std::vector<Standing> standings;   ///< Of all designs.
  std::vector<std::size_t> members;  ///< Indices of those, the best in the first goal first.

  /// `others` are designs without a full run.
  Front(Goals wanted, const std::vector<Design>& designs, std::vector<Standing> others = {});

  [[nodiscard]] std::vector<const Design*> designs() const;
};

/// What a sweep trades off: the measures of its ranking against the cost of the hardware. It also
/// sets the load at which each design is judged.
Goals choose_goals(std::vector<Design>& designs);

}  // namespace flitloom::cli
