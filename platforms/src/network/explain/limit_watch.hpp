// Finds a run's busiest channels, and samples why they stand idle.
#pragma once

#include <flitloom/hw/endpoint/detail/endpoint.hpp>

#include "network/routers/all_subnetworks.hpp"
#include "network/run/run_observer.hpp"

namespace flitloom::detail {

/// The cycles for each flit of packets that follow each other over a link, if a credit takes
/// `loop_cycles` to come back.
double cycles_per_flit(const VcDesign& design, Cycle loop_cycles, double packet_flits);

struct BusyChannel {
  RouterPort output;
  Channel leads{};
  double flit_rate = 0;
  double link_flit_rate = 1;
  double credit_flit_rate = 1;  ///< What the credits of all its virtual channels allow.
  Cycle loop_cycles = 0;        ///< Until a credit that it spends is back.
  unsigned depth_flits = 0;
  bool has_short_buffers = false;  ///< They hold back even a virtual channel that is alone.
  bool has_short_pool = false;     ///< A shared buffer that one blocked packet nearly fills.
  bool enters = false;             ///< It is the link from the node to which `output` leads.

  [[nodiscard]] double use() const { return flit_rate / link_flit_rate; }
  [[nodiscard]] double most_flit_rate() const { return std::min(link_flit_rate, credit_flit_rate); }
  [[nodiscard]] double pressure() const { return flit_rate / most_flit_rate(); }
};

/// Samples of one cycle of one channel.
struct IdleCounts {
  std::uint64_t samples = 0;
  std::uint64_t credits = 0;    ///< A flit was there for it, but no credit.
  std::uint64_t vcs = 0;        ///< A packet was there for it, but no virtual channel.
  std::uint64_t allocator = 0;  ///< A flit had both, and did not get the switch.
  std::uint64_t elsewhere = 0;  ///< No flit was there.
};

class LimitWatch final : public RunObserver {
 public:
  static constexpr std::size_t watched_channels = 8;

  explicit LimitWatch(const NetworkConfig& config);

  void start(const RunView& run) override;
  void begin_measuring(const RunView& run) override;
  void end_measuring(const RunView& run) override;
  void look(const RunView& run) override;

  /// Over a measurement of so many cycles, the busiest first, with all that are full. Empty only if
  /// the counts may have wrapped.
  [[nodiscard]] std::vector<BusyChannel> busiest(Cycle cycles, std::uint64_t flit_hops) const;

  [[nodiscard]] const AllSubnetworks& topology() const { return all_; }
  /// That each output sent while measuring, router by router.
  [[nodiscard]] std::span<const std::uint32_t> flits() const { return flits_; }
  [[nodiscard]] const IdleCounts& idle() const { return idle_; }
  /// By node, while measuring. Empty unless the nodes are endpoints.
  [[nodiscard]] std::span<const EndpointUse> endpoint_uses() const { return endpoint_uses_; }

 private:
  /// An output between two cycles. The masks have a bit for each virtual channel.
  struct Glance {
    std::uint32_t sent_flits = 0;
    std::uint64_t held = 0;
    std::uint64_t filled = 0;  ///< Its holder has a flit.
    std::uint64_t credited = 0;
    std::uint64_t wanted = 0;   ///< By packets that have none. Only the second glance looks.
    std::uint64_t cramped = 0;  ///< Free, but without the room that a packet needs to take it.
  };

  [[nodiscard]] std::vector<BusyChannel> rank(std::span<const std::uint32_t> flits, Cycle cycles,
                                              bool with_entries) const;
  [[nodiscard]] std::vector<BusyChannel> entries(std::span<const double> entering,
                                                 Cycle cycles) const;
  /// Adds `sign` times what the endpoints have done so far, modulo 2^64.
  void count_endpoints(const RunView& run, std::uint64_t sign);
  [[nodiscard]] BusyChannel describe(RouterPort output, double flit_rate) const;
  void choose_channels(const RunView& run, const std::vector<std::uint32_t>& counts);
  [[nodiscard]] Glance glance(const BufferView& view, RouterPort output,
                              const std::optional<Glance>& before) const;
  void judge(const BusyChannel& channel, const Glance& before, const Glance& after);
  void plan_next_sample(Cycle now);

  AllSubnetworks all_;
  std::optional<VcDesign> design_;
  Cycle planned_cycles_;
  double packet_flits_;
  unsigned subnetworks_;
  std::vector<EndpointUse> endpoint_uses_;
  std::vector<std::uint64_t> node_flits_;   // Of endpoints, node by node within each subnetwork.
  std::vector<std::uint32_t> first_flits_;  // At the start of the measurement.
  std::vector<std::uint32_t> flits_;        // Within the measurements of all runs so far.
  std::vector<std::uint32_t> marked_flits_;
  Cycle marked_cycle_ = 0;
  Cycle next_choice_ = never;
  Cycle sample_gap_ = 1;
  std::vector<BusyChannel> watched_;
  std::vector<std::optional<Glance>> glances_;  // Empty between samples.
  IdleCounts idle_;
};

}  // namespace flitloom::detail
