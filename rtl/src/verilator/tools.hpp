// Runs Verilator and the compiler, and reports what they say.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace flitloom::detail {

/// Empty if it is not set.
std::string environment(const std::string& name);

/// Throws ModelError.
std::string text_of(const std::filesystem::path& path);
/// Throws std::system_error.
void write_text(const std::filesystem::path& path, const std::string& text);

struct TemporaryFolder {
  std::filesystem::path folder;

  explicit TemporaryFolder(const std::filesystem::path& parent);
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();
};

/// Returns what it printed. Throws ModelError with `failure` and the tool's errors.
std::string run_tool(const std::filesystem::path& folder, const std::vector<std::string>& words,
                     const std::string& failure);

/// Such as "Verilator 5.006 2023-01-22", or empty if it is not installed.
const std::string& verilator_version();

/// Throws a ModelError that says what to install.
[[noreturn]] void refuse_missing_tool(const std::string& name);

}  // namespace flitloom::detail
