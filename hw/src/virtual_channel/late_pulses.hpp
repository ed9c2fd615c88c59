// The pulses that a router has decided on, and sends in this cycle or a later one.
#pragma once

#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/reaction.hpp>
#include <flitloom/kernel/setup.hpp>
#include <utility>

namespace flitloom::detail {

/// For ports of one wire. It sends all that is due in a cycle as one word for each 64 ports.
class LatePulses {
 public:
  LatePulses() = default;
  LatePulses(Setup& setup, unsigned words)
      : due_(setup.array<std::uint64_t>(words * cycles).data()) {}

  void add(Reaction& reaction, Outlet<Pulse> outlet, unsigned port, Cycle now, Cycle cycle) const {
    if (cycle - now >= cycles) [[unlikely]] {
      reaction.send_on(outlet, port, {0}, cycle - now);
    } else {
      due_[port / word_bits * cycles + cycle % cycles] |= bit(port % word_bits);
    }
  }

  /// It must be called in every cycle up to the last that `add` has named.
  void send(Reaction& reaction, Outlet<Pulse> outlet, unsigned words) const {
    for (unsigned word = 0; word < words; ++word) {
      reaction.send_pulses(outlet, word,
                           std::exchange(due_[word * cycles + reaction.now() % cycles], 0));
    }
  }

 private:
  static constexpr std::size_t cycles = 32;

  std::uint64_t* due_ = nullptr;
};

}  // namespace flitloom::detail
