// The [failure.NAME] tables: links that fail during a run.
#pragma once

#include <flitloom/platforms/network/detail/run_plan.hpp>

namespace flitloom::detail {

std::vector<LinkFailure> read_failures(const Settings& settings,
                                       const std::shared_ptr<const Topology>& topology);

/// Decides whether the packets that a failing link catches are lost.
void choose_losses(const Settings& settings, NetworkConfig& config);

/// For traffic that cannot lose packets. It says so if any link fails.
void keep_caught_packets(const Settings& settings, NetworkConfig& config);

}  // namespace flitloom::detail
