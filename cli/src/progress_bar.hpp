// A progress bar on standard error, if that is a terminal.
#pragma once

#include <chrono>
#include <cstdint>

namespace flitloom::cli {

/// It appears only if the job takes a while, and is erased at the end.
class ProgressBar {
 public:
  explicit ProgressBar(const char* unit = "cycle");
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void show(std::uint64_t done, std::uint64_t total);

  /// Makes room for a message. It comes back when it is next shown.
  void erase();

 private:
  using Clock = std::chrono::steady_clock;

  const char* unit_;
  bool on_terminal_;
  bool drawn_ = false;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_drawn_ = start_;
};

}  // namespace flitloom::cli
