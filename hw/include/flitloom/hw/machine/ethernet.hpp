// A shared 10 Mb/s Ethernet: stations along one cable, under the CSMA/CD of IEEE 802.3.
// docs/ethernet.md has a drawing, and says where the model departs from Metcalfe and Boggs.
//
// Parameters, from EthernetDesign:
//   nodes          The stations of the segment, numbered from 0 and spaced evenly along it.
//   cable_m        The metres between the first and the last station, up to 4,500.
//   mbps           It must be 10, and `switched` must be false.
//   tcp            Whether a station adds MPI, TCP and IP headers, and acknowledges segments.
//   attempts       How many collisions of one frame make a station drop it.
//   retransmit_ns  A dropped frame is sent again after 1 to 1.5 times this.
//
// Timing, in ticks of 10 ns. A bit takes 10 ticks and a metre half a tick. A frame has a preamble
// of 64 bits and 64 to 1,518 bytes, and follows 96 bits of silence. A station that hears another
// while it sends ends its preamble, jams for 32 bits, and after the n-th collision waits 0 to
// 2^min(n, 10) - 1 slots of 512 bits. A message is noticed when its last bit passes its receiver.
#pragma once

#include <flitloom/hw/machine/adapter.hpp>
#include <flitloom/hw/machine/detail/ethernet_state.hpp>

namespace flitloom {

/// A workstation's protocol stack and Ethernet controller. It cuts messages into frames, contends
/// for the cable, and reports the messages whose `to` is its own number. `counts()` has the frames
/// that it sent whole, its collisions and its dropped frames. Its back-off is drawn from a stream
/// that the seed and its name fix.
///
/// Ports: `outgoing` and `notices` of MachineAdapter, and a tap that EthernetSegment::attach binds.
class EthernetStation final : public MachineAdapter<detail::EthernetStationState> {
 public:
  /// Reads `tcp`, `attempts` and `retransmit_ns`, and throws ModelError if the last is out of
  /// range. Creating the Simulation throws it if the station is on no segment, if that segment
  /// lacks a station, or if the stations' numbers do not follow their order in the module
  /// hierarchy.
  EthernetStation(const sc_core::sc_module_name& name, const EthernetDesign& design, NodeId node);

  [[nodiscard]] NodeId node() const { return node_; }

 private:
  friend class EthernetSegment;

  detail::EthernetStationState initial_state(Setup& setup) const override;

  Terminal<detail::SignalEdge> tap_{"tap"};
  EthernetDesign design_;
  NodeId node_;
  const EthernetSegment* segment_ = nullptr;
};

/// The cable. It is passive: it brings each station's signal to all the others, after the time that
/// their distance takes, and each station finds out for itself when signals overlap.
class EthernetSegment final : public sc_core::sc_module {
 public:
  static constexpr double tick_ns = 10;

  /// Reads `nodes` and `cable_m`. Throws ModelError for a design that is switched, has another rate
  /// or no node, or is so long that a collision could go unheard.
  EthernetSegment(const sc_core::sc_module_name& name, const EthernetDesign& design);

  /// Every station needs this once. Throws ModelError if the segment has no free place with the
  /// station's number, or if the station is on a segment already.
  void attach(EthernetStation& station);

  [[nodiscard]] NodeId stations() const { return static_cast<NodeId>(attached_.size()); }

  /// How long a signal takes between two stations: at least one tick, and otherwise rounded down.
  [[nodiscard]] Tick propagation_ticks(NodeId one, NodeId other) const;

 private:
  friend class EthernetStation;

  double spacing_ticks_;
  Exchange<detail::SignalEdge> cable_;
  std::vector<bool> attached_;
};

}  // namespace flitloom
