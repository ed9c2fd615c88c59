// All that a component can see and do while it reacts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <flitloom/kernel/detail/reaction_context.hpp>
#include <flitloom/kernel/pulse.hpp>
#include <flitloom/kernel/tally.hpp>
#include <flitloom/kernel/time.hpp>
#include <span>
#include <type_traits>

namespace flitloom {

namespace detail {

class Original;

template <class T, bool Sends>
class PortHandle {
 public:
  [[nodiscard]] unsigned lanes() const { return layout_.lanes; }

  /// The lane that a promise's `output` stands for, or a number past lanes() if it is another
  /// port's.
  [[nodiscard]] unsigned lane_of(unsigned output) const requires Sends {
    return output - layout_.first;
  }

  /// For a Station.
  [[nodiscard]] std::uint32_t address() const requires Sends { return layout_.slot; }

 private:
  friend class flitloom::Reaction;
  friend class flitloom::Setup;

  explicit PortHandle(PortLayout layout) : layout_(layout) {}

  PortLayout layout_;
};

template <>
class PortHandle<Pulse, false> {
 public:
  [[nodiscard]] unsigned lanes() const { return lanes_; }

 private:
  friend class flitloom::Reaction;
  friend class flitloom::Setup;

  explicit PortHandle(PortLayout layout)
      : first_word_(low_bits(layout.slot)),
        offset_(layout.first / 8U),
        wires_(static_cast<std::uint16_t>(layout.slot)),
        lanes_(layout.lanes) {}

  std::uint64_t first_word_;
  std::uint32_t offset_;
  std::uint16_t wires_;
  std::uint16_t lanes_;
};

}  // namespace detail

/// A state's handles on its component's ports. Setup makes them.
template <class T>
using Inlet = detail::PortHandle<T, false>;
template <class T>
using Outlet = detail::PortHandle<T, true>;

class Reaction {
 public:
  explicit Reaction(detail::ReactionContext& context) : context_(context), now_(context.now) {}

  [[nodiscard]] Tick now() const { return now_; }

  /// The messages due now on one lane, in the order of sending. Valid until the reaction ends.
  template <class T>
  [[nodiscard]] std::span<const T> received(Inlet<T> inlet, unsigned lane = 0) const {
    check_lane(inlet.layout_, lane);
    const unsigned index = inlet.layout_.first + lane;
    if ((context_.mailbox[index / 8] >> index % 8 & std::byte{1}) == std::byte{0}) {
      return {};
    }
    return messages(context_, inlet, lane);
  }

  /// Calls `visit(lane, message)` for every message due now on a port, lowest lane first.
  template <class T, class Visit>
  [[gnu::always_inline]] void for_each_received(Inlet<T> inlet, Visit&& visit) const {
    const detail::PortLayout port = inlet.layout_;
    const std::byte* const mailbox = context_.mailbox;
    if (port.lanes >= detail::word_bits || !context_.bags.empty()) [[unlikely]] {
      for (unsigned lane = next_lane(mailbox, port, 0); lane < port.lanes;
           lane = next_lane(mailbox, port, lane + 1)) {
        for (const T& message : messages(context_, inlet, lane)) {
          visit(lane, message);
        }
      }
      return;
    }
    std::uint64_t due = detail::load_mask(mailbox + port.first / 8) & (detail::bit(port.lanes) - 1);
    for (; due != 0; due = detail::without_lowest_bit(due)) {
      const unsigned lane = detail::lowest_bit(due);
      visit(lane, *in_slot<T>(context_, mailbox + port.slot, lane));
    }
  }

  /// The pulses due now, 64 to a word: bit `lane * wires + wire` of all the words in a row.
  [[nodiscard]] std::uint64_t pulses(Inlet<Pulse> inlet, unsigned word = 0) const {
    const unsigned before = word * detail::word_bits;
    if (word > 0 && before >= inlet.wires_) {
      return 0;
    }
    return detail::load_mask(context_.mailbox + inlet.offset_ + before / 8) &
           (word == 0 ? inlet.first_word_ : detail::low_bits(inlet.wires_ - before));
  }

  /// Sends on lane 0. The message arrives after the link's latency plus `delay_ticks`.
  template <class T>
  void send(Outlet<T> outlet, const std::type_identity_t<T>& message, Tick delay_ticks = 0) {
    send_on(outlet, 0, message, delay_ticks);
  }

  template <class T>
  [[gnu::always_inline]] void send_on(Outlet<T> outlet, unsigned lane,
                                      const std::type_identity_t<T>& message,
                                      Tick delay_ticks = 0) {
    check_lane(outlet.layout_, lane);
    send_by<T>(context_.own_routes[outlet.layout_.first + lane], message, delay_ticks);
  }

  /// For a Station.
  template <class T>
  void send_to(Outlet<T> outlet, std::uint32_t address, const std::type_identity_t<T>& message,
               Tick delay_ticks) {
    check_lane(outlet.layout_, 0);
    const detail::Route& table = context_.own_routes[outlet.layout_.first];
    if (address >= table.component) [[unlikely]] {
      detail::refuse_address(address, table.component);
    }
    send_by<T>(context_.routes[table.slot + address], message, delay_ticks);
  }

