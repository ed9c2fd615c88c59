// The RTL, monitors and waveform recorders of all subnetworks.
#pragma once

#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/platforms/network/config.hpp>

namespace flitloom::detail {

/// A router's number in the plan stands for that router of each subnetwork that has one. In what
/// is found, the routers count subnetwork by subnetwork.
class Watch {
 public:
  /// Throws ModelError unless the routers are modules of a built-in kind.
  Watch(const VerificationPlan& plan, Routers& routers);

  [[nodiscard]] Findings findings(const Simulation& simulation) const;
  [[nodiscard]] std::vector<WaveSample> waves(const Simulation& simulation) const;

 private:
  struct Part {
    Verification verification;
    RouterId first_router;
  };

  template <class Network>
  void attach(const VerificationPlan& plan, const std::vector<Network*>& networks);

  std::vector<Part> parts_;
};

}  // namespace flitloom::detail
