#include "rollback/event_queues.hpp"

#include <algorithm>

namespace flitloom::detail {
namespace {

std::string text_of(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

std::span<const std::byte> bytes_of(const std::string& text) {
  return std::as_bytes(std::span(text));
}

}  // namespace

void InputQueue::take(std::uint32_t from, Tick arrival, const Route& route,
                      std::span<const std::byte> bytes) {
  EventId id{};
  std::memcpy(&id, bytes.data(), sizeof id);
  std::vector<InputEvent>& events = ticks_[arrival];
  const auto order = [](const InputEvent& event) { return std::pair(event.sent, event.nth); };
  const std::pair own(id.sent, id.nth);
  const auto after = std::ranges::upper_bound(events, own, {}, order);
  if (id.anti == 0) {
    events.insert(after, {id.sent, from, id.nth, route, text_of(bytes.subspan(sizeof id))});
    return;
  }
  const auto twin = std::find_if(
      std::ranges::lower_bound(events, own, {}, order), after,
      [&](const InputEvent& event) { return event.from == from && event.route == route; });
  if (twin == after) {
    throw std::logic_error("an antimessage came without its message");
  }
  events.erase(twin);
  if (events.empty()) {
    ticks_.erase(arrival);
  }
}

Tick InputQueue::next(Tick from) const {
  const auto found = ticks_.lower_bound(from);
  return found == ticks_.end() ? never : found->first;
}

void InputQueue::deliver(Tick tick, Executor& executor) const {
  if (const auto found = ticks_.find(tick); found != ticks_.end()) {
    for (const InputEvent& event : found->second) {
      executor.accept({tick}, event.route, bytes_of(event.bytes));
    }
  }
}

void OutputQueue::post(std::size_t outbox, Tick arrival, const Route& route, const EventId& id,
                       std::span<const std::byte> bytes) {
  scratch_.resize(sizeof id + bytes.size());
  std::memcpy(scratch_.data(), &id, sizeof id);
  std::ranges::copy(bytes, scratch_.begin() + sizeof id);
  batches_[outbox].add({arrival}, route, scratch_);
  earliest_ = std::min(earliest_, arrival);
  ++(id.anti == 0 ? messages_ : antimessages_);
}

void OutputQueue::post(const OutputEvent& event, bool anti) {
  post(event.outbox, event.arrival, event.route, {event.sent, event.nth, anti ? 1U : 0U},
       bytes_of(event.bytes).first(anti ? 0 : event.bytes.size()));
}

void OutputQueue::collect(Executor& executor, Tick tick, bool safe) {
  cancel_before(tick);
  const bool for_good = safe && suspects_.empty();
  std::uint32_t index = 0;
  for (Executor::Outbox& outbox : executor.outboxes()) {
    std::uint32_t nth = 0;
    outbox.batch.for_each(
        [&](Instant arrival, const Route& route, std::span<const std::byte> bytes) {
          if (for_good) {
            post(index, arrival.tick, route, {tick, nth++, 0}, bytes);
          } else {
            fresh_.push_back({tick, arrival.tick, index, 0, route, text_of(bytes)});
          }
        });
    outbox.batch.clear();
    ++index;
  }
  std::ranges::stable_sort(fresh_, {}, &OutputEvent::lane);
  for (std::size_t at = 0; at < fresh_.size(); ++at) {
    OutputEvent& event = fresh_[at];
    event.nth = at > 0 && fresh_[at - 1].lane() == event.lane() ? fresh_[at - 1].nth + 1 : 0;
    bool known = false;
    for (; !known && !suspects_.empty() && suspects_.front().sent == tick; suspects_.pop_front()) {
      const OutputEvent& old = suspects_.front();
      const auto order = std::pair(old.lane(), old.nth) <=> std::pair(event.lane(), event.nth);
      if (std::is_gt(order)) {
        break;
      }
      known = std::is_eq(order) && old.bytes == event.bytes;
      if (!known) {
        post(old, true);
      }
    }
    if (!known) {
      post(event, false);
    }
  }
  std::ranges::move(fresh_, std::back_inserter(sent_));
  fresh_.clear();
  cancel_before(tick + 1);
}

void OutputQueue::suspect_from(Tick tick) {
  for (; !sent_.empty() && sent_.back().sent >= tick; sent_.pop_back()) {
    suspects_.push_front(std::move(sent_.back()));
  }
}

void OutputQueue::cancel_before(Tick tick) {
  for (; !suspects_.empty() && suspects_.front().sent < tick; suspects_.pop_front()) {
    post(suspects_.front(), true);
  }
}

void OutputQueue::acquit() {
  std::ranges::move(suspects_, std::back_inserter(sent_));
  suspects_.clear();
}

void OutputQueue::forget_before(Tick tick) {
  while (!sent_.empty() && sent_.front().sent < tick) {
    sent_.pop_front();
  }
}

}  // namespace flitloom::detail
