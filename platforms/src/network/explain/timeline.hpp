// Packets, hops and tasks in the Trace Event format of Chrome, which Perfetto opens.
#pragma once

#include <flitloom/platforms/detail/outcome.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>
#include <map>
#include <set>

#include "network/explain/journeys.hpp"
#include "network/run/spool.hpp"

namespace flitloom::detail {

struct TimelineRequest {
  static constexpr std::uint64_t max_bytes = 500'000'000;
  static constexpr double bytes_per_event = 190;

  std::string path;
  Cycle first_cycle = 0;     ///< Of the packets' generation.
  Cycle cycles = never;      ///< If never, it ends with the measurement.
  std::set<NodeId> nodes{};  ///< Empty for all.
  std::size_t slowest = 0;   ///< 0 for all.
  bool starts_with_measurement = false;

  [[nodiscard]] bool shows(NodeId node) const { return nodes.empty() || nodes.contains(node); }
  [[nodiscard]] bool shows(const Packet& packet) const {
    return packet.generated >= first_cycle && packet.generated - first_cycle < cycles &&
           (shows(packet.source) || shows(packet.destination));
  }
};

/// A node is a process, and each slice goes on the first of its rows that is free.
class Timeline {
 public:
  /// The topology must outlive it. Without endpoints, nodes have no groups.
  Timeline(TimelineRequest request, const Topology& topology,
           std::shared_ptr<const EndpointTraffic> endpoints);

  /// In the order of delivery.
  void add(const Journey& journey);

  /// Adds the tasks, and the file.
  void hand_over(Outcome& outcome, const NetworkConfig& config, const NetworkResults& results);

  TimelineRequest request;

 private:
  struct Kept {
    Delivery delivery;
    std::vector<Stay> stays;
    LatencyParts parts;
  };

  void write(const Journey& journey);
  void write_tasks(const NetworkConfig& config, const NetworkResults& results);
  /// The start of a slice's JSON, up to its name.
  std::string place(NodeId node, bool is_task, Cycle start, Cycle end);
  void append(const std::string& text);

  const Topology& topology_;
  std::shared_ptr<const EndpointTraffic> endpoints_;
  std::shared_ptr<TemporaryFile> file_;
  std::string pending_;
  std::uint64_t bytes_ = 0;
  std::uint64_t packets_ = 0;
  std::uint64_t tasks_ = 0;
  std::map<std::pair<NodeId, bool>, std::vector<Cycle>> row_ends_;
  std::vector<Kept> slowest_;  // A heap, with the quickest on top.
};

}  // namespace flitloom::detail
