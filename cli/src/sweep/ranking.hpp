// Which of a sweep's designs is best.
#pragma once

#include <string>
#include <vector>

#include "sweep/design.hpp"

namespace flitloom::cli {

/// The figure by which designs are compared, beside their saturation.
struct Merit {
  const char* pointer;
  const char* name;
  bool more_is_better;
};

const Merit& merit_of(const std::vector<Design>& designs);

/// Whether some design was run at several loads.
bool has_curves(const std::vector<Design>& designs);

/// The best first. docs/sweeps.md gives the rules.
std::vector<const Design*> ranked(const std::vector<Design>& designs);

/// That order as a table.
std::string ranking(const std::vector<Design>& designs);

}  // namespace flitloom::cli
