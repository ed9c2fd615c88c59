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

  void add(unsigned port, Cycle delay) {
    if (delay >= most_delay) [[unlikely]] {
      reaction_.send_on(outlet_, port, {0}, delay);
      return;
    }
    const unsigned place = port / word_bits * most_delay + static_cast<unsigned>(delay);
    ports_[place] = (ports_[place] & all_ones_if(used_ >> place & 1U)) | bit(port % word_bits);
    used_ |= bit(place);
  }

  void send() {
    for_each_bit(used_, [&](unsigned place) {
      reaction_.send_pulses(outlet_, place / most_delay, ports_[place], place % most_delay);
    });
  }

 private:
  static constexpr unsigned most_delay = word_bits * word_bits / Topology::max_wide_ports;

  Reaction& reaction_;
  Outlet<Pulse> outlet_;
  std::array<std::uint64_t, word_bits> ports_;  // By word and delay. Only the used ones are valid.
  std::uint64_t used_ = 0;
};

// What traverse() does flit by flit, with the sets and the pulses kept in registers.
template <bool SimpleStages>
void FullVcRouterState<SimpleStages>::cross_single_channels(Reaction& reaction,
                                                            const std::uint64_t* ready,
                                                            Cycle crossing_cycle) {
  const Cycle now = reaction.now();
  InputVc* const inputs = inputs_;
  Port* const ports = ports_;
  Backlog* const backlogs = backlogs_;
  std::uint16_t* const levels = flits_;
  std::uint16_t* const credits = credits_;
  PulsesByDelay sent_flits(reaction, flit_out_);
  PulsesByDelay sent_credits(reaction, credit_out_);
  unsigned crossed = 0;
  for (unsigned word = 0; word < words_; ++word) {
    std::uint64_t tails = 0;
    std::uint64_t emptied = 0;
    for (std::uint64_t rest = ready[word]; rest != 0; rest = without_lowest_bit(rest)) {
      const unsigned input = word * word_bits + lowest_bit(rest);
      const unsigned output = inputs[input].output;
      if (credits[output] == 0) [[unlikely]] {
        continue;
      }
      --credits[output];
      ++crossed;
      const std::uint64_t own = only_lowest_bit(rest);
      const std::uint64_t tail = --inputs[input].remaining_flits == 0 ? 1 : 0;
      ports[output].free_vcs = tail;
      tails |= own & all_ones_if(tail);
      emptied |= own & all_ones_if(std::uint64_t{--levels[input] == 0});

      const Cycle flit_cycle = std::max(backlogs[output].flits, crossing_cycle);
      const Cycle credit_cycle = std::max(backlogs[input].credits, now);
      backlogs[output].flits = flit_cycle + 1;
      backlogs[input].credits = credit_cycle + 1;
      sent_flits.add(output, flit_cycle - now);
      sent_credits.add(input, credit_cycle - now);
    }
    sets_[word].filled ^= emptied;
    sets_[word].active ^= tails;
  }
  buffered_flits_ -= crossed;
  sent_flits.send();
  sent_credits.send();
}

}  // namespace flitloom::detail
