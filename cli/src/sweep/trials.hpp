// Further seeds for a figure whose run cannot tell how much chance has moved it.
#pragma once

#include <vector>

#include "sweep/design.hpp"

namespace flitloom::cli {

inline constexpr std::size_t most_trials = 4;  ///< Of one design.

/// Adds the trials that are due to the designs' points, and returns them. None when all have run.
std::vector<Point*> next_trials(std::vector<Design>& designs);

}  // namespace flitloom::cli
