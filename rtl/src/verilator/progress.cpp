#include "verilator/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>

namespace flitloom::detail {
namespace {

std::string stage_of_build(const std::filesystem::path& scratch) {
  std::error_code error;
  if (!std::filesystem::exists(scratch / "Makefile", error)) {
    return "Verilator is reading the RTL";
  }
  int objects = 0;
  for (std::filesystem::directory_iterator entry(scratch, error), end; !error && entry != end;
       entry.increment(error)) {
    objects += entry->path().extension() == ".o" ? 1 : 0;
  }
  return fmt::format("compiling the RTL, {} file{} done", objects, objects == 1 ? "" : "s");
}

void paint_progress(const std::stop_token& stop, const std::filesystem::path& scratch) {
  const auto show = [](const std::string& line) {
    static_cast<void>(std::fputs(("\r" + line + "\033[K").c_str(), stderr));
  };
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any stopped;
  int seconds = 0;
  while (!stopped.wait_for(lock, stop, std::chrono::seconds(1),
                           [&] { return stop.stop_requested(); })) {
    show(fmt::format("{}, {} s", stage_of_build(scratch), ++seconds));
  }
  if (seconds > 0) {
    show("");
  }
}

}  // namespace

BuildProgress::BuildProgress(const std::filesystem::path& scratch) {
  if (isatty(STDERR_FILENO) == 1) {
    painter_ = std::jthread(paint_progress, scratch);
  }
}

}  // namespace flitloom::detail
