// The steps of a router with an internal speed-up, which count from 0, among the links' cycles.
#pragma once

#include <flitloom/hw/virtual_channel/design.hpp>

namespace flitloom::detail {

inline Cycle steps_in(const VcDesign& design, Cycle cycle) {
  const Cycle rate = design.steps_per_1000_cycles;
  return rate == 1000 ? 1 : (cycle % 1000 + 1) * rate / 1000 - cycle % 1000 * rate / 1000;
}

/// Modulo 2^64.
inline std::uint64_t steps_before(const VcDesign& design, Cycle cycle) {
  const Cycle rate = design.steps_per_1000_cycles;
  return cycle / 1000 * rate + cycle % 1000 * rate / 1000;
}

inline Cycle cycle_of_step(const VcDesign& design, std::uint64_t step) {
  const Cycle rate = design.steps_per_1000_cycles;
  return step / rate * 1000 + divide_up((step % rate + 1) * 1000, rate) - 1;
}

}  // namespace flitloom::detail
