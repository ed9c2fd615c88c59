// The queues of a deadlock, by the names that users see.
#pragma once

#include <flitloom/hw/cut_through/network.hpp>
#include <flitloom/hw/flit/network.hpp>
#include <flitloom/hw/virtual_channel/network.hpp>
#include <flitloom/platforms/detail/outcome.hpp>
#include <string>
#include <vector>

namespace flitloom::detail {

class DescribedRtl;

/// A cycle in which each waits for the next; empty if there is none. Every rank must call it.
std::vector<std::string> blocked_queues(const CutThroughNetwork& network,
                                        const Simulation& simulation);
std::vector<std::string> blocked_queues(const VcNetwork& network, const Simulation& simulation);
std::vector<std::string> blocked_queues(const FlitNetwork& network, const Simulation& simulation);
/// Always empty, since RTL does not show its queues. Its monitors find a deadlock.
std::vector<std::string> blocked_queues(const DescribedRtl& network, const Simulation& simulation);

std::vector<std::string> channel_names(const Topology& topology,
                                       const std::vector<InputChannel>& channels);

/// Adds the rows and the failure for such a cycle, unless it is empty.
void say_blocked_queues(Outcome& outcome, const std::vector<std::string>& cycle);

}  // namespace flitloom::detail
