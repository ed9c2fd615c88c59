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
  std::vector<TaskTimes> times;  ///< By task, in the first run.
  Cycle last_finish = 0;
  std::uint64_t digest = 0;  ///< Of the times.
  /// With run.repeats, the runs whose transfers are pooled, and the cycles that those took.
  unsigned runs = 1;
  std::optional<Cycle> pooled_cycles{};
};

/// The cycles in which the transfers of a run, or of all that are pooled, were counted.
Cycle transfer_cycles(const NetworkResults& results);

/// Their mean, 99th percentile and maximum, for people.
std::string round_trip_text(const Histogram& trips);

/// Such as "12 by display, 3 by camera". Empty if no deadline was missed.
std::string missed_deadlines_text(const NetworkConfig& config, const NetworkResults& results);

void add_agent_results(Outcome& outcome, const NetworkConfig& config,
                       const NetworkResults& results);

/// With a `task_log` that is not empty, the outcome also gets that file.
void add_endpoint_results(Outcome& outcome, const NetworkConfig& config,
                          const NetworkResults& results, const std::string& task_log);

}  // namespace flitloom::detail