  [[gnu::always_inline]] void send_on(Outlet<Pulse> outlet, unsigned lane, Pulse pulse,
                                      Tick delay_ticks = 0) {
    check_lane(outlet.layout_, lane);
    if (pulse.wire >= outlet.layout_.slot) [[unlikely]] {
      detail::refuse_wire(pulse.wire, outlet.layout_.slot);
    }
    const detail::Route& route = context_.own_routes[outlet.layout_.first + lane];
    const Tick ahead = route.latency_ticks + delay_ticks;
    if (ahead - 1 < context_.reach_ticks && ahead >= delay_ticks) [[likely]] {
      context_.ahead[ahead].pulse(route, pulse.wire);
      return;
    }
    const Pulse copy = pulse;
    context_.sink->post(static_cast<std::uint32_t>(&route - context_.routes), delay_ticks,
                        std::as_bytes(std::span(&copy, 1)));
  }

  /// Sends a pulse for each set bit of one word, which are numbered as in pulses(). If all lanes
  /// lead to one receiver, that costs no more than a single pulse.
  [[gnu::always_inline]] void send_pulses(Outlet<Pulse> outlet, unsigned word, std::uint64_t wires,
                                          Tick delay_ticks = 0) {
    if (wires == 0) {
      return;
    }
    const unsigned first = word * detail::word_bits;
    const unsigned per_lane = outlet.layout_.slot;
    if (const auto end = first + static_cast<unsigned>(std::bit_width(wires));
        end > outlet.lanes() * per_lane) [[unlikely]] {
      detail::refuse_lane((end - 1) / per_lane, outlet.lanes());
    }
    const detail::Route& route = context_.own_routes[outlet.layout_.first];
    const Tick ahead = route.latency_ticks + delay_ticks;
    if (route.abreast >= outlet.lanes() && ahead - 1 < context_.reach_ticks &&
        ahead >= delay_ticks) {
      context_.ahead[ahead].pulses(route, first, wires);
      return;
    }
    detail::for_each_bit(wires, [&](unsigned place) {
      send_on(outlet, (first + place) / per_lane,
              {static_cast<std::uint8_t>((first + place) % per_lane)}, delay_ticks);
    });
  }

  /// Adds a sample to a Tally.
  template <class Total, class Sample>
  void record(Recorder<Total> recorder, const Sample& sample) {
    recorder.total_->add(sample);
  }

 private:
  friend class detail::Original;

  template <class T>
  [[gnu::always_inline]] void send_by(const detail::Route& entry, const T& message,
                                      Tick delay_ticks) {
    const detail::Route route = entry;
    const Tick ahead = route.latency_ticks + delay_ticks;
    if (ahead - 1 < context_.reach_ticks && ahead >= delay_ticks) [[likely]] {
      if (detail::Frame& frame = context_.ahead[ahead]; frame.claim(route)) [[likely]] {
        if constexpr (!std::is_empty_v<T>) {
          ::new (frame.place(route, sizeof(T))) T(message);
        }
        return;
      }
    }
    const T copy = message;  // Only this path needs the message to have an address.
    context_.sink->post(static_cast<std::uint32_t>(&entry - context_.routes), delay_ticks,
                        std::as_bytes(std::span(&copy, 1)).first(detail::message_bytes_of<T>));
  }

  static void check_lane(detail::PortLayout port, unsigned lane) {
    if (lane >= port.lanes) [[unlikely]] {
      detail::refuse_lane(lane, port.lanes);
    }
  }

  /// The first lane from `lane` on that has mail, or a number past the port's lanes.
  static unsigned next_lane(const std::byte* mailbox, detail::PortLayout port, unsigned lane) {
    while (lane < port.lanes) {
      if (const auto bits = detail::load_mask(mailbox + (port.first + lane) / 8) >> lane % 8) {
        return lane + detail::lowest_bit(bits);
      }
      lane += detail::word_bits - lane % 8;
    }
    return lane;
  }

  template <class T>
  static const T* in_slot(const detail::ReactionContext& context, const std::byte* slots,
                          unsigned lane) {
    static_assert(!std::is_same_v<T, Pulse>, "pulses are read with Reaction::pulses");
    constexpr std::size_t bytes = detail::message_bytes_of<T>;
    return reinterpret_cast<const T*>(detail::message_in(
        context.ahead[0].bytes, slots + lane * detail::slot_bytes(bytes), bytes));
  }

  template <class T>
  static std::span<const T> messages(const detail::ReactionContext& context, Inlet<T> inlet,
                                     unsigned lane) {
    if (!context.bags.empty()) [[unlikely]] {
      const auto mailbox = static_cast<std::size_t>(context.mailbox - context.ahead[0].bytes);
      if (const detail::Bag* bag = detail::find_bag(
              context.bags, detail::lane_key(mailbox, inlet.layout_.first + lane))) {
        return {reinterpret_cast<const T*>(bag->messages), bag->count};
      }
    }
    return {in_slot<T>(context, context.mailbox + inlet.layout_.slot, lane), 1};
  }

  detail::ReactionContext& context_;
  Tick now_;
};

}  // namespace flitloom
