// Whether replies can be stuck behind requests that wait for a target's queue, which in turn waits
// for replies to leave.
#pragma once

#include "check/dependencies.hpp"

namespace flitloom::detail {

/// For endpoints on subnetworks that are each free of deadlock. It either says why in
/// Verdict::replies, or replaces the proof by a cycle. If `quick`, it takes only some pairs of
/// nodes.
void check_replies(const NetworkConfig& config, bool quick, Verdict& verdict);

}  // namespace flitloom::detail
