// Shows on a terminal that a long build is still at work.
#pragma once

#include <filesystem>
#include <thread>

namespace flitloom::detail {

/// While it lives, it keeps one line on standard error up to date, if that is a terminal.
class BuildProgress {
 public:
  explicit BuildProgress(const std::filesystem::path& scratch);

 private:
  std::jthread painter_;
};

}  // namespace flitloom::detail
