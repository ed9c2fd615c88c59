// Carries batches from one partition to another, without locks and seldom allocating.
#pragma once

#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>
#include <memory>
#include <utility>
#include <vector>

#include "transport/batch.hpp"

namespace flitloom::detail {

/// A chain of rings. The sender moves on to one twice as large when its ring is full.
class ThreadChannel {
 public:
  /// Sender only. Takes the batch's messages and leaves it empty. No later message arrives before
  /// `promise`.
  void send(Batch& batch, Instant promise) {
    if (newest_->queue.write_available() == 0) {
      Ring& full = *newest_;
      full.successor = std::make_unique<Ring>(2 * full.slots.size());
      newest_ = full.successor.get();
      full.closed.store(true, std::memory_order_release);
    }
    // The queue has room, so the receiver has finished with the oldest slot.
    PromisedBatch& slot = newest_->slots[newest_->sent++ % newest_->slots.size()];
    std::swap(slot.batch, batch);
    slot.promise = promise;
    // In a long ring, every slot would in time keep room for the largest batch.
    if (batch.capacity_bytes() * newest_->slots.size() > most_spare_bytes) {
      batch = {};
    }
    batch.clear();
    newest_->queue.push(&slot);
  }

  /// Receiver only. Calls `visit(batch, promise)` for each waiting batch, oldest first.
  template <class Visit>
  void receive(Visit&& visit) {
    while (true) {
      const bool closed = oldest_->closed.load(std::memory_order_acquire);
      oldest_->queue.consume_all(
          [&](const PromisedBatch* slot) { visit(slot->batch, slot->promise); });
      if (!closed) {
        return;
      }
      oldest_ = std::move(oldest_->successor);
    }
  }

 private:
  static constexpr std::size_t most_spare_bytes = std::size_t{1} << 20U;

  struct alignas(cache_line_bytes) PromisedBatch {
    Batch batch;
    Instant promise;
  };

  struct Ring {
    explicit Ring(std::size_t capacity) : queue(capacity), slots(capacity) {}

    boost::lockfree::spsc_queue<const PromisedBatch*> queue;
    std::vector<PromisedBatch> slots;
    std::unique_ptr<Ring> successor;
    std::atomic<bool> closed{false};  // Publishes the successor, after this ring's last slot.
    alignas(cache_line_bytes) std::size_t sent = 0;
  };

  std::unique_ptr<Ring> oldest_ = std::make_unique<Ring>(2);
  Ring* newest_ = oldest_.get();
};

}  // namespace flitloom::detail
