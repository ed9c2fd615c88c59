// How the machines' modules check their parameters and turn them into ticks.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <flitloom/hw/detail/require_node.hpp>
#include <flitloom/kernel/errors.hpp>

namespace flitloom::detail {

inline Tick nearest_ticks(double ns, double tick_ns) {
  return static_cast<Tick>(std::llround(ns / tick_ns));
}

/// The longest time that a parameter may give: a million seconds.
inline constexpr double longest_parameter_ns = 1e15;

inline void require_range(const char* parameter, double value, double least, double most) {
  if (std::isnan(value) || value < least || value > most) {
    throw ModelError(fmt::format("{} must be {} to {}, not {}", parameter, least, most, value));
  }
}

}  // namespace flitloom::detail
