// The buffers and credits of a virtual-channel router, and the stages that all designs share.
#pragma once

#include <array>
#include <cstdint>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/hw/virtual_channel/detail/hop_tracker.hpp>
#include <flitloom/hw/virtual_channel/detail/selection_board.hpp>
#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>
#include <flitloom/hw/virtual_channel/signals.hpp>
#include <flitloom/kernel/setup.hpp>
#include <span>
#include <vector>

#include "virtual_channel/on_off.hpp"

namespace flitloom::detail {

/// Channels are numbered port by port, at the inputs and at the outputs. A buffer is a count of
/// flits and a list of the headers that have no output channel yet, since flits are all alike.
///
/// `Narrow` members are for a router of up to 64 channels, whose sets are single words.
class VcRouterState {
 public:
  static constexpr std::uint16_t none = 0xffff;
  static constexpr std::uint32_t no_slot = ~0U;
  static constexpr std::size_t hot_bytes = 12 * cache_line_bytes;

  struct InputVc {
    std::uint16_t remaining_flits = 0;  ///< Of the packet that has an output channel.
    std::uint16_t output_channel = 0;
    std::uint32_t first = no_slot;  ///< Of its list of slots.
    std::uint32_t last = no_slot;
    std::uint16_t port = 0;
    std::uint16_t output = 0;
    std::uint8_t vc = 0;
    std::uint8_t output_vc = 0;
  };

  /// A bit for each of 64 input channels.
  struct Sets {
    std::uint64_t filled = 0;  ///< It holds flits.
    std::uint64_t active = 0;  ///< Its first packet has an output channel.
  };

  struct Port {
    std::uint64_t free_vcs = 0;        ///< Those of the output that no packet holds.
    std::uint64_t allotted_flits = 0;  ///< Of all packets that got one of them.
    std::uint32_t link_cycles = 0;
    // The plain router's switch allocator.
    std::uint32_t best_bid = ~0U;
    std::uint16_t last_input = 63;
    std::uint16_t last_output = 63;
    std::uint16_t last_vc = 63;
    bool leads_to_router = false;
    bool connected = false;
  };

  struct alignas(cache_line_bytes) Slot {
    Header header;
    Choices choices;  ///< Without ports until the packet is routed.
    std::uint32_t next = no_slot;
    std::uint16_t turn_cycles = 0;  ///< Those that it has yet to wait.
  };

  VcRouterState(Setup& setup, const VcPorts& ports, const VcDesign& design, RouterId id);

  /// If the design has one.
  void attach_selector(Setup& setup, const SignalPorts* signals);

  [[nodiscard]] unsigned ports() const { return flit_in_.lanes(); }
  [[nodiscard]] std::span<const InputVc> inputs() const { return {inputs_, ports() * vcs_}; }
  [[nodiscard]] std::span<const Port> outputs() const { return {ports_, ports()}; }
  [[nodiscard]] const std::uint16_t& flits(unsigned input) const { return flits_[input]; }
  [[nodiscard]] const std::uint16_t& credits(unsigned output) const { return credits_[output]; }
  [[nodiscard]] const Slot& slot(unsigned index) const { return slots_[index]; }
  [[nodiscard]] bool leads_to_router(unsigned output) const {
    return ports_[output].leads_to_router;
  }
  [[nodiscard]] bool active(unsigned input) const {
    return (sets_[input / word_bits].active >> input % word_bits & 1U) != 0;
  }
  template <class Visit>
  void for_each_active(Visit visit) const {
    for_each_input([&](unsigned word) { return sets_[word].active; }, visit);
  }
  [[nodiscard]] bool empty() const { return buffered_flits_ == 0; }
  [[nodiscard]] std::uint64_t headers_held() const { return headers_held_; }
  [[nodiscard]] std::uint64_t channel_flits(unsigned output) const {
    return channel_flits_ != nullptr ? channel_flits_[output] : 0;
  }
  [[nodiscard]] unsigned peak_flits() const;

  /// The flits in all buffers, summed over the cycles so far.
  [[nodiscard]] std::uint64_t buffered_flit_cycles() const { return buffered_flit_cycles_; }

 protected:
  template <bool Narrow>
  [[nodiscard]] Sets& sets_of(unsigned input) const {
    return sets_[Narrow ? 0 : input / word_bits];
  }

  /// Calls `visit(input)` for the channels in `select(word)`, for each word of the sets.
  template <bool Narrow = false, class Select, class Visit>
  [[gnu::always_inline]] void for_each_input(Select select, Visit visit) const {
    unsigned word = 0;
    do {
      for_each_bit(select(word), [&](unsigned at) { visit(word * word_bits + at); });
    } while (!Narrow && ++word < words_);
  }

