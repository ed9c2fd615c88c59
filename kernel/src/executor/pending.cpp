// Saves and restores all that is due in a partition.
#include "executor/executor.hpp"

namespace flitloom::detail {

// Only this partition's own messages can be pending, so its own routes name every lane.
void Executor::list_frame(Tick ahead_ticks, Batch& messages) const {
  const std::byte* const frame = context_.ahead[ahead_ticks].bytes;
  const Instant arrival{context_.now + ahead_ticks};
  for (std::size_t index = 0; index < detours_.size(); ++index) {
    const Detour& detour = detours_[index];
    const Route& route = context_.routes[index];
    if (detour.outbox != Detour::local || detour.latency_ticks == never ||
        frame[route.component] == std::byte{0}) {
      continue;
    }
    for (unsigned wire = 0; wire < detour.wires; ++wire) {
      const unsigned at = route.slot + wire;
      if ((frame[route.mask + at / 8] >> at % 8 & std::byte{1}) != std::byte{0}) {
        messages.add(arrival, route, std::array{static_cast<std::byte>(wire)});
      }
    }
    if ((frame[route.mask] & route.mask_bit) != std::byte{0}) {
      messages.add(
          arrival, route,
          {message_in(frame, frame + route.slot, detour.message_bytes), detour.message_bytes});
    }
  }
  overflows_[arrival.tick % overflows_.size()].for_each(
      [&](auto... event) { messages.add(event...); });
}

Executor::Pending Executor::pending() const {
  Pending saved{context_.now, next_step_, {}, {}};
  saved.wakes.reserve(components_.size());
  for (const ComponentEntry& component : components_) {
    saved.wakes.push_back(component.wake);
  }
  for (Tick ahead = 0; ahead <= context_.reach_ticks; ++ahead) {
    if (frames_.has_mail(ahead)) {
      list_frame(ahead, saved.messages);
    }
  }
  Calendar(calendar_).take(0, never, [&](Tick arrival, const Route& route, auto message) {
    saved.messages.add({arrival}, route, message);
  });
  return saved;
}

// It must also clear up after a reaction that threw.
void Executor::restore(const Pending& pending) {
  frames_.clear();
  context_.agenda.clear();
  calendar_ = {};
  alarms_ = {};
  unscheduled_.clear();
  next_micro_step_.clear();
  std::ranges::for_each(overflows_, &Batch::clear);
  for (Outbox& outbox : outboxes_) {
    outbox.batch.clear();
  }
  context_.now = pending.now;
  next_step_ = pending.next_step;
  for (std::uint32_t component = 0; component < components_.size(); ++component) {
    components_[component].wake = pending.wakes[component];
    components_[component].alarm = never;
    schedule(component);
  }
  accept(pending.messages);
}

}  // namespace flitloom::detail
