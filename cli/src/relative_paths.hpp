// Paths as they are stored, so that they still hold when a folder is moved or shared.
#pragma once

#include <filesystem>
#include <string>

namespace flitloom::cli {

/// A path that has only the root in common with the folder cannot move with it, and stays absolute.
class RelativePaths {
 public:
  explicit RelativePaths(const std::filesystem::path& folder);

  /// For text whose place is not known. Only what lies within the working directory is relative.
  static RelativePaths for_a_stream();

  /// For the commands that are stored in a folder. They start from the working directory if that
  /// holds the folder, and otherwise from the folder.
  static RelativePaths for_commands_in(const std::filesystem::path& folder);

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }

  /// The argument is absolute, or relative to the working directory.
  [[nodiscard]] std::string of(const std::filesystem::path& path) const;

  /// The name by which the running program is called from the folder.
  [[nodiscard]] std::string of_program(const std::filesystem::path& typed) const;

  /// For the absolute paths that a message or an argument holds.
  [[nodiscard]] std::string within(std::string text) const;

 private:
  std::filesystem::path folder_;
  bool climbs_ = true;
};

}  // namespace flitloom::cli
