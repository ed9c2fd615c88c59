// flitloom run.
#pragma once

#include "configuration.hpp"
#include "report.hpp"
#include "run_request.hpp"

namespace flitloom::cli {

/// Builds the model and runs it. If `watched`, it shows progress, and Ctrl-C gives partial results.
Report simulate(const Configuration& configuration, const Ranks& ranks, bool watched);

/// Returns the exit status. Throws InputError for bad input.
int run_command(const RunRequest& request, const Context& context);

}  // namespace flitloom::cli
