// verify with many seeds, side by side, and what a regression run needs of them.
#pragma once

#include "report.hpp"
#include "run_request.hpp"

namespace flitloom::cli {

/// Throws InputError if the seeds cannot run at all.
Report regress(const RunRequest& request, const Configuration& configuration,
               const Context& context);

}  // namespace flitloom::cli
