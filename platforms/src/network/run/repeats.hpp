// Several runs of one network as one result.
#pragma once

#include <flitloom/platforms/network/results.hpp>

namespace flitloom::detail {

/// Adds a further run to the `earlier_runs` that `all` covers. Counts add up, means are over all
/// packets or cycles, and the status is the worst.
void add_repeat(NetworkResults& all, NetworkResults more, unsigned earlier_runs);

}  // namespace flitloom::detail
