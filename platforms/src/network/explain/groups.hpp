// What the groups of endpoints did, and what might help agents that missed a deadline.
#pragma once

#include <flitloom/platforms/detail/outcome.hpp>

#include "network/explain/limit_evidence.hpp"

namespace flitloom::detail {

/// For a network of endpoints.
void explain_groups(Outcome& outcome, const LimitEvidence& evidence);
void explain_deadlines(Outcome& outcome, const LimitEvidence& evidence);

}  // namespace flitloom::detail
