// What endpoints and their tasks add to a network's results. docs/tasks.md describes the fields.
#pragma once

#include <flitloom/platforms/detail/outcome.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/platforms/network/results.hpp>
#include <flitloom/testbench/tasks/detail/scheduler.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {

struct EndpointResults {
  TransferStatistics transfers;  ///< Of those that completed while measuring.
  std::vector<TaskTimes> times;  ///< By task.
  Cycle last_finish = 0;
  std::uint64_t digest = 0;  ///< Of the times.
};

/// With a `task_log` that is not empty, the outcome also gets that file.
void add_endpoint_results(Outcome& outcome, const NetworkConfig& config,
                          const NetworkResults& results, const std::string& task_log);

}  // namespace flitloom::detail
