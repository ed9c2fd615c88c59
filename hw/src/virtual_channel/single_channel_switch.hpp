// The switch of a router with one channel a port, such as the large crossbars of accelerators.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "virtual_channel/router.hpp"

namespace flitloom::detail {

/// Collects the pulses for ports of one wire, and sends those with the same delay together.
class PulsesByDelay {
 public:
  PulsesByDelay(Reaction& reaction, Outlet<Pulse> outlet) : reaction_(reaction), outlet_(outlet) {}

  /// `port` has that port's bit set.
  void add(std::uint64_t port, Cycle delay) {
    if (delay >= ports_.size()) [[unlikely]] {
      reaction_.send_on(outlet_, lowest_bit(port), {0}, delay);
      return;
    }
    ports_[delay] |= port;
    delays_ |= bit(static_cast<unsigned>(delay));
  }

  void send() {
    for_each_bit(delays_,
                 [&](unsigned delay) { reaction_.send_pulses(outlet_, 0, ports_[delay], delay); });
  }

 private:
  Reaction& reaction_;
  Outlet<Pulse> outlet_;
  std::array<std::uint64_t, 8> ports_{};
  std::uint64_t delays_ = 0;
};

// What traverse() does flit by flit, with the sets and the pulses kept in registers.
template <bool SimpleStages>
void FullVcRouterState<SimpleStages>::cross_single_channels(Reaction& reaction, std::uint64_t ready,
                                                            Cycle crossing_cycle) {
  const Cycle now = reaction.now();
  InputVc* const inputs = inputs_;
  Port* const ports = ports_;
  Backlog* const backlogs = backlogs_;
  std::uint16_t* const levels = flits_;
  std::uint16_t* const credits = credits_;
  PulsesByDelay sent_flits(reaction, flit_out_);
  PulsesByDelay sent_credits(reaction, credit_out_);
  std::uint64_t tails = 0;
  std::uint64_t emptied = 0;
  unsigned crossed = 0;
  for (; ready != 0; ready = without_lowest_bit(ready)) {
    const unsigned input = lowest_bit(ready);
    const unsigned output = inputs[input].output;
    if (credits[output] == 0) [[unlikely]] {
      continue;
    }
    --credits[output];
    ++crossed;
    const std::uint64_t own = only_lowest_bit(ready);
    const std::uint64_t tail = --inputs[input].remaining_flits == 0 ? 1 : 0;
    ports[output].free_vcs = tail;
    tails |= own & all_ones_if(tail);
    emptied |= own & all_ones_if(std::uint64_t{--levels[input] == 0});

    const Cycle flit_cycle = std::max(backlogs[output].flits, crossing_cycle);
    const Cycle credit_cycle = std::max(backlogs[input].credits, now);
    backlogs[output].flits = flit_cycle + 1;
    backlogs[input].credits = credit_cycle + 1;
    sent_flits.add(bit(output), flit_cycle - now);
    sent_credits.add(own, credit_cycle - now);
  }
  sets_[0].filled ^= emptied;
  sets_[0].active ^= tails;
  buffered_flits_ -= crossed;
  sent_flits.send();
  sent_credits.send();
}

}  // namespace flitloom::detail
