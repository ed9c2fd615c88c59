// A folder for files that no later command reads. It goes with all that it holds.
#pragma once

#include <filesystem>

namespace flitloom::detail {

struct TemporaryFolder {
  std::filesystem::path folder;

  /// Throws std::system_error.
  explicit TemporaryFolder(
      const std::filesystem::path& parent = std::filesystem::temp_directory_path());
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();
};

}  // namespace flitloom::detail
