// The end of a sweep or a search: its tables go into the folder, and its notes to the user.
#pragma once

#include <string>
#include <vector>

#include "sweep/front.hpp"
#include "sweep/plan.hpp"
#include "sweep/runner.hpp"

namespace flitloom::cli {

/// The report opens with `opening`, or else with the verdict of the ranking.
void publish_tables(const Plan& plan, const Runner& runner, const std::vector<Design>& designs,
                    const Front& front, const std::string& opening = "");

/// Each note once, in the order of the points.
void tell_notes(const std::vector<Design>& designs);

}  // namespace flitloom::cli
