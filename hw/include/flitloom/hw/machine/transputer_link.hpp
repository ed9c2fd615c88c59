// The serial link of an Inmos T800 transputer: one wire each way, and an acknowledge for every
// byte. docs/transputer-link.md has a drawing and a whole program.
//
// Timing, in ticks of 10 ns. A byte takes 11 bits, and its acknowledge takes 2 bits of the opposite
// wire, ahead of that wire's own data. A message of n bytes, its header included, crosses an idle
// link in
//   11 n bit times      if acknowledges overlap and no data comes back;
//   13 n - 2 bit times  if they do not overlap, or if both ends start to send together.
#pragma once

#include <flitloom/hw/machine/adapter.hpp>
#include <flitloom/hw/machine/detail/link_protocol.hpp>

namespace flitloom {

struct TransputerLinkDesign {
  static constexpr double tick_ns = 10;

  unsigned mbps = 10;         ///< The bit rate of each wire in Mb/s: 5, 10 or 20.
  bool overlapped = true;     ///< It acknowledges a byte after its second bit, not after its last.
  unsigned header_bytes = 4;  ///< Sent with each message. Even an empty message takes one byte.

  /// Throws ModelError for any other rate.
  [[nodiscard]] detail::LinkTiming timing() const;
};

/// One end of a link. It sends whole messages in turn, and the far end reports each of them to its
/// processor, whatever the envelope's `to` says. `counts().frames` is the number of bytes sent.
///
/// Ports: `outgoing` and `notices` of MachineAdapter, and the two below.
class TransputerLink final : public MachineAdapter<detail::TransputerLinkState> {
 public:
  Input<detail::LinkPacket> link_in{"link_in"};     ///< The other end's bytes and acknowledges.
  Output<detail::LinkPacket> link_out{"link_out"};  ///< Its own.

  /// Throws ModelError for a rate that a transputer does not have. Creating the Simulation throws
  /// it if a port is not bound, or if the other end has another rate.
  explicit TransputerLink(const sc_core::sc_module_name& name,
                          const TransputerLinkDesign& design = {});

  /// The latency of the link that `link_out` must be bound to: two bit times.
  [[nodiscard]] Tick wire_ticks() const { return timing_.wire_ticks(); }

 private:
  detail::TransputerLinkState initial_state(Setup& setup) const override;

  detail::LinkTiming timing_;
  unsigned mbps_;
};

/// The two wires between two ends. It binds their `link_in` and `link_out`.
class TransputerCable {
 public:
  /// Throws ModelError if the two are the same end.
  TransputerCable(TransputerLink& one, TransputerLink& other);

 private:
  Link<detail::LinkPacket> forth_;
  Link<detail::LinkPacket> back_;
};

}  // namespace flitloom
