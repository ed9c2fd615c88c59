// What a search says at its end.
#pragma once

#include <string>
#include <vector>

#include "search/candidate.hpp"
#include "sweep/front.hpp"

namespace flitloom::cli {

/// Of the designs that are valid, but had no full run.
std::vector<Standing> standings_without_a_full_run(const Candidates& candidates);

/// What became of the designs that were tried, a line for each fate.
std::string account_of(const Candidates& candidates, double space_size);

/// The commonest messages of the designs that were refused, with their counts.
Names refusals_among(const Candidates& candidates);

/// The member that is nearest to the best of every goal, as an index into `front.members`.
std::size_t balanced_member(const Front& front);

/// The front as a table, which marks that member.
std::string front_table(const Front& front);

/// The designs that come nearest to the requirements, as a table.
std::string nearest_table(const Front& front);

}  // namespace flitloom::cli
