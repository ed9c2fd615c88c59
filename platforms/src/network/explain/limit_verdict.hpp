// Judges what limits a network from its busiest channels, and which key would help.
// docs/diagnosis.md gives the rules.
#pragma once

#include <flitloom/testbench/tasks/detail/traffic.hpp>
#include <set>

#include "network/explain/limit_watch.hpp"

namespace flitloom::detail {

/// Each can leave a change of some other key without effect.
inline constexpr std::array overriding_keys = {"router.buffer_flits", "router.max_vc_flits",
                                               "router.message_vcs", "traffic.message_subnetworks"};

/// What the advice needs of the settings, beyond the configuration.
struct TrafficFacts {
  bool is_uniform = false;
  std::uint64_t flit_bytes = 0;
  bool sets_own_width = false;              ///< Some subnetwork does.
  std::string routing{};                    ///< Empty for the topology's default.
  std::set<std::string> given{};            ///< Those of `overriding_keys` that the user gave.
  std::vector<std::string> faster_links{};  ///< An assignment for each key that may slow a link.
};

struct LimitEvidence {
  static constexpr double full_use = 0.9;
  static constexpr double high_use = 0.7;  ///< It counts as full while packets hardly wait.

  const NetworkConfig& config;
  const NetworkResults& results;
  const LimitWatch& watch;
  TrafficFacts traffic;
  std::vector<BusyChannel> channels;  ///< The most suspect first.
  double transfer_share = 0;          ///< Of the time along the critical path of tasks.
  /// The traffic asks nearly as much of each link across the middle as of the first channel.
  bool fills_bisection = false;

  [[nodiscard]] bool is_saturated() const {
    return results.status == NetworkResults::Status::saturated;
  }

  /// Whether the load is finite, or waits for the network.
  [[nodiscard]] bool is_closed() const;

  /// Whether packets wait in the network for a good part of their time.
  [[nodiscard]] bool waits() const;

  [[nodiscard]] std::string name_of(const BusyChannel& channel) const;
};

struct LimitVerdict {
  const char* cause;
  std::string text;
  std::string key;
  std::string advice;
};

/// There must be a channel.
LimitVerdict judge_limit(const LimitEvidence& evidence);

}  // namespace flitloom::detail
