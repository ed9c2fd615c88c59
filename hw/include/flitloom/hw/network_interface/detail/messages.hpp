// Queues messages, cuts them into packets and joins those again, for every kind of node. A `Body`
// is whatever the node keeps of a message.
#pragma once

#include <algorithm>
#include <flitloom/hw/detail/list_pool.hpp>
#include <flitloom/hw/packet.hpp>
#include <optional>
#include <unordered_map>
#include <utility>

namespace flitloom::detail {

/// Messages that leave one after the other.
struct Outbox : PoolList {
  std::uint32_t messages = 0;
  std::uint64_t flits = 0;  ///< Those not yet cut.
};

template <class Body>
struct PooledMessage {
  Body body;
  std::uint64_t uncut_flits;
  PoolId next;
};

template <class Body>
class MessagePool : public ListPool<PooledMessage<Body>> {
 public:
  /// Returns the new message, for the caller to fill in.
  Body& enqueue(Outbox& outbox, std::uint64_t flits) {
    const PoolId id = this->take();
    this->push(outbox, id);
    ++outbox.messages;
    outbox.flits += flits;
    (*this)[id].uncut_flits = flits;
    return (*this)[id].body;
  }

  /// Cuts a packet off the first message, and returns its length.
  std::uint16_t cut(Outbox& outbox, unsigned most_flits) {
    std::uint64_t& uncut = (*this)[outbox.first].uncut_flits;
    const std::uint64_t flits = std::min<std::uint64_t>(uncut, most_flits);
    uncut -= flits;
    outbox.flits -= flits;
    return static_cast<std::uint16_t>(flits);
  }

  /// The message stays in the pool until it is released, and its uncut flits in the outbox's count.
  PoolId dequeue(Outbox& outbox) {
    --outbox.messages;
    return this->pop(outbox);
  }
};

[[noreturn]] void refuse_surplus(const Packet& packet);

/// The messages that a node waits for. Each goes by its packets' `sequence` and the node that gave
/// it. Packets may overtake each other, so a message is whole when its count of flits is.
template <class Body>
class Joiner {
 public:
  /// False if it waits for that one already.
  bool expect(NodeId origin, std::uint32_t sequence, const Body& body, std::uint64_t flits) {
    return open_.try_emplace(key(origin, sequence), body, flits).second;
  }

  [[nodiscard]] std::size_t size() const { return open_.size(); }
  [[nodiscard]] Body& of(const Packet& packet) { return open_.at(key(packet)).first; }
  [[nodiscard]] const Body& of(const Packet& packet) const { return open_.at(key(packet)).first; }
  [[nodiscard]] const Body& of(NodeId origin, std::uint32_t sequence) const {
    return open_.at(key(origin, sequence)).first;
  }

  /// In no fixed order.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const auto& [its_key, open] : open_) {
      visit(open.first);
    }
  }

  /// The message, if the packet completes it. Throws std::logic_error if it was not expected.
  std::optional<Body> join(NodeId origin, const Packet& packet) {
    const auto found = open_.find(key(origin, packet.sequence));
    if (found == open_.end() || found->second.second < packet.flits) {
      refuse_surplus(packet);
    }
    if ((found->second.second -= packet.flits) > 0) {
      return std::nullopt;
    }
    return open_.extract(found).mapped().first;
  }

 private:
  static std::uint64_t key(NodeId origin, std::uint32_t sequence) {
    return std::uint64_t{origin} << 32U | sequence;
  }
  static std::uint64_t key(const Packet& packet) { return key(packet.source, packet.sequence); }

  std::unordered_map<std::uint64_t, std::pair<Body, std::uint64_t>> open_;  // With missing flits.
};

}  // namespace flitloom::detail
