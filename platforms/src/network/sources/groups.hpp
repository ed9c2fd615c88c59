// The [group.NAME] tables: names for some nodes, and endpoints of their own.
#pragma once

#include <flitloom/config/settings.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {

/// Sets the traffic's groups, and the designs of its plan.
void read_groups(Settings& settings, NodeId nodes, EndpointTraffic& traffic);

/// Those that a key names. Empty if it is not given.
std::vector<const EndpointTraffic::Group*> named_groups(const Settings& settings,
                                                        const std::string& key,
                                                        const EndpointTraffic& traffic);

/// Throws InputError if the list is empty, or has a node that does not exist.
std::vector<NodeId> read_nodes(const Settings& settings, const std::string& key, NodeId nodes);

}  // namespace flitloom::detail
