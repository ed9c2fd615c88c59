// What endpoints do in a run, what they tell each other, and what they record.
#pragma once

#include <flitloom/kernel/exchange.hpp>
#include <flitloom/kernel/statistics/histogram.hpp>
#include <flitloom/testbench/tasks/detail/collective.hpp>

namespace flitloom::detail {

/// Either tasks, or synthetic requests whose times, kinds and targets come from the Workload.
struct EndpointTraffic {
  EndpointPlan plan;

  std::shared_ptr<const TaskGraph> tasks{};
  Algorithm algorithm = Algorithm::ring;

  /// The synthetic requests of one class.
  struct Requests {
    std::vector<bool> initiators;  ///< By node, as is the next.
    std::vector<bool> targets;
    std::uint64_t bytes;
  };

  std::vector<Requests> requests{};                   ///< By class; empty with tasks.
  std::array<std::uint8_t, 4> message_subnetworks{};  ///< In the order of PacketKind.

  /// Whether a node makes requests or has tasks.
  [[nodiscard]] bool initiates(NodeId node) const {
    return tasks ||
           std::ranges::any_of(requests, [&](const Requests& own) { return own.initiators[node]; });
  }
};

/// It takes a cycle from one member of the exchange to another. The groups of nodes are its first
/// members, and the dispatcher follows them.
struct EndpointNote {
  enum class Kind : std::uint8_t { order, manifest, begun, completed };

  Manifest manifest;  ///< The other kinds use only its order.
  NodeId node;        ///< The one that it is for, or that tells the dispatcher.
  Kind kind;
};

/// Of the transfers that have completed.
struct TransferStatistics {
  struct Sample {
    std::uint64_t bytes;
    Cycle waited;
    std::optional<Cycle> round_trip;  ///< A send has none.
  };

  std::uint64_t bytes = 0;  ///< Once for each node that got them.
  Summary waiting{};
  Histogram round_trip{};

  void add(const Sample& sample) {
    bytes += sample.bytes;
    waiting.add(sample.waited);
    if (sample.round_trip) {
      round_trip.add(*sample.round_trip);
    }
  }

  void merge(const TransferStatistics& other) {
    bytes += other.bytes;
    waiting.merge(other.waiting);
    round_trip.merge(other.round_trip);
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(bytes, waiting, round_trip);
  }
};

}  // namespace flitloom::detail
