// Latency, throughput and the load of each link over time.
#pragma once

#include <flitloom/platforms/detail/outcome.hpp>

#include "network/routers/all_subnetworks.hpp"
#include "network/run/run_observer.hpp"

namespace flitloom::detail {

/// It cuts a run of any length into at most 48 equal periods, and a shorter last one.
class Progression final : public RunObserver {
 public:
  explicit Progression(const NetworkConfig& config);

  void start(const RunView& run) override;
  void look(const RunView& run) override;
  void finish(const RunView& run) override;

  /// An empty path asks for no table.
  void report(Outcome& outcome, const std::string& table_path) const;

 private:
  struct Sample {
    Cycle cycle = 0;
    PacketCounts counts{};
    std::uint64_t latency_cycles = 0;
    std::vector<std::uint32_t> sent_flits{};
  };

  void sample(const RunView& run);
  void add_frames(Outcome& outcome) const;

  AllSubnetworks all_;
  unsigned copies_;  // Equal subnetworks are drawn as one.
  NodeId nodes_;
  Cycle first_gap_;
  bool loses_;
  Cycle gap_ = 0;
  std::vector<Sample> samples_;
};

}  // namespace flitloom::detail
