// Runs Verilator and the compiler, and reports what they say.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "tools/files.hpp"

namespace flitloom::detail {

/// Returns what it printed. Throws ModelError with `failure` and the tool's errors.
std::string run_tool(const std::filesystem::path& folder, const std::vector<std::string>& words,
                     const std::string& failure);

/// Such as "Verilator 5.006 2023-01-22", or empty if it is not installed.
const std::string& verilator_version();

/// Throws a ModelError that says what to install.
[[noreturn]] void refuse_missing_tool(const std::string& name);

}  // namespace flitloom::detail
