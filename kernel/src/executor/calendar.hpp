// Messages that are due beyond the reach of the frames.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <flitloom/kernel/detail/mailbox.hpp>
#include <functional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

namespace flitloom::detail {

/// A wheel with a list for each tick of the near future, and a heap for the rest. The wheel grows
/// while the heap is crowded. Of two messages with one arrival, one in the heap was sent first.
class Calendar {
 public:
  void add(Tick now, Tick arrival, const Route& route, std::span<const std::byte> message);

  [[nodiscard]] Tick next_tick() const { return std::min(heap_next(), wheel_next_); }

  /// Removes what is due within `reach_ticks` of `now` and calls `visit(arrival, route, message)`.
  /// Messages with one arrival come in the order of adding.
  template <class Visit>
  void take(Tick now, Tick reach_ticks, Visit&& visit) {
    const auto hand_over = [&](Tick arrival, Index index) {
      const Event event = read(index);
      visit(arrival, event.route, message_of(index, event));
      release(index, event);
    };
    while (!heap_.empty() && heap_next() - now <= reach_ticks) {
      std::ranges::pop_heap(heap_, std::greater());
      hand_over(std::get<0>(heap_.back()), std::get<2>(heap_.back()));
      heap_.pop_back();
    }
    while (wheel_next_ != never && wheel_next_ - now <= reach_ticks) {
      const Tick arrival = wheel_next_;
      for (unlink_next_tick(); !taken_.empty(); taken_.pop_back()) {
        hand_over(arrival, taken_.back());
      }
    }
  }

 private:
  using Index = std::uint32_t;  // Into words_, where 0 is no event.
  using Entry = std::tuple<Tick, std::uint64_t, Index>;

  /// Followed by the message.
  struct Event {
    Index next;
    std::uint32_t message_bytes;
    Route route;
  };

  [[nodiscard]] Tick heap_next() const { return heap_.empty() ? never : std::get<0>(heap_[0]); }

  [[nodiscard]] Event read(Index index) const {
    Event event;
    std::memcpy(static_cast<void*>(&event), &words_[index], sizeof event);
    return event;
  }

  [[nodiscard]] std::span<const std::byte> message_of(Index index, const Event& event) const {
    return {reinterpret_cast<const std::byte*>(&words_[index]) + sizeof event, event.message_bytes};
  }

  static std::size_t words_for(std::size_t message_bytes) {
    return divide_up(sizeof(Event) + message_bytes, sizeof(std::uint64_t));
  }

  void release(Index index, const Event& event) {
    words_[index] = std::exchange(free_[words_for(event.message_bytes)], index);
  }

  Index allocate(std::size_t message_bytes);
  void grow_wheel(Tick now);

  /// Moves the earliest list into taken_, newest first.
  void unlink_next_tick();

  std::vector<std::uint64_t> words_ = {0};
  std::vector<Index> free_;  // Lists, by the number of words.

  std::vector<Index> wheel_;
  std::vector<std::uint64_t> busy_;  // A bit for each list of the wheel.
  std::size_t busy_ticks_ = 0;
  Tick wheel_next_ = never;
  std::vector<Index> taken_;

  std::vector<Entry> heap_;
  std::uint64_t added_ = 0;
};

}  // namespace flitloom::detail
