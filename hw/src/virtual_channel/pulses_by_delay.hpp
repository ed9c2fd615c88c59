// Collects the pulses for ports of one wire, and sends those with the same delay together.
#pragma once

#include <array>
#include <cstdint>
#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/reaction.hpp>

namespace flitloom::detail {

class PulsesByDelay {
 public:
  PulsesByDelay(Reaction& reaction, Outlet<Pulse> outlet) : reaction_(reaction), outlet_(outlet) {}

  void add(unsigned port, Cycle delay) {
    if (delay >= ports_.size()) [[unlikely]] {
      reaction_.send_on(outlet_, port, {0}, delay);
      return;
    }
    ports_[delay] |= bit(port);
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

}  // namespace flitloom::detail
