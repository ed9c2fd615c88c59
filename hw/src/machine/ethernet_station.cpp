// The CSMA/CD of IEEE 802.3, and the cable that it runs on.
#include <flitloom/hw/machine/ethernet.hpp>
#include <limits>
#include <utility>

#include "machine/parameters.hpp"

namespace flitloom {
namespace {

using detail::Frame802;

constexpr Tick bit_ticks = 10;
constexpr Tick jam_ticks = 32 * bit_ticks;
constexpr Tick slot_ticks = 512 * bit_ticks;
constexpr Tick gap_ticks = Frame802::gap_bits * bit_ticks;
constexpr unsigned backoff_limit = 10;

/// The time between two stations that are next to each other.
double checked_spacing_ticks(const EthernetDesign& design) {
  constexpr double longest_cable_m = 4500;
  if (design.switched || design.mbps != 10 || design.cable_m > longest_cable_m) {
    throw ModelError(
        design.switched
            ? "a segment is a shared cable; make_machine builds a switched Ethernet"
            : "a shared Ethernet has 10 Mb/s and up to 4,500 m, so that every collision is heard");
  }
  detail::require_range("cable_m", design.cable_m, 0, longest_cable_m);
  detail::require_range("nodes", design.nodes, 1, std::numeric_limits<std::uint16_t>::max());
  return detail::cable_ns(design.cable_m) / EthernetSegment::tick_ns /
         std::max(design.nodes - 1, 1U);
}

}  // namespace

EthernetSegment::EthernetSegment(const sc_core::sc_module_name& name, const EthernetDesign& design)
    : sc_module(name),
      spacing_ticks_(checked_spacing_ticks(design)),
      cable_(propagation_ticks(0, 1)),
      attached_(design.nodes) {}

void EthernetSegment::attach(EthernetStation& station) {
  detail::require_node(station.node(), stations());
  if (station.segment_ != nullptr) {
    throw ModelError(fmt::format("station '{}' is on a segment already", station.name()));
  }
  if (attached_[station.node()]) {
    throw ModelError(fmt::format("segment '{}' already has a station {}", name(), station.node()));
  }
  attached_[station.node()] = true;
  station.segment_ = this;
  station.tap_(cable_);
}

Tick EthernetSegment::propagation_ticks(NodeId one, NodeId other) const {
  const NodeId steps = std::max(one, other) - std::min(one, other);
  return std::max<Tick>(static_cast<Tick>(steps * spacing_ticks_), 1);
}

EthernetStation::EthernetStation(const sc_core::sc_module_name& name, const EthernetDesign& design,
                                 NodeId node)
    : MachineAdapter(name), design_(design), node_(node) {
  detail::require_range("retransmit_ns", design.retransmit_ns, 0, detail::longest_parameter_ns);
}

detail::EthernetStationState EthernetStation::initial_state(Setup& setup) const {
  if (segment_ == nullptr) {
    throw ModelError(fmt::format("station '{}' is not attached to a segment", name()));
  }
  const std::vector<bool>& attached = segment_->attached_;
  if (const auto missing = std::ranges::find(attached, false); missing != attached.end()) {
    throw ModelError(fmt::format("segment '{}' has no station {}", segment_->name(),
                                 missing - attached.begin()));
  }
  const Station<detail::SignalEdge> cable(setup, tap_);
  if (cable.address() != node_) {
    throw ModelError(
        fmt::format("station '{}' has the number {} but comes at place {} in the module hierarchy; "
                    "construct a segment's stations in the order of their numbers",
                    name(), node_, cable.address()));
  }
  return {processor_side(setup), cable, design_, *segment_, setup.random()};
}

namespace detail {

Tick EthernetStationState::react(Reaction& reaction) {
  const Tick now = reaction.now();
  if (ends_at_ == now) {
    finish(reaction);
  }
  cable_.for_each_received(
      reaction, [&](Address /*from*/, const SignalEdge& edge) { sense(reaction, edge); });
  for (Envelope message : reaction.received(side_.outgoing)) {
    message.from = cable_.address();  // Acknowledgements go there.
    stack_.send(message);
  }
  if (!frame_ && stack_.has_frame()) {
    frame_ = stack_.take_frame();
  }
  if (ends_at_ == never && start_time(now) == now) {
    began_at_ = now;
    ends_at_ = now + frame_->wire_bits() * bit_ticks;
    broadcast(reaction, {true});
  }
  if (ends_at_ != never && carriers_ > 0 && !std::exchange(collided_, true)) {
    ends_at_ = std::max(now, began_at_ + Frame802::preamble_bits * bit_ticks) + jam_ticks;
  }
  return ends_at_ != never ? ends_at_ : start_time(now);
}

// A carrier that appears in the last third of the gap does not hold back a waiting frame.
Tick EthernetStationState::start_time(Tick now) const {
  const Tick start = std::max({now, clear_at_, backoff_until_});
  const bool too_late_to_defer = start == clear_at_ && carrier_since_ + gap_ticks / 3 >= start;
  return frame_ && (carriers_ == 0 || too_late_to_defer) ? start : never;
}

void EthernetStationState::sense(Reaction& reaction, const SignalEdge& edge) {
  if (edge.begins) {
    carrier_since_ = carriers_++ == 0 ? reaction.now() : carrier_since_;
    return;
  }
  if (--carriers_ == 0) {
    clear_at_ = reaction.now() + gap_ticks;
  }
  if (edge.whole && edge.frame.message.to == cable_.address()) {
    if (const auto message = stack_.receive(edge.frame)) {
      reaction.send(side_.notices, {*message});
    }
  }
}

void EthernetStationState::finish(Reaction& reaction) {
  const Tick now = reaction.now();
  broadcast(reaction, {false, !collided_, *frame_});
  ends_at_ = never;
  clear_at_ = now + gap_ticks;
  MachineCounts counts;
  if (!std::exchange(collided_, false)) {
    counts.frames = 1;
    collisions_ = 0;
    frame_.reset();
  } else if (++collisions_ < design_->attempts) {
    counts.collisions = 1;
    backoff_until_ = now + slot_ticks * random_.below(1U << std::min(collisions_, backoff_limit));
  } else if (frame_->acknowledges) {
    counts.collisions = counts.dropped_frames = 1;
    collisions_ = 0;
    frame_.reset();
  } else {
    // The layer above sends it again. Its timers are not in step, or all would collide anew.
    counts.collisions = counts.dropped_frames = 1;
    collisions_ = 0;
    backoff_until_ = now + nearest_ticks(design_->retransmit_ns * (1 + random_.unit() / 2),
                                         EthernetSegment::tick_ns);
  }
  reaction.record(side_.counts, counts);
}

void EthernetStationState::broadcast(Reaction& reaction, const SignalEdge& edge) const {
  const Tick latency_ticks = segment_->propagation_ticks(0, 1);
  for (NodeId other = 0; other < segment_->stations(); ++other) {
    if (other != cable_.address()) {
      cable_.send(reaction, other, edge,
                  segment_->propagation_ticks(cable_.address(), other) - latency_ticks);
    }
  }
}

}  // namespace detail
}  // namespace flitloom
