// An embedded network as embed::Network and the adapters use it. It checks every argument.
#pragma once

#include <flitloom/formats/detail/configuration_file.hpp>
#include <flitloom/kernel/detail/private_hierarchy.hpp>
#include <flitloom/platforms/network/results.hpp>
#include <optional>

#include "host_queues.hpp"

namespace flitloom::embed::detail {

/// Runs a step that may fail on a user's input, and turns that failure into an Error.
void with_host_errors(const std::function<void()>& step);

/// All that a file and its overrides say.
struct HostedSettings {
  /// Throws Error.
  HostedSettings(const std::string& file, const std::vector<std::string>& overrides,
                 flitloom::detail::TrafficFrom from, const Catalogue& catalogue = {});

  std::optional<Settings> settings;
  std::optional<flitloom::detail::HostedConfig> config;
  std::vector<std::string> notices;  ///< Of the file's reader.
};

class HostedNetwork {
 public:
  explicit HostedNetwork(const HostedSettings& read);

  [[nodiscard]] const flitloom::detail::HostedConfig& config() const { return config_; }
  [[nodiscard]] const HostQueues& queues() const { return queues_; }
  [[nodiscard]] const std::vector<std::string>& notices() const { return notices_; }
  [[nodiscard]] unsigned subnetworks() const { return config_.network.subnetworks.count; }
  [[nodiscard]] Cycle now() const { return now_; }

  [[nodiscard]] bool can_send(NodeId source, std::uint64_t bytes, unsigned traffic_class,
                              unsigned subnetwork) const {
    subnetwork = subnetwork_of(traffic_class, subnetwork);
    const HostLink& own = link(source, subnetwork);
    return queues_.has_room(own, traffic_class, flits_of(bytes, subnetwork));
  }

  void send(Message message);
  void advance(std::uint64_t cycles);

  [[nodiscard]] const HostLink& link(NodeId node, unsigned subnetwork) const {
    if (node >= queues_.nodes()) [[unlikely]] {
      refuse_number("node", node, queues_.nodes());
    }
    if (subnetwork >= subnetworks()) [[unlikely]] {
      refuse_number("subnetwork", subnetwork, subnetworks());
    }
    return queues_.link(node, subnetwork);
  }

  /// That channel must be among the link's `filled_vcs`.
  Message take(NodeId node, unsigned subnetwork, unsigned vc) {
    const Message message = queues_.first_arrived(queues_.link(node, subnetwork), vc);
    queues_.take_arrived(node, subnetwork, vc);
    return message;
  }

  [[nodiscard]] NetworkResults results();

  [[noreturn]] static void refuse_number(const char* what, std::int64_t number,
                                         std::uint64_t count);

 private:
  [[nodiscard]] unsigned subnetwork_of(unsigned traffic_class, unsigned asked) const {
    if (traffic_class >= queues_.classes()) [[unlikely]] {
      refuse_number("traffic class", traffic_class, queues_.classes());
    }
    const std::optional<std::uint8_t> own = config_.class_subnetworks[traffic_class];
    return own ? *own : asked;
  }
  [[nodiscard]] unsigned flits_of(std::uint64_t bytes, unsigned subnetwork) const {
    const unsigned flit_bytes = config_.flit_bytes[subnetwork];
    if (bytes > longest_flits_ * flit_bytes) [[unlikely]] {
      refuse_length(bytes, longest_flits_ * flit_bytes);
    }
    // A division of 32 bits is the quicker.
    const unsigned body = bytes <= flit_bytes ? unsigned{bytes > 0}
                                              : static_cast<unsigned>(bytes - 1) / flit_bytes + 1;
    return std::max(config_.format.header_flits + body, 1U);
  }
  [[noreturn]] void refuse_length(std::uint64_t bytes, std::uint64_t most_bytes) const;

  /// Simulates the cycles that an empty network has skipped.
  void catch_up();
  [[nodiscard]] std::vector<std::string> find_deadlock() const;

  flitloom::detail::HostedConfig config_;
  std::vector<std::string> notices_;
  std::uint64_t longest_flits_;  // Of data.
  HostQueues queues_;
  std::unique_ptr<flitloom::detail::Routers> routers_;
  std::optional<flitloom::detail::PrivateHierarchy> hierarchy_;
  std::unique_ptr<Simulation> simulation_;
  Cycle now_ = 0;
  Cycle simulated_ = 0;   // It lags while the network is empty.
  Cycle next_check_ = 0;  // For a deadlock.
  Cycle check_gap_cycles_ = 0;
};

}  // namespace flitloom::embed::detail
