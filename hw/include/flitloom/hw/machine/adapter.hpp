// What every module between a processor and a machine's network has: two ports that face the
// processor, and counters. docs/machines.md explains them.
#pragma once

#include <flitloom/hw/machine/machine.hpp>

namespace flitloom {

namespace detail {

/// An adapter state's handles on its processor.
struct ProcessorSide {
  Inlet<Envelope> outgoing;
  Outlet<Notice> notices;
  Recorder<MachineCounts> counts;
};

}  // namespace detail

/// The base of TransputerLink, ParagonInterface and EthernetStation.
template <class State>
class MachineAdapter : public Component<State> {
 public:
  Input<Envelope> outgoing{"outgoing"};  ///< Messages to send. They queue without limit.
  Output<Notice> notices{"notices"};     ///< One for each message that has arrived whole.

  /// Binds both ports to a processor's, by links of one tick.
  void attach(ProcessorPorts& processor) {
    processor.outgoing(from_processor_);
    outgoing(from_processor_);
    notices(to_processor_);
    processor.notices(to_processor_);
  }

  /// For Simulation::total.
  [[nodiscard]] const Tally<MachineCounts>& counts() const { return *counts_; }

  /// Makes it count in a tally that it shares with others, and which must outlive the simulation.
  void count_in(const Tally<MachineCounts>& tally) { counts_ = &tally; }

 protected:
  explicit MachineAdapter(const sc_core::sc_module_name& name) : Component<State>(name) {}

  [[nodiscard]] detail::ProcessorSide processor_side(Setup& setup) const {
    return {setup.inlet(outgoing), setup.outlet(notices), setup.recorder(*counts_)};
  }

 private:
  Link<Envelope> from_processor_;
  Link<Notice> to_processor_;
  Tally<MachineCounts> own_counts_;
  const Tally<MachineCounts>* counts_ = &own_counts_;
};

}  // namespace flitloom
