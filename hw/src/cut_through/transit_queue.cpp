#include <fmt/core.h>

#include <flitloom/hw/cut_through/transit_queue.hpp>
#include <flitloom/kernel/errors.hpp>

namespace flitloom {

TransitQueueState::TransitQueueState(Setup& setup, std::uint32_t capacity_packets)
    : capacity_(static_cast<std::uint16_t>(capacity_packets)) {
  if (capacity_packets == 0 || capacity_packets > max_packets) {
    throw ModelError(
        fmt::format("a queue holds 1 to {} packets, not {}", max_packets, capacity_packets));
  }
  buffers_ = setup.cold_array<Packet>(capacity_packets).data();
}

Tick detail::StandaloneTransitQueue::react(Reaction& reaction) {
  const Cycle now = reaction.now();
  if (!reaction.received(taken).empty()) {
    if (const Packet* next = pop(now)) {
      reaction.send(first, *next);
    }
  }
  for (const Packet& packet : reaction.received(request)) {
    requested = packet;
  }
  if (requested && free_buffers(now) > 0) {
    if (push(*requested, now)) {
      reaction.send(first, *requested);
    }
    requested.reset();
    reaction.send(grant, {});
  }
  return requested ? next_release(now) : never;
}

detail::StandaloneTransitQueue TransitQueue::initial_state(Setup& setup) const {
  return {{setup, capacity_packets_},
          setup.inlet(request),
          setup.outlet(grant),
          setup.outlet(front),
          setup.inlet(taken)};
}

}  // namespace flitloom
