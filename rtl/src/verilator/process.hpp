// Runs another program to its end.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace flitloom::detail {

struct ToolOutput {
  bool succeeded;
  std::string text;  ///< Both its output and its errors.
};

/// Empty if the program is not installed. Throws std::system_error if it cannot be started.
std::optional<ToolOutput> try_tool(const std::filesystem::path& folder,
                                   const std::vector<std::string>& words);

}  // namespace flitloom::detail
