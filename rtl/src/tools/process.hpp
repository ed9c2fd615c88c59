// Runs another program to its end.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace flitloom::detail {

struct ToolOutput {
  bool succeeded;
  std::string text;  ///< Its output, mixed with its errors if those are kept.
};

/// Empty if the program is not installed. Throws std::system_error if it cannot be started.
std::optional<ToolOutput> try_tool(const std::filesystem::path& folder,
                                   const std::vector<std::string>& words, bool keeps_errors = true);

}  // namespace flitloom::detail
