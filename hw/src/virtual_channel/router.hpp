// An input-queued router with virtual channels and credits. docs/virtual-channel-router.md has the
// pipeline and its timing.
#pragma once

#include <flitloom/hw/virtual_channel/any_router.hpp>
#include <memory>

#include "virtual_channel/output_buffers.hpp"
#include "virtual_channel/pulse_queues.hpp"
#include "virtual_channel/router_module.hpp"
#include "virtual_channel/router_state.hpp"
#include "virtual_channel/router_trees.hpp"

namespace flitloom::detail {

/// For a design in which every stage takes one cycle and the switch allocator is input-first.
template <bool Narrow>
struct PlainVcRouterState : VcRouterState {
  PlainVcRouterState(Setup& setup, const VcPorts& ports, const VcDesign& design, RouterId id);
  Tick react(Reaction& reaction);

  /// By whether a packet needs a channel, whether an input has a choice, and how many flits wait.
  [[nodiscard]] std::uint8_t forecast(const Reaction& reaction) const {
    const std::uint64_t filled = sets_[0].filled | reaction.pulses(flit_in_);
    const std::uint64_t ready = filled & sets_[0].active;
    const std::uint64_t second = without_lowest_bit(ready);
    const std::uint64_t third = without_lowest_bit(second);
    const std::uint64_t fourth = without_lowest_bit(third);
    const bool choice = some_port_has_several(ready);
    return static_cast<std::uint8_t>((filled != ready) * 8 + choice * 3 + (ready != 0) +
                                     (second != 0) + (third != 0) + (fourth != 0));
  }

 private:
  /// Subtracting each port's first bit clears its lowest channel in the set, as in
  /// without_lowest_bit(). Its last bit is set first, so that no borrow reaches the next port.
  [[nodiscard]] bool some_port_has_several(std::uint64_t channels) const {
    return (((channels | last_vcs_) - first_vcs_) & channels) != 0;
  }

  /// These return the outputs that have a bid.
  std::uint64_t allocate_switch();
  std::uint64_t bid(unsigned input);

  void allocate_vcs(Reaction& reaction);

  std::uint64_t first_vcs_ = 0;  // Of all ports.
  std::uint64_t last_vcs_ = 0;
};

/// For any design. `SimpleStages` leaves out what the usual ones never need: stages of several
/// cycles, speculation, a held switch, several switch ports for a link, waiting for a whole
/// packet, shared or output buffers, slow links, trees, turns, on/off signals, bubbles, weights,
/// and more than Allocator::max_size channels.
template <bool SimpleStages>
struct FullVcRouterState : VcRouterState {
  FullVcRouterState(Setup& setup, const VcPorts& ports, const VcDesign& design, RouterId id,
                    const AnswerPorts* answers = nullptr);
  Tick react(Reaction& reaction);

 private:
  template <unsigned Channels>
  class Step;

  /// What a stage of several cycles has decided for an input channel, and when that takes effect.
  struct Pending {
    Cycle vc_due;  ///< Of routing or of VC allocation.
    Cycle switch_due;
    std::uint16_t vc_grant;
    std::uint16_t switch_grant;
  };

  /// The input channels that are in the middle of a stage, or hold the switch.
  struct Stages {
    std::uint64_t routed;
    std::uint64_t routing;
    std::uint64_t allocating;
    std::uint64_t switching;
    std::uint64_t holding;
  };

  /// In a router with simple stages with one channel a port, sends a flit of each ready input that
  /// has a credit.
  void cross_single_channels(const std::uint64_t* ready, bool in_next_cycle);

  [[nodiscard]] RouterTrees::Context tree_context(Reaction& reaction) {
    return {*this, slow_links_, backlogs_, reaction, on_off_ ? &*on_off_ : nullptr};
  }

  template <unsigned Channels>
  void run_steps(Reaction& reaction);
  /// For more than Allocator::max_size channels. Only such a router needs that much of the stack.
  [[gnu::noinline]] void run_wide_steps(Reaction& reaction);

  Allocator switch_allocator_;
  std::uint16_t* next_vc_;  // By input of the switch: the channel that has the first turn.
  Stages* stages_;
  Pending* pending_;
  Backlog* backlogs_;
  // By word of ports; they serve cross_single_channels().
  PulseQueues* late_flits_ = nullptr;
  PulseQueues* late_credits_ = nullptr;
  std::uint64_t*
      priority_marks_;  // By input channel, of its first packet. Null without priorities.
  std::uint32_t* debts_ = nullptr;  // By output and class, if the classes have weights.
  // By port of the switch: the first step in which it is not held. Null unless it can be held.
  std::uint64_t* inputs_held_until_ = nullptr;
  std::uint64_t* outputs_held_until_ = nullptr;
  std::uint64_t* credited_until_ = nullptr;  // By port: the step after that of its last credit.
  OutputBuffers output_buffers_;
  std::uint64_t batch_start_ = 0;  // In steps, of a switch that is not pipelined.
  std::uint64_t batch_end_ = 0;
  SlowLinks slow_links_;
  std::optional<RouterTrees> trees_;
  std::optional<OnOffSignals> on_off_;
};

// Instantiated beside react(), which is then inlined into it.
extern template void sweep_states<PlainVcRouterState<false>>(ReactionContext&, const Sweep&);
extern template void sweep_states<PlainVcRouterState<true>>(ReactionContext&, const Sweep&);
extern template void sweep_states<FullVcRouterState<false>>(ReactionContext&, const Sweep&);
extern template void sweep_states<FullVcRouterState<true>>(ReactionContext&, const Sweep&);

template <class State>
class VcRouter final : public RouterModule<State> {
 public:
  using RouterModule<State>::RouterModule;

 private:
  State initial_state(Setup& setup) const override {
    if constexpr (std::is_same_v<State, FullVcRouterState<false>>) {
      return this->with_selector(
          {setup, this->ports, *this->design_, this->id_, this->answers.get()}, setup);
    } else {
      return this->with_selector({setup, this->ports, *this->design_, this->id_}, setup);
    }
  }
};

}  // namespace flitloom::detail
