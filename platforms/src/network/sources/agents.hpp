// The [agent.NAME] tables. docs/agents.md explains them.
#pragma once

#include <flitloom/platforms/network/config.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {

/// For traffic that has its groups, its subnetworks and the widths of its flits.
std::vector<Agent> read_agents(const Settings& settings, const EndpointTraffic& traffic);

/// Gives notice of the deadlines that cannot be met, or cannot be missed.
void note_deadlines(const Settings& settings, const NetworkConfig& config);

}  // namespace flitloom::detail
