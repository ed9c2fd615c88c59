// What the nodes of a network record about packets.
#pragma once

#include <cstdint>
#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/statistics/batch_means.hpp>
#include <flitloom/kernel/statistics/digest.hpp>
#include <flitloom/kernel/statistics/histogram.hpp>
#include <flitloom/kernel/statistics/summary.hpp>
#include <optional>

namespace flitloom {

struct Generation {
  Cycle cycle;
  std::uint32_t flits;
  bool rejected;
  NodeId source = 0;
  unsigned traffic_class = 0;
};

namespace detail {

/// Many packets of class 0 that a source generates in cycle 0.
struct BurstGeneration {
  std::uint64_t packets;
  std::uint64_t flits;
  NodeId source;
};

struct Loss {
  Packet packet;
  Cycle cycle;
};

}  // namespace detail

struct Delivery {
  Packet packet;
  Cycle cycle;
  Cycle zero_load_cycles;
};

struct PacketCounts {
  std::uint64_t generated = 0;
  std::uint64_t rejected = 0;
  std::uint64_t delivered = 0;
  std::uint64_t generated_flits = 0;
  std::uint64_t delivered_flits = 0;
  std::uint64_t lost = 0;  ///< On links that failed.
};

/// While measuring.
struct SourceCounts {
  std::uint64_t generated = 0;
  std::uint64_t delivered = 0;
  std::uint64_t flits = 0;
  std::uint64_t latency_cycles = 0;

  void merge(const SourceCounts& other) {
    generated += other.generated;
    delivered += other.delivered;
    flits += other.flits;
    latency_cycles += other.latency_cycles;
  }
};

/// The figures of a set of packets.
struct PacketTimes {
  BatchMeans latency_batches;
  Histogram latency{};
  Summary network_latency{};
  Summary delay{};
  Summary hops{};

  /// `cycle` decides the batch.
  void add(const Delivery& delivery, Cycle cycle);
  void merge(const PacketTimes& other);

  template <class Visit>
  void fields(Visit& visit) {
    visit(latency_batches, latency, network_latency, delay, hops);
  }
};

/// What PacketStatistics keeps for each class of traffic.
struct ClassStatistics {
  struct Times {
    Histogram latency{};
    Summary network_latency{};
    Summary hops{};

    void add(const Delivery& delivery);
    void merge(const Times& other);

    template <class Visit>
    void fields(Visit& visit) {
      visit(latency, network_latency, hops);
    }
  };

  std::uint64_t generated_flits = 0;  ///< While measuring, as are those delivered.
  std::uint64_t delivered_flits = 0;
  Times delivered_while_measuring{};
  Times generated_while_measuring{};

  void merge(const ClassStatistics& other);

  template <class Visit>
  void fields(Visit& visit) {
    visit(generated_flits, delivered_flits, delivered_while_measuring, generated_while_measuring);
  }
};

class PacketStatistics {
 public:
  /// A run that drains also keeps the times of the packets that were generated while measuring.
  PacketStatistics(Cycle warmup_cycles, Cycle measured_cycles, bool drains = false);

  void add(const Generation& generation) {
    ++counts.generated;
    counts.generated_flits += generation.flits;
    counts.rejected += generation.rejected ? 1 : 0;
    measured_packets += measures(generation.cycle) && !generation.rejected ? 1U : 0U;
    if (!sources.empty() && measures(generation.cycle)) {
      ++sources[generation.source].generated;
    }
    if (!classes.empty() && measures(generation.cycle)) [[unlikely]] {
      classes[generation.traffic_class].generated_flits += generation.flits;
    }
  }

  void add(const detail::BurstGeneration& burst);
  void add(const detail::Loss& loss);
  void add(const Delivery& delivery);
  void merge(const PacketStatistics& other);

  /// Call it no later than the end of the measurement.
  void measure_twice_as_long();

  /// Call it no later than the end of the measurement. The batches double until they cover it.
  void measure_for(Cycle cycles);

  /// Forgets what it has measured, and starts a measurement of the same length in that cycle.
  void measure_from(Cycle cycle);

  [[nodiscard]] Cycle batched_cycles() const { return batched_cycles_; }

  template <class Visit>
  void fields(Visit& visit) {
    visit(counts, digest, last_delivery, latency_cycles, delivered_while_measuring,
          generated_while_measuring, measured_packets, sources, classes, warmup_cycles_,
          measured_cycles_, batched_cycles_);
  }

  // Over the whole run.
  PacketCounts counts;
  Digest digest;
  Cycle last_delivery = 0;
  std::uint64_t latency_cycles = 0;  ///< The sum over all deliveries.

  PacketTimes delivered_while_measuring;
  std::optional<PacketTimes> generated_while_measuring;
  std::uint64_t measured_packets = 0;  ///< How many the latter will hold in the end.
  std::vector<SourceCounts> sources;   ///< Counted only if it has an element for each node.
  /// Likewise for each class. VcDesign::class_priorities says how a packet shows its class.
  std::vector<ClassStatistics> classes;

 private:
  void add_to_class(const Delivery& delivery);

  [[nodiscard]] bool measures(Cycle cycle) const {
    return cycle - warmup_cycles_ < measured_cycles_;
  }

  Cycle warmup_cycles_;
  Cycle measured_cycles_;
  Cycle batched_cycles_;
};

}  // namespace flitloom
