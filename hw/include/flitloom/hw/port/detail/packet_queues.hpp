// Queues of headers that share one pool, so that their memory follows their use. Flits are all
// alike, so a buffer is a count of them and one of these queues.
#pragma once

#include <cstdint>
#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/virtual_channel/signals.hpp>
#include <vector>

namespace flitloom::detail {

/// A place in the pool. There is no packet 0.
using PacketId = std::uint32_t;

struct PacketQueue {
  PacketId first = 0;
  PacketId last = 0;
};

class PacketPool {
 public:
  struct alignas(cache_line_bytes) Entry {
    Header header;    ///< Its hops are counted in the packet.
    Choices choices;  ///< Without ports until it is routed at the router that it is in.
    PacketId next = 0;
    std::uint16_t stage_cycles = 0;  ///< Spent in a stage that takes several.
    /// What such a VC allocation has decided. In a quick one, the next input channel that is parked
    /// at the same output.
    std::uint16_t note = 0;
  };

  [[nodiscard]] Entry& operator[](PacketId id) { return entries_[id]; }
  [[nodiscard]] const Entry& operator[](PacketId id) const { return entries_[id]; }

  [[nodiscard]] std::uint64_t size() const { return size_; }

  /// Takes the entry that was released last, which is still in the cache.
  PacketId take() {
    if (free_ == 0) [[unlikely]] {
      free_ = static_cast<PacketId>(entries_.size());
      entries_.emplace_back();
    }
    const PacketId id = free_;
    free_ = entries_[id].next;
    ++size_;
    return id;
  }

  void release(PacketId id) {
    entries_[id].next = free_;
    free_ = id;
    --size_;
  }

  void push(PacketQueue& queue, PacketId id) {
    Entry* const entries = entries_.data();
    entries[id].next = 0;
    entries[id].choices.ports = 0;
    // Entry 0 takes the link of an empty queue, which saves a branch that cannot be foreseen.
    const PacketId if_empty = -static_cast<PacketId>(queue.first == 0);
    entries[queue.last & ~if_empty].next = id;
    queue.first |= id & if_empty;
    queue.last = id;
  }

  /// The queue must not be empty.
  PacketId pop(PacketQueue& queue) {
    const PacketId id = queue.first;
    queue.first = entries_[id].next;
    return id;
  }

 private:
  std::vector<Entry> entries_ = std::vector<Entry>(1);
  PacketId free_ = 0;
  std::uint64_t size_ = 0;
};

}  // namespace flitloom::detail
