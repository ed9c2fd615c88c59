// The queues of a deadlock, by the names that users see.
#pragma once

#include <flitloom/platforms/detail/outcome.hpp>
#include <string>
#include <vector>

namespace flitloom::detail {

/// Adds the rows and the failure for a cycle of blocked queues, unless it is empty.
void say_blocked_queues(Outcome& outcome, const std::vector<std::string>& cycle);

}  // namespace flitloom::detail
