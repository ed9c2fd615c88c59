#include "progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <iostream>
#include <string>

namespace flitloom::cli {
namespace {

constexpr const char* erase_line = "\r\x1b[K";

std::string rough_duration(double seconds) {
  if (seconds < 120) {
    return fmt::format("{:.0f} s", seconds);
  }
  return seconds < 7200 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.0f} h", seconds / 3600);
}

}  // namespace

ProgressBar::ProgressBar(const char* unit)
    : unit_(unit), on_terminal_(isatty(STDERR_FILENO) == 1) {}

ProgressBar::~ProgressBar() { erase(); }

void ProgressBar::erase() {
  if (drawn_) {
    std::cerr << erase_line;
  }
  drawn_ = false;
}

void ProgressBar::show(std::uint64_t done, std::uint64_t total) {
  constexpr std::size_t width = 24;
  const Clock::time_point now = Clock::now();
  if (!on_terminal_ || done == 0 || now - last_drawn_ < std::chrono::milliseconds(150)) {
    return;
  }
  const double share = static_cast<double>(done) / static_cast<double>(total);
  const double elapsed = std::chrono::duration<double>(now - start_).count();
  std::cerr << fmt::format("{}[{:<{}}] {:3.0f}%  {} {}, {} left", erase_line,
                           std::string(static_cast<std::size_t>(share * width), '#'), width,
                           100 * share, unit_, done, rough_duration(elapsed * (1 - share) / share));
  last_drawn_ = now;
  drawn_ = true;
}

}  // namespace flitloom::cli
