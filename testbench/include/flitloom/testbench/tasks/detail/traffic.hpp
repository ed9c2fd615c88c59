// What endpoints do in a run, what they tell each other, and what they record.
#pragma once

#include <flitloom/kernel/exchange.hpp>
#include <flitloom/kernel/statistics/batch_means.hpp>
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
  enum class Kind : std::uint8_t { order, manifest, begun, arrived, completed };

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
    Cycle completed;
  };

  /// The length of a measurement is not known ahead, so between half and all of these are in use.
  static constexpr std::size_t batches = 32;

  std::uint64_t bytes = 0;  ///< Once for each node that got them.
  Summary waiting{};
  Histogram round_trip{};
  Cycle first_cycle = 0;  ///< Of the measurement. The batches count from it.
  Cycle batched_cycles = batches;
  BatchMeans round_trip_batches{0, batches, batches};

  void add(const Sample& sample) {
    bytes += sample.bytes;
    waiting.add(sample.waited);
    if (sample.round_trip) {
      const Cycle elapsed = sample.completed - std::min(sample.completed, first_cycle);
      round_trip.add(*sample.round_trip);
      cover(elapsed + 1);
      round_trip_batches.add({elapsed, *sample.round_trip});
    }
  }

  void merge(TransferStatistics other) {
    bytes += other.bytes;
    waiting.merge(other.waiting);
    round_trip.merge(other.round_trip);
    cover(other.batched_cycles);
    other.cover(batched_cycles);
    round_trip_batches.merge(other.round_trip_batches);
  }

  void cover(Cycle cycles) {
    for (; batched_cycles < cycles; batched_cycles *= 2) {
      round_trip_batches.double_span();
    }
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(bytes, waiting, round_trip, first_cycle, batched_cycles, round_trip_batches);
  }
};

}  // namespace flitloom::detail
