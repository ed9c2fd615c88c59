// The relaxed engine: each processor runs on a clock of its own, which only locks and barriers
// move.
#pragma once

#include <flitloom/platforms/progress.hpp>
#include <vector>

#include "transim/outcome.hpp"

namespace flitloom::detail::transim {

/// Why it cannot run the program soundly, or nothing.
std::string objection_to_relaxed(const Program& program);

Findings run_relaxed(const Program& program, const RunOptions& options, unsigned threads,
                     const ProgressWatcher& watcher);

}  // namespace flitloom::detail::transim
