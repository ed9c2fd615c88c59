// Makes random stimulus for AXI ports, plays a stored one, and shortens one that fails.
#pragma once

#include <flitloom/testbench/axi/detail/bench.hpp>

namespace flitloom::detail::axi {

/// Asked now and then. False stops the run.
using GoesOn = std::function<bool()>;

/// For Bench: 0, unless that stimulus begins with random values in the registers.
std::uint32_t start_seed(const Plan& plan, bool is_random);

/// Runs episodes until the RTL has had so many cycles, and then drains.
void drive_randomly(Bench& bench, Cycle cycles, const GoesOn& goes_on);

void replay(Bench& bench, const Stimulus& stimulus, const GoesOn& goes_on);

struct Shortened {
  Stimulus stimulus;
  Fault fault;
};

/// A part of the bench's history that breaks the same rule at the same port, if one does. It stops
/// at a few times the cycles that the bench has run.
std::optional<Shortened> shorten(const Bench& failed, const std::filesystem::path& library,
                                 const GoesOn& goes_on);

}  // namespace flitloom::detail::axi
