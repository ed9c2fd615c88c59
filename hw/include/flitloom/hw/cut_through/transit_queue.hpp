// A first-in, first-out queue of whole-packet buffers in front of an output port.
#pragma once

#include <algorithm>
#include <cstdint>
#include <flitloom/hw/cut_through/handshake.hpp>
#include <flitloom/kernel/component.hpp>
#include <optional>
#include <span>
#include <stdexcept>

namespace flitloom {

/// A packet holds its buffer from the cycle of its grant to the cycle in which its tail leaves the
/// output port. Only one packet drains at a time, so its buffer is freed by a time, not an event.
/// The first packet has gone ahead as a STEP, so only its length is kept, and a packet that meets
/// no other touches no buffer.
class TransitQueueState {
 public:
  static constexpr std::uint32_t max_packets = 4096;

  TransitQueueState() = default;

  /// Throws ModelError for a capacity of 0 or past the limit.
  TransitQueueState(Setup& setup, std::uint32_t capacity_packets);

  [[nodiscard]] unsigned capacity() const { return capacity_; }

  /// The packets that have no PERMISSION yet.
  [[nodiscard]] unsigned waiting() const { return waiting_; }

  [[nodiscard]] unsigned occupied(Cycle now) const { return waiting_ + (now < drained_ ? 1U : 0U); }
  [[nodiscard]] unsigned free_buffers(Cycle now) const { return capacity_ - occupied(now); }

  /// When a buffer next becomes free without another PERMISSION.
  [[nodiscard]] Cycle next_release(Cycle now) const { return now < drained_ ? drained_ : never; }

  /// Needs a free buffer. True if the packet is the first, for which the caller must raise STEP.
  [[nodiscard]] bool push(const Packet& packet, Cycle now) {
    const unsigned ahead = waiting_++;
    peak_ = std::max(peak_, static_cast<std::uint16_t>(occupied(now)));
    releases_less_grants_ -= now;
    if (ahead == 0) [[likely]] {
      first_flits_ = packet.flits;
      second_ = 0;  // Starting over keeps a lightly loaded queue within one cache line.
      return true;
    }
    const unsigned tail = second_ + ahead - 1;
    buffers_[tail < capacity_ ? tail : tail - capacity_] = packet;
    return false;
  }

  /// The length of the packet that pop() removes.
  [[nodiscard]] unsigned first_flits() const { return first_flits_; }

  /// The first packet starts to leave in this cycle. Returns the new first packet, if there is one,
  /// for which the caller must raise STEP before the next push().
  [[nodiscard]] const Packet* pop(Cycle now) {
    if (waiting_ == 0) [[unlikely]] {
      throw std::logic_error("a PERMISSION came without a STEP");
    }
    drained_ = now + first_flits_;
    releases_less_grants_ += drained_;
    if (--waiting_ == 0) [[likely]] {
      return nullptr;
    }
    const Packet* next = &buffers_[second_];
    second_ = static_cast<std::uint16_t>(second_ + 1 == capacity_ ? 0 : second_ + 1);
    first_flits_ = next->flits;
    return next;
  }

  [[nodiscard]] unsigned peak_occupied() const { return peak_; }

  /// occupied() summed over all cycles before one that the simulation has reached.
  [[nodiscard]] std::uint64_t occupied_cycles(Cycle now) const {
    return releases_less_grants_ + waiting_ * now - (std::max(drained_, now) - now);
  }

 private:
  Packet* buffers_ = nullptr;
  Cycle drained_ = 0;
  std::uint64_t releases_less_grants_ = 0;  // Sums of cycle numbers, modulo 2^64.
  std::uint16_t capacity_ = 0;
  std::uint16_t second_ = 0;
  std::uint16_t first_flits_ = 0;
  std::uint16_t waiting_ = 0;
  std::uint16_t peak_ = 0;
};

namespace detail {

struct StandaloneTransitQueue : TransitQueueState {
  Inlet<Packet> request;
  Outlet<Permission> grant;
  Outlet<Packet> first;
  Inlet<Permission> taken;
  std::optional<Packet> requested{};

  Tick react(Reaction& reaction);
};

}  // namespace detail

/// A part of a router, or a component of its own in a testbench, where it serves one input port.
class TransitQueue final : public Component<detail::StandaloneTransitQueue, TransitQueueState> {
 public:
  // Towards an input port; latency 0.
  Input<Packet> request{"request"};
  Output<Permission> grant{"grant"};
  // Towards an output port; latency 0.
  Output<Packet> front{"front"};
  Input<Permission> taken{"taken"};

  TransitQueue(const sc_core::sc_module_name& name, std::uint32_t capacity_packets)
      : Component(name), capacity_packets_(capacity_packets) {}

 private:
  detail::StandaloneTransitQueue initial_state(Setup& setup) const override;

  std::uint32_t capacity_packets_;
};

}  // namespace flitloom
