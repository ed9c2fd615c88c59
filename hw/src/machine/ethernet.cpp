// Workstations spaced evenly along one 10 Mb/s cable, under the CSMA/CD of IEEE 802.3.
#include <flitloom/kernel/errors.hpp>
#include <flitloom/kernel/exchange.hpp>
#include <utility>

#include "machine/adapter.hpp"
#include "machine/ethernet_stack.hpp"

namespace flitloom {
namespace {

using detail::Frame802;

constexpr Tick bit_ticks = 10;
constexpr Tick jam_ticks = 32 * bit_ticks;
constexpr Tick slot_ticks = 512 * bit_ticks;
constexpr Tick gap_ticks = Frame802::gap_bits * bit_ticks;
constexpr unsigned backoff_limit = 10;

/// The front or the end of a station's signal, as it passes another.
struct Edge {
  bool begins;
  bool whole = false;
  Frame802 frame{};
};

struct BusPorts {
  Terminal<Edge> cable{"cable"};
};

class SharedEthernet final : public Machine {
 public:
  explicit SharedEthernet(const EthernetDesign& design)
      : Machine(10, design.costs),
        design_(design),
        spacing_ticks_(detail::cable_ns(design.cable_m) / tick_ns() /
                       std::max(design.nodes - 1, 1U)),
        cable_(std::max<Tick>(static_cast<Tick>(spacing_ticks_), 1)) {
    for (NodeId id = 0; id < design.nodes; ++id) {
      auto& adapter = detail::Adapter<State, BusPorts, SharedEthernet>::make(*this, id);
      adapter.network.cable(cable_);
      add_node(adapter, {id, 0, 0});
    }
  }

 private:
  class State {
   public:
    State(Setup& setup, const detail::ProcessorSide& side, const BusPorts& ports,
          const SharedEthernet& machine)
        : side_(side),
          cable_(setup, ports.cable),
          machine_(&machine),
          stack_(machine.design_.tcp),
          random_(setup.random()) {}

    Tick react(Reaction& reaction) {
      const Tick now = reaction.now();
      if (ends_at_ == now) {
        finish(reaction);
      }
      cable_.for_each_received(reaction,
                               [&](Address /*from*/, const Edge& edge) { sense(reaction, edge); });
      for (const Envelope& message : reaction.received(side_.outgoing)) {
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

   private:
    // A carrier that appears in the last third of the gap does not hold back a waiting frame.
    [[nodiscard]] Tick start_time(Tick now) const {
      const Tick start = std::max({now, clear_at_, backoff_until_});
      const bool too_late_to_defer = start == clear_at_ && carrier_since_ + gap_ticks / 3 >= start;
      return frame_ && (carriers_ == 0 || too_late_to_defer) ? start : never;
    }

    void sense(Reaction& reaction, const Edge& edge) {
      if (edge.begins) {
        carrier_since_ = carriers_++ == 0 ? reaction.now() : carrier_since_;
        return;
      }
      if (--carriers_ == 0) {
        clear_at_ = reaction.now() + gap_ticks;
      }
      if (edge.whole && edge.frame.message.to == side_.id) {
        if (const auto message = stack_.receive(edge.frame)) {
          reaction.send(side_.notices, {*message});
        }
      }
    }

    void finish(Reaction& reaction) {
      const Tick now = reaction.now();
      broadcast(reaction, {false, !collided_, *frame_});
      ends_at_ = never;
      clear_at_ = now + gap_ticks;
      MachineCounts counts;
      if (!std::exchange(collided_, false)) {
        counts.frames = 1;
        collisions_ = 0;
        frame_.reset();
      } else if (++collisions_ < machine_->design_.attempts) {
        counts.collisions = 1;
        backoff_until_ =
            now + slot_ticks * random_.below(1U << std::min(collisions_, backoff_limit));
      } else if (frame_->acknowledges) {
        counts.collisions = counts.dropped_frames = 1;
        collisions_ = 0;
        frame_.reset();
      } else {
        // The layer above sends it again. Its timers are not in step, or all would collide anew.
        counts.collisions = counts.dropped_frames = 1;
        collisions_ = 0;
        backoff_until_ =
            now + machine_->ticks(machine_->design_.retransmit_ns * (1 + random_.unit() / 2));
      }
      reaction.record(side_.counts, counts);
    }

    void broadcast(Reaction& reaction, const Edge& edge) const {
      const Tick least = machine_->cable_.link.latency_ticks();
      for (NodeId other = 0; other < machine_->nodes(); ++other) {
        if (other != side_.id) {
          const NodeId steps = std::max(other, side_.id) - std::min(other, side_.id);
          cable_.send(reaction, other, edge,
                      std::max(static_cast<Tick>(steps * machine_->spacing_ticks_), least) - least);
        }
      }
    }

    detail::ProcessorSide side_;
    Station<Edge> cable_;
    const SharedEthernet* machine_;
    detail::EthernetStack stack_;
    RandomStream random_;
    std::optional<Frame802> frame_;
    unsigned carriers_ = 0;  // The other stations' signals that are passing.
    unsigned collisions_ = 0;
    bool collided_ = false;
    Tick carrier_since_ = 0;
    Tick clear_at_ = 0;
    Tick backoff_until_ = 0;
    Tick began_at_ = 0;
    Tick ends_at_ = never;
  };

  EthernetDesign design_;
  double spacing_ticks_;
  Exchange<Edge> cable_;
};

}  // namespace

std::unique_ptr<Machine> make_machine(const EthernetDesign& design) {
  constexpr double longest_cable_m = 4500;
  if (design.switched) {
    return detail::make_switched_ethernet(design);
  }
  if (design.mbps != 10 || design.cable_m > longest_cable_m) {
    throw ModelError(
        "a shared Ethernet has 10 Mb/s and up to 4,500 m, so that every collision is heard");
  }
  return std::make_unique<SharedEthernet>(design);
}

}  // namespace flitloom