  template <bool Narrow>
  void receive(Reaction& reaction);
  /// A narrow router counts the flits and credits that have come on all of its channels at once.
  void count_at_once(std::uint64_t flits, std::uint64_t credits);
  /// After the cycle's credits have been counted, and before any packet is routed.
  void begin_selecting(Reaction& reaction) {
    now_ = reaction.now();
    if (selection_ != nullptr) [[unlikely]] {
      exchange_signals(reaction);
    }
  }
  /// The packet that an input's flits belong to. Only speculation can leave them without one.
  [[nodiscard]] Slot& first_slot(unsigned input) {
    if (inputs_[input].first == no_slot) [[unlikely]] {
      refuse_headless_flit();
    }
    return slots_[inputs_[input].first];
  }
  void route(unsigned input);
  [[nodiscard]] bool routes_fixedly() const { return fixed_routing_ != nullptr; }

  /// Fills in a routed channel's bid for an output channel. False if none is free.
  bool request_vc(unsigned input, Request& request);

  template <bool Narrow = false>
  void take_vc(Reaction& reaction, unsigned input, unsigned output, unsigned vc);

  /// Sends an active channel's first flit and its credit. True if that was the tail.
  template <bool Narrow = false>
  bool traverse(Reaction& reaction, unsigned input, Cycle flit_delay, Cycle credit_delay);

  /// With `tracks_hops_`, after a flit has been counted out, and after credits have been counted
  /// in.
  [[gnu::noinline]] void track_flit(Reaction& reaction, unsigned input, Cycle delay) const;
  [[gnu::noinline]] void track_credits(const Reaction& reaction) const;

  /// A router that holds flits reacts in every cycle.
  Tick end_cycle(Cycle now) {
    buffered_flit_cycles_ += buffered_flits_;
    return (now + 1) | (signal_wake_ & all_ones_if(Tick{buffered_flits_ == 0}));
  }

  /// The free channels of an output among `vcs` that have so many credits.
  [[nodiscard]] std::uint64_t available(unsigned output, std::uint64_t vcs, unsigned credits) const;

  [[nodiscard]] unsigned elastic_flits(unsigned output) const {
    return ports_[output].connected ? link_elastic_flits(*design_, ports_[output].link_cycles) : 0;
  }

  /// Those of an output's channel whose buffer is empty.
  [[nodiscard]] unsigned full_credits(unsigned output) const {
    return depths_ != nullptr ? depths_[output] : design_->depth_flits + elastic_flits(output);
  }

  /// Brings the tracker up to date with which channels can take a flit.
  [[gnu::noinline]] void track_signals(const OnOffSignals& signals, Cycle now) const;

  struct OwnSelection {
    SelectionBoard board;
    struct Wires {
      Inlet<SignalPiece> heard;
      Outlet<SignalPiece> given;
      std::uint64_t listeners;
    };
    std::optional<Wires> wires;
  };

  /// Eight counts that are updated at once.
  using Counts [[gnu::vector_size(16), gnu::may_alias]] = std::int16_t;

  Counts peaks_{};
  Inlet<Pulse> flit_in_;
  Inlet<Pulse> credit_in_;
  Inlet<Header> header_in_;
  Outlet<Pulse> flit_out_;
  Outlet<Pulse> credit_out_;
  Outlet<Header> header_out_;
  unsigned vcs_;
  unsigned words_;
  unsigned groups_;  // Of eight channels.
  unsigned buffered_flits_ = 0;
  bool tracks_hops_;
  Cycle now_ = 0;              // Of the latest reaction.
  Cycle signal_wake_ = never;  // The next cycle, or all ones.
  OwnSelection* selection_ = nullptr;
  std::uint64_t buffered_flit_cycles_ = 0;
  Sets* sets_;
  std::uint16_t* flits_;    // By input channel.
  std::uint16_t* credits_;  // By output channel.
  InputVc* inputs_;
  Port* ports_;
  Allocator vc_allocator_;
  const VcDesign* design_;

 private:
  friend class BypassRouterState;
  friend class RouterTrees;
  class Loads;

  void exchange_signals(Reaction& reaction);
  void store(unsigned port, const Header& header);
  /// Takes an input's first packet off its list. The header stays valid until the next arrives.
  const Header& take_first(InputVc& channel);
  [[gnu::noinline]] void add_slots();
  [[gnu::noinline]] void count_grant(Cycle now, unsigned input, const Packet& packet) const;
  void route_freely(const InputVc& channel, Slot& slot);
  VcWish select_output(const Slot& slot);

  const FixedRouting* fixed_routing_;  // Null unless the routing is of that quicker kind.
  std::vector<Slot> slots_;            // They grow with their use.
  std::uint32_t free_slot_ = no_slot;  // A stack, so that the same few slots stay in the cache.
  std::uint32_t headers_held_ = 0;
  RouterId id_;
  std::uint64_t connected_ = 0;  // Among the first 64 ports.
  RandomStream random_;
  std::uint64_t* channel_flits_;     // As Port::allotted_flits, by output channel; may be null.
  std::uint16_t* depths_ = nullptr;  // By output, if they differ.
  std::optional<HopTracker> tracker_;
};

}  // namespace flitloom::detail
