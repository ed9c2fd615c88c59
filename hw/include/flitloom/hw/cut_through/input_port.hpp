// A router's one-flit input port: it holds a STEP until the router grants it.
#pragma once

#include <flitloom/hw/cut_through/handshake.hpp>
#include <flitloom/kernel/component.hpp>
#include <optional>

namespace flitloom {

/// A STEP that is granted in the cycle of its arrival passes through and leaves no mark here.
class InputPortState {
 public:
  void hold(const Packet& packet) { packet_ = packet; }
  void release() { packet_.reset(); }

  /// The packet whose STEP waits for PERMISSION.
  [[nodiscard]] const std::optional<Packet>& waiting() const { return packet_; }

 private:
  std::optional<Packet> packet_;
};

namespace detail {

[[noreturn]] void refuse_second_step();

struct StandaloneInputPort : InputPortState {
  Inlet<Packet> step;
  Outlet<Permission> permission;
  Outlet<Packet> request;
  Inlet<Permission> granted;

  Tick react(Reaction& reaction);
};

}  // namespace detail

/// A part of a router, or a component of its own in a testbench.
class InputPort final : public Component<detail::StandaloneInputPort, InputPortState> {
 public:
  // Towards the link; latency 1.
  Input<Packet> step{"step"};
  Output<Permission> permission{"permission"};
  // Towards a transit queue; latency 0.
  Output<Packet> request{"request"};
  Input<Permission> grant{"grant"};

  explicit InputPort(const sc_core::sc_module_name& name) : Component(name) {}

 private:
  detail::StandaloneInputPort initial_state(Setup& setup) const override;
};

}  // namespace flitloom
