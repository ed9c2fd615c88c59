#include <fmt/core.h>

#include <cmath>
#include <flitloom/kernel/host.hpp>
#include <flitloom/platforms/detail/memory.hpp>

namespace flitloom::detail {

double memory_beside(double bytes) {
  constexpr double trifle = 24 << 20;
  return bytes < trifle ? HUGE_VAL : static_cast<double>(usable_memory_bytes());
}

void check_memory(const Settings& settings, std::string_view key, const std::string& what,
                  double bytes) {
  constexpr double gibibyte = 1U << 30U;
  if (const double usable = memory_beside(bytes); bytes > usable) {
    settings.refuse(key, fmt::format("{} needs about {:.1f} GiB of memory, but only {:.1f} GiB is "
                                     "available; use a smaller size or buffers",
                                     what, bytes / gibibyte, usable / gibibyte));
  }
}

}  // namespace flitloom::detail
