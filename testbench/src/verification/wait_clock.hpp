// The time that counts towards starvation in a virtual-channel router.
#pragma once

#include <algorithm>
#include <cmath>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/rtl/detail/transactor.hpp>
#include <vector>

namespace flitloom::detail {

/// Slow nodes and slow links can make any packet wait for any time through no fault of the router.
/// Where there are some, this clock stops while a flit or a credit is overdue or a link pauses.
class WaitClock {
 public:
  WaitClock(const VcDesign& design, RouterId id, bool has_slow_nodes)
      : vcs_(design.vcs), depth_flits_(design.depth_flits) {
    const Topology& topology = *design.topology;
    const bool can_stop = has_slow_nodes || topology.has_slow_links();
    for (unsigned port = 0; can_stop && port < topology.ports(id); ++port) {
      const std::uint32_t cycles = topology.channel({id, port}).latency_cycles;
      ports_.push_back({router_flit_cycles(design, cycles) + design.pipeline_cycles() +
                            router_credit_cycles(design, cycles),
                        static_cast<Cycle>(std::ceil(1 / topology.link_flit_rate({id, port})))});
      slowest_flit_cycles_ = std::max(slowest_flit_cycles_, ports_.back().flit_cycles);
    }
    channels_.resize(ports_.size() * vcs_);
  }

  [[nodiscard]] Cycle now() const { return cycles_; }
  [[nodiscard]] Cycle slowest_flit_cycles() const { return slowest_flit_cycles_; }

  /// Call it in every cycle, as Monitor::observe.
  void tick(Cycle now, ConstPins in, ConstPins out) {
    bool stops = false;
    for (unsigned index = 0; index < ports_.size(); ++index) {
      Port& port = ports_[index];
      const std::span own(&channels_[std::size_t{index} * vcs_], vcs_);
      for_each_bit(in[index].valid, [&](unsigned vc) {
        own[vc].missing_flits =
            (in[index].head ? in[index].header.flits : own[vc].missing_flits) - 1;
        own[vc].last_flit = now;
        ++own[vc].held_flits;
      });
      for_each_bit(out[index].back, [&](unsigned vc) { --own[vc].held_flits; });
      for_each_bit(in[index].back, [&](unsigned vc) {
        --own[vc].lent_credits;
        own[vc].last_credit = now;
      });
      for_each_bit(out[index].valid, [&](unsigned vc) {
        own[vc].last_credit = own[vc].lent_credits++ == 0 ? now : own[vc].last_credit;
        port.pauses_until = port.flit_cycles > 1 ? now + port.flit_cycles : 0;
      });
      stops = stops || now < port.pauses_until || std::ranges::any_of(own, [&](const Counts& one) {
                return is_held_up(one, port, now);
              });
    }
    cycles_ += stops ? 0 : 1;
  }

 private:
  struct Port {
    Cycle round_trip_cycles;
    Cycle flit_cycles;
    Cycle pauses_until = 0;
  };

  /// Of an input channel, and of the output channel with the same number.
  struct Counts {
    unsigned missing_flits = 0;  ///< Of the packet that is arriving.
    unsigned held_flits = 0;
    unsigned lent_credits = 0;
    Cycle last_flit = 0;
    Cycle last_credit = 0;  ///< Or when the first was lent.
  };

  /// Flits that find the buffer full wait for this router, and not it for them.
  [[nodiscard]] bool is_held_up(const Counts& own, const Port& port, Cycle now) const {
    const auto is_overdue = [&](Cycle last) { return now - last > port.round_trip_cycles; };
    return (own.lent_credits > 0 && is_overdue(own.last_credit)) ||
           (own.missing_flits > 0 &&
            (own.held_flits == 0 || (own.held_flits < depth_flits_ && is_overdue(own.last_flit))));
  }

  unsigned vcs_;
  unsigned depth_flits_;
  std::vector<Port> ports_;  // Empty if it cannot stop.
  std::vector<Counts> channels_;
  Cycle slowest_flit_cycles_ = 1;
  Cycle cycles_ = 0;
};

}  // namespace flitloom::detail
