// The packets that one source generates, in order of time.
#pragma once

#include <cstdint>
#include <flitloom/kernel/random.hpp>
#include <flitloom/testbench/traffic/workload.hpp>

namespace flitloom {

/// A copy repeats the sequence, so a source queue of any length is two of these and a count.
class Offers {
 public:
  Offers(const Workload& workload, const RandomStream& random);

  [[nodiscard]] Cycle cycle() const { return cycle_; }
  [[nodiscard]] PacketKind kind() const { return kind_; }

  /// 0 marks a stop in a long search for the next packet, which the caller passes over.
  [[nodiscard]] std::uint16_t flits() const { return flits_; }

  void advance(const Workload& workload) { draw(workload, 1); }

 private:
  /// `used` is 1 if the current cycle has had its packet.
  void draw(const Workload& workload, double used);
  bool skip_burst_cycles(const Workload& workload, double used);
  void draw_packet(const Workload& workload);
  void wait(double cycles);

  Cycle cycle_ = 0;
  RandomStream random_;
  double rest_ = 0;  // Poisson: the time within the cycle. On-off: the cycles left of the burst.
  double log_of_failure_ = 0;  // Bernoulli: of the chance that a cycle has no packet.
  std::uint16_t flits_ = 0;
  PacketKind kind_ = PacketKind::data;
};

}  // namespace flitloom
