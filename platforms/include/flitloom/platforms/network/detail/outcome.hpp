// A network's results as fields and as rows for people.
#pragma once

#include <flitloom/platforms/detail/outcome.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/platforms/network/results.hpp>
#include <flitloom/testbench/traffic/workload.hpp>

namespace flitloom::detail {

void add_network_results(Outcome& outcome, const NetworkResults& results,
                         const NetworkConfig& config, const std::string& task_log = "");

/// Of the packets that were generated while measuring if `drained`, and else of those delivered.
std::vector<ClassResults> class_results(const Workload& workload,
                                        const PacketStatistics& statistics, bool drained);

}  // namespace flitloom::detail
