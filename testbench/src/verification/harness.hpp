// The pins of one router over its last cycles, and the checks on them.
#pragma once

#include <vector>

#include "verification/monitor.hpp"

namespace flitloom::detail {

class Harness {
 public:
  Harness(const RouterDesign& design, RouterId id, const VerificationPlan& plan,
          const Cover& cover);

  // Of one of the last cycles, or the next.
  [[nodiscard]] Pins in(Cycle cycle) { return group(cycle, 0); }
  [[nodiscard]] Pins out(Cycle cycle) { return group(cycle, 1); }
  [[nodiscard]] Pins model(Cycle cycle) { return group(cycle, 2); }

  /// Checks the outputs of the next cycle against the model's, and returns their flits.
  std::uint64_t compare(Cycle now);
  void monitor(Cycle now) { monitor_->observe(now, in(now), out(now + 1)); }
  [[nodiscard]] bool busy() const { return monitor_->busy(); }

  [[nodiscard]] WaveSample sample(Cycle cycle, unsigned port);

  /// For a fault in the outputs of the next cycle. Nothing before `first` is shown.
  [[nodiscard]] Findings::Fault fault(Cycle first, Cycle now, const std::string& text);

 private:
  static constexpr Cycle history_cycles = 64;

  [[nodiscard]] Pins group(Cycle cycle, unsigned which) {
    return Pins(pins_).subspan((cycle % history_cycles * 3 + which) * ports_, ports_);
  }

  const RouterDesign& design_;
  RouterId id_;
  std::string name_;
  unsigned ports_;
  std::vector<PortPins> pins_;
  std::unique_ptr<Monitor> monitor_;
};

}  // namespace flitloom::detail
