// The switch of a router with one channel a port, such as the large crossbars of accelerators.
#pragma once

#include <algorithm>
#include <cstdint>

#include "virtual_channel/router.hpp"

namespace flitloom::detail {

// What traverse() does flit by flit, with the sets kept in registers.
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
  const LatePulses late_flits = late_flits_;
  const LatePulses late_credits = late_credits_;
  Cycle latest = latest_pulse_;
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
      late_flits.add(reaction, flit_out_, output, now, flit_cycle);
      late_credits.add(reaction, credit_out_, input, now, credit_cycle);
      latest = std::max({latest, flit_cycle, credit_cycle});
    }
    sets_[word].filled ^= emptied;
    sets_[word].active ^= tails;
  }
  buffered_flits_ -= crossed;
  latest_pulse_ = latest;
}

}  // namespace flitloom::detail
