// A finished run, as JSON and as a summary for people. docs/results.md describes both.
#pragma once

#include <flitloom/config/settings.hpp>
#include <flitloom/kernel/engines.hpp>
#include <flitloom/platforms/detail/outcome.hpp>
#include <string>

#include "relative_paths.hpp"

namespace flitloom::cli {

struct Report {
  const Settings& settings;
  detail::Outcome outcome;
  EngineReport engine;
  double setup_seconds;
  double run_seconds;
  bool simulated;
};

std::string to_json(const Report& report, const RelativePaths& paths, bool with_notes = false);
std::string to_summary(const Report& report);

}  // namespace flitloom::cli
