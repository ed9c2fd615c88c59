// Joins the routers' records of hops into each packet's journey, and says where its time went.
#pragma once

#include <flitloom/hw/detail/hop_log.hpp>

#include "network/all_subnetworks.hpp"
#include "network/run_observer.hpp"

namespace flitloom::detail {

/// In cycles. docs/diagnosis.md defines each.
struct LatencyParts {
  enum Part : std::uint8_t { source, pipeline, links, serialisation, channel, credit, switching };
  static constexpr std::array names = {"source",  "pipeline", "links", "serialisation",
                                       "channel", "credit",   "switch"};

  std::array<std::uint64_t, names.size()> cycles{};

  void add(const LatencyParts& other) {
    for (std::size_t part = 0; part < cycles.size(); ++part) {
      cycles[part] += other.cycles[part];
    }
  }
};

/// The first has the wait at the source, and each has the link after its router.
struct Stay {
  RouterPort output;
  Cycle arrival;  ///< Of the head.
  LatencyParts parts;
};

struct Journey {
  const Delivery& delivery;
  std::span<const Stay> stays;  ///< Empty if the routers log no hops.
  LatencyParts parts;
};

class JourneyReader {
 public:
  /// Null if the routers log no hops.
  JourneyReader(const NetworkConfig& config, std::shared_ptr<const Tally<HopLog>> log);

  /// Takes all hops so far, which must be done before the deliveries among them are read.
  void take_hops(Simulation& simulation);

  /// It lasts until the next call. Call it for every delivery, in the order of each node's.
  Journey read(const Delivery& delivery, bool wanted);

  [[nodiscard]] const Topology& topology() const { return all_; }
  [[nodiscard]] bool has_hops() const { return log_ != nullptr; }

 private:
  static constexpr std::uint32_t none = ~0U;

  /// A hop of a packet that is under way.
  struct Step {
    HopRecord hop;
    std::uint32_t before;  ///< The same packet's.
    std::uint32_t next;    ///< The packet behind it on the same channel, or a spare one.
    Cycle link_free;       ///< In cut-through routers: when the link into the router was.
  };

  struct Queue {
    std::uint32_t first = none;
    std::uint32_t last = none;
  };

  struct Output {
    std::uint32_t queue;  ///< Of the first channel that it feeds.
    std::uint32_t latency_cycles;
    bool leads_to_node;
    double flit_cycles;
  };

  void add(const HopRecord& hop);
  [[nodiscard]] const Output& output_of(const HopRecord& hop) const {
    return outputs_[first_ports_[hop.router] + port_of_[hop.output]];
  }
  [[nodiscard]] std::uint32_t take_last_step(const Delivery& delivery);
  void split_virtual_channel(const Delivery& delivery, const VcDesign& design);
  void split_stretch(const Delivery& delivery);
  void split_cut_through(const Delivery& delivery);

  AllSubnetworks all_;
  std::optional<VcDesign> design_;
  std::shared_ptr<const Tally<HopLog>> log_;
  unsigned vcs_;
  Cycle pipeline_cycles_;
  std::vector<std::uint8_t> port_of_;  // By a router's channel.
  std::vector<std::uint32_t> first_ports_;
  std::vector<Output> outputs_;
  std::vector<Queue> queues_;  // By input channel, and then by node.
  std::vector<Cycle> link_free_;
  std::vector<Step> steps_;
  std::uint32_t spare_ = none;
  std::vector<HopRecord> hops_;
  std::vector<const Step*> path_;
  std::vector<Stay> stays_;
};

}  // namespace flitloom::detail
