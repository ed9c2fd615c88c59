// A node's side of a network of your own routers. It sends one packet at a time, a flit a cycle,
// and consumes every flit as it arrives, in any order.
#pragma once

#include <flitloom/hw/flit/design.hpp>
#include <flitloom/hw/flit/signals.hpp>
#include <flitloom/kernel/setup.hpp>
#include <map>
#include <span>

namespace flitloom {

/// The port of a NetworkInterface. Its members mean the same as those of a VcInterface.
class FlitInterface {
 public:
  using Ports = FlitPorts;
  using Design = FlitDesign;
  static constexpr bool has_queue = false;

  FlitInterface(Setup& setup, const FlitPorts& ports, const FlitDesign& design, NodeId node);

  template <class Deliver>
  void receive(Reaction& reaction, Deliver&& deliver) {
    for (const Credit credit : reaction.received(credit_in_)) {
      ++credits_[credit.vc];
    }
    for (const Flit& flit : reaction.received(flit_in_)) {
      if (consume(reaction, flit)) {
        deliver(flit.packet, zero_load_cycles(flit));
      }
    }
  }

  [[nodiscard]] bool can_inject(Cycle /*now*/) const { return !sending_; }
  void inject(Reaction& reaction, const Packet& packet);
  void transmit(Reaction& reaction);
  [[nodiscard]] Cycle next_wake(Cycle now) const { return sending_ ? now + 1 : never; }

  /// The packets that it has taken less those that it has delivered, modulo 2^64.
  [[nodiscard]] std::uint64_t packet_balance() const { return balance_; }

 private:
  /// True if the flit's packet is now complete.
  bool consume(Reaction& reaction, const Flit& flit);
  [[nodiscard]] Cycle zero_load_cycles(const Flit& flit) const;
  bool choose_vc();

  Inlet<Flit> flit_in_;
  Inlet<Credit> credit_in_;
  Outlet<Flit> flit_out_;
  Outlet<Credit> credit_out_;
  const FlitDesign* design_;
  NodeId node_;
  std::span<unsigned> credits_;
  Flit next_;
  bool sending_ = false;
  std::uint64_t balance_ = 0;
  std::map<std::pair<NodeId, std::uint32_t>, unsigned> arrived_flits_;  // By source and number.
};

}  // namespace flitloom
