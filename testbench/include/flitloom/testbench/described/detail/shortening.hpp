// Cuts the stimulus of a failure down to a few packets that still cause it.
#pragma once

#include <flitloom/testbench/described/detail/bench.hpp>

namespace flitloom::detail {

struct ShortStimulus {
  std::vector<Stimulus> packets;
  Cycle failing_cycle;
  std::string waves;  ///< Of the last cycles at the router that fails.
};

/// Empty if the stimulus does not repeat the failure. It simulates a bounded number of cycles, so
/// that the answer does not depend on the machine.
std::optional<ShortStimulus> shorten(DescribedSetting setting, const std::deque<Stimulus>& stimuli,
                                     const DescribedFailure& failure);

/// An FST file of the last cycles inside the router that fails, for which the RTL is built again.
/// Empty if that build does not fail alike. Throws ModelError.
std::string inner_waves(DescribedSetting setting, const ShortStimulus& shortened,
                        const DescribedFailure& failure, const std::function<void()>& announce);

/// The disturbances without any one of which neither list of packets causes such a failure, or else
/// all that are on, if it takes turning off all.
std::vector<DisturbanceRow> exposing_disturbances(const DescribedSetting& setting,
                                                  const std::deque<Stimulus>& stimuli,
                                                  const ShortStimulus& shortened,
                                                  const DescribedFailure& failure);

}  // namespace flitloom::detail
