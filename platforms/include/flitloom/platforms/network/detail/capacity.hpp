// What a network's channels allow under its traffic pattern.
#pragma once

#include <flitloom/platforms/network/config.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

namespace flitloom::detail {

struct Capacity {
  double bound;         ///< No higher load, in flits per node and cycle, can be sustained.
  std::string busiest;  ///< Where a packet has a choice, it is taken to choose at random.
  double busiest_load;  ///< For each flit that every node offers.
  double mean_hops;
  const char* bound_kind;  ///< docs/check.md lists them.
  std::string bound_text;  ///< The same for people.
};

/// From so many packets, or one for each node if that is more. Throws ModelError if one is lost.
Capacity estimate_capacity(const NetworkConfig& config, std::uint64_t samples);

/// The last step of that for synthetic requests.
void limit_by_endpoints(Capacity& capacity, const NetworkConfig& config, std::uint64_t samples);

/// Adds a notice, and sets RunPlan::unused_paths, if a routing with one path for each packet leaves
/// much of the network unused. Each bound takes about so many steps of the routing.
void note_unused_paths(const Settings& settings, NetworkConfig& config,
                       std::uint64_t routing_steps);

/// Whether the configured load asks more of some channel than it can carry.
struct Overload {
  enum class Verdict : std::uint8_t { none, possible, certain };

  Verdict verdict = Verdict::none;
  std::string place{};
  double flits = 0;            ///< In a cycle of the link.
  double link_flit_rate = 1;   ///< 0 for an endpoint, of whose capacity `flits` is a multiple.
  bool was_cut_short = false;  ///< Unless it was, more calls give the same answer.
};

/// It samples packets until it has found an overload or ruled out one of `noticed` flits a cycle.
/// If `allowed_calls` of the routing do neither, an overload is possible.
Overload find_overload(const NetworkConfig& config, double noticed, double allowed_calls);

/// Whether the traffic is a table of flows whose routes can be followed.
inline bool has_table_of_flows(const NetworkConfig& config) {
  return config.workload.trace && config.workload.trace->flows && config.plan->parts.empty();
}

/// The channel of which that table asks the most, whether or not it is too much.
Overload busiest_under_table(const NetworkConfig& config);

}  // namespace flitloom::detail
