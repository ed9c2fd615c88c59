// The goals and requirements of a search, from what the user typed.
#pragma once

#include <vector>

#include "search/search_command.hpp"
#include "sweep/goals.hpp"

namespace flitloom::cli {

/// Throws InputError. Only a look at some designs can tell whether the fields exist.
Goals read_goals(const SearchRequest& request);

/// Puts the fields into the spelling of the looks' reports. Throws InputError for one that no run
/// of those designs would give.
void check_fields(Goals& goals, const std::vector<Point>& looks);

/// Throws InputError for a field under `cost.` that a point with costs lacks.
void check_cost_fields(const Goals& goals, const Point& point);

}  // namespace flitloom::cli
