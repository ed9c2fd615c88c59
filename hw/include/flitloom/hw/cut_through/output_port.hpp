// A router's one-flit output port: it raises STEP for its queue's first packet and drives the link.
#pragma once

#include <algorithm>
#include <cstdint>
#include <flitloom/hw/cut_through/handshake.hpp>
#include <flitloom/kernel/component.hpp>

namespace flitloom {

class OutputPortState {
 public:
  /// STEP overlaps the last flits of the packet before, so the header follows the tail at once.
  [[nodiscard]] Cycle step_cycle(Cycle earliest) const {
    return std::max(idle_from_, earliest + handshake_cycles) - handshake_cycles;
  }

  /// The header leaves in this cycle.
  void transmit(Cycle now, std::uint32_t flits) {
    idle_from_ = now + flits;
    flits_ += flits;
  }

  [[nodiscard]] Cycle idle_from() const { return idle_from_; }

  /// The flits that left before the start of a cycle that the simulation has reached.
  [[nodiscard]] std::uint64_t flits_sent(Cycle now) const {
    return flits_ - (std::max(idle_from_, now) - now);
  }

 private:
  Cycle idle_from_ = 0;
  std::uint64_t flits_ = 0;
};

namespace detail {

struct StandaloneOutputPort : OutputPortState {
  Inlet<Packet> front;
  Outlet<Permission> taken;
  Outlet<Packet> step;
  Inlet<Permission> permission;
  std::uint16_t offered_flits = 0;

  Tick react(Reaction& reaction);
};

}  // namespace detail

/// A part of a router, or a component of its own in a testbench.
class OutputPort final : public Component<detail::StandaloneOutputPort, OutputPortState> {
 public:
  // Towards a transit queue; latency 0.
  Input<Packet> front{"front"};
  Output<Permission> taken{"taken"};
  // Towards the link; latency 1.
  Output<Packet> step{"step"};
  Input<Permission> permission{"permission"};

  explicit OutputPort(const sc_core::sc_module_name& name) : Component(name) {}

 private:
  detail::StandaloneOutputPort initial_state(Setup& setup) const override;
};

}  // namespace flitloom
