// Which designs a search tries next.
#pragma once

#include <vector>

#include "search/candidate.hpp"

namespace flitloom::cli {

/// So many that are not among the candidates, or all that are left. They are those that forests of
/// the candidates' likely values expect to add most to the front, and a few at random.
std::vector<Genes> propose(std::size_t count, const Space& space, Goals goals,
                           const Candidates& candidates, RandomStream& random);

}  // namespace flitloom::cli
