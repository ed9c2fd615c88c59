// A Time Warp partition's input and output queues (Miguel Alonso, section 2.7.1).
#pragma once

#include <compare>
#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <vector>

#include "executor/executor.hpp"

namespace flitloom::detail {

/// Names a message among those between two partitions, and orders those of one lane as they were
/// sent. It goes in front of the message's own bytes.
struct EventId {
  Tick sent;
  std::uint32_t nth;  ///< Of its tick, lane and arrival.
  std::uint32_t anti;
};

/// Messages from other partitions. They reach the executor only in the tick of their arrival, so
/// a saved state holds none of them.
class InputQueue {
 public:
  /// Adds messages and annihilates those that antimessages name. Calls `changed(arrival)`.
  template <class Changed>
  void take(std::uint32_t from, const Batch& batch, Changed changed) {
    batch.for_each([&](Instant arrival, const Route& route, std::span<const std::byte> bytes) {
      take(from, arrival.tick, route, bytes);
      changed(arrival.tick);
    });
  }

  /// The first arrival from that tick on.
  [[nodiscard]] Tick next(Tick from) const;

  void deliver(Tick tick, Executor& executor) const;
  void forget_before(Tick tick) { ticks_.erase(ticks_.begin(), ticks_.lower_bound(tick)); }

 private:
  struct InputEvent {
    Tick sent;
    std::uint32_t from;
    std::uint32_t nth;
    Route route;
    std::string bytes;
  };

  void take(std::uint32_t from, Tick arrival, const Route& route, std::span<const std::byte> bytes);

  std::map<Tick, std::vector<InputEvent>> ticks_;  // Each in order of `sent` and then `nth`.
};

/// What a partition has sent and may have to take back.
class OutputQueue {
 public:
  explicit OutputQueue(std::size_t outboxes) : batches_(outboxes) {}

  /// Empties the outboxes after a tick. A message that a suspect already said is not sent again.
  void collect(Executor& executor, Tick tick, bool safe);

  /// After a rollback, all that was sent from that tick on is suspect.
  void suspect_from(Tick tick);

  /// Sends antimessages for the suspects that were sent before a tick.
  void cancel_before(Tick tick);

  /// The remaining suspects were right after all.
  void acquit();

  void forget_before(Tick tick);

  /// By outbox.
  [[nodiscard]] std::span<Batch> batches() { return batches_; }

  /// The earliest arrival that was put into a batch since the last call.
  Tick take_earliest() { return std::exchange(earliest_, never); }

  [[nodiscard]] std::uint64_t messages() const { return messages_; }
  [[nodiscard]] std::uint64_t antimessages() const { return antimessages_; }

 private:
  struct OutputEvent {
    Tick sent;
    Tick arrival;
    std::uint32_t outbox;
    std::uint32_t nth;
    Route route;
    std::string bytes;

    [[nodiscard]] auto lane() const {
      return std::tuple(outbox, arrival, route.mask, route.slot, route.mask_bit);
    }
  };

  void post(std::size_t outbox, Tick arrival, const Route& route, const EventId& id,
            std::span<const std::byte> bytes);
  void post(const OutputEvent& event, bool anti);

  std::deque<OutputEvent> sent_;  // Both in order of `sent`, lane and `nth`.
  std::deque<OutputEvent> suspects_;
  std::vector<OutputEvent> fresh_;
  std::vector<Batch> batches_;
  std::vector<std::byte> scratch_;
  Tick earliest_ = never;
  std::uint64_t messages_ = 0;
  std::uint64_t antimessages_ = 0;
};

}  // namespace flitloom::detail
