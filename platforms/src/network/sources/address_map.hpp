// Which targets hold the addresses of each agent.
#pragma once

#include <flitloom/config/settings.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {

/// Gives regions to agents that have their requests.
void map_addresses(const Settings& settings, const EndpointTraffic& traffic,
                   std::vector<Agent>& agents);

}  // namespace flitloom::detail
