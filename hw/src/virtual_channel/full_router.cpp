// The router with stages of any length, speculation, speed-ups, a switch that can be held,
// priorities, shared and output buffers, slow links, trees, and more than 64 ports.
#include <flitloom/hw/allocator/detail/switch_bids.hpp>
#include <flitloom/hw/virtual_channel/detail/priority.hpp>

#include "virtual_channel/internal_clock.hpp"
#include "virtual_channel/router.hpp"
#include "virtual_channel/single_channel_switch.hpp"
#include "virtual_channel/stages.hpp"

namespace flitloom::detail {

/// One step of the internal clock. All stages decide on the state at its start, and their decisions
/// take effect afterwards: in this step, or in the first step of a later cycle. It has room
/// for the bids of so many `Channels`.
template <bool SimpleStages>
template <unsigned Channels>
class FullVcRouterState<SimpleStages>::Step {
 public:
  Step(FullVcRouterState& router, Reaction& reaction, Cycle steps_left)
      : router_(router),
        design_(*router.design_),
        reaction_(reaction),
        now_(reaction.now()),
        crossing_delay_(design_.steps_per_1000_cycles > 1000 && steps_left == 1 ? 1 : 0) {
    if constexpr (!SimpleStages) {
      number_ = steps_before(design_, now_ + 1) - steps_left;
      if (design_.output_buffer_flits > 0) {
        router.output_buffers_.begin_step(number_);
      }
    }
  }

  void run() {
    if (SimpleStages && !any_waiting()) {
      run_switch_alone();
      return;
    }
    if (SimpleStages && design_.routing_cycles == 0 && router_.routes_fixedly()) {
      route_and_bid_for_vcs();
    } else {
      start_routing();
      with_trees([&](RouterTrees& trees) { trees.before_allocation(tree_context()); });
      bid_for_vcs();
    }
    if (SimpleStages && has_single_channels()) {
      run_without_switch_allocation(true);
      return;
    }
    const bool allocates_at_once = !SimpleStages && design_.vc_allocation_cycles == 0;
    if (!allocates_at_once) {
      bid_for_switch();
      allocate_switch();
    }
    allocate_vcs();
    with_trees([&](RouterTrees& trees) { trees.after_allocation(tree_context()); });
    if (allocates_at_once) {
      bid_for_switch();
      allocate_switch();
    }
    if (design_.routing_cycles > 0) {
      finish_routing();
    }
    if (holds_switch()) {
      cross_held_switch();
    }
    cross_switch();
  }

 private:
  [[nodiscard]] Stages& stages(unsigned input) const { return router_.stages_[input / word_bits]; }
  [[nodiscard]] std::uint64_t waiting(unsigned word) const {
    return router_.sets_[word].filled & ~router_.sets_[word].active;
  }

  /// Such a router has a shorter way through the switch, on which no hops are tracked.
  [[nodiscard]] bool has_single_channels() const {
    return router_.vcs_ == 1 && !router_.tracks_hops_;
  }
  [[nodiscard]] bool slow_routing() const { return !SimpleStages && design_.routing_cycles > 1; }
  [[nodiscard]] bool slow_vc_allocation() const {
    return !SimpleStages && design_.vc_allocation_cycles > 1;
  }
  [[nodiscard]] bool slow_switch_allocation() const {
    return !SimpleStages && design_.switch_allocation_cycles > 1;
  }
  [[nodiscard]] bool holds_switch() const { return !SimpleStages && design_.hold_switch; }
  [[nodiscard]] bool in_batches() const {
    return !SimpleStages && design_.switch_works_in_batches();
  }

  template <class Use>
  void with_trees(Use use) const {
    if (!SimpleStages && router_.trees_) [[unlikely]] {
      use(*router_.trees_);
    }
  }
  [[nodiscard]] RouterTrees::Context tree_context() const {
    return router_.tree_context(reaction_);
  }

  static std::uint64_t own(unsigned input) { return bit(input % word_bits); }

  [[nodiscard]] unsigned switch_input(const InputVc& channel) const {
    const unsigned speedup = SimpleStages ? 1 : design_.input_speedup;
    return speedup == 1 ? channel.port : channel.port * speedup + channel.vc % speedup;
  }
  [[nodiscard]] unsigned switch_output(const InputVc& channel) const {
    const unsigned speedup = SimpleStages ? 1 : design_.output_speedup;
    return speedup == 1 ? channel.output : channel.output * speedup + channel.port % speedup;
  }
  [[nodiscard]] bool has_room(unsigned output, unsigned vc) const {
    const unsigned channel = output * router_.vcs_ + vc;
    return (!router_.on_off_ || router_.on_off_->is_on(channel, router_.credits_[channel])) &&
           detail::has_room(design_, router_.credits_ + output * router_.vcs_, vc,
                            low_bits(router_.vcs_) & ~router_.ports_[output].free_vcs);
  }
  [[nodiscard]] bool has_credit(const InputVc& channel) const {
    return SimpleStages ? router_.credits_[channel.output_channel] > 0
                        : has_room(channel.output, channel.output_vc);
  }
  /// An "off" that comes while a switch of several cycles decides is too late for that flit.
  [[nodiscard]] bool keeps_credit(const InputVc& channel) const {
    return router_.on_off_ && slow_switch_allocation()
               ? router_.credits_[channel.output_channel] > 0
               : has_credit(channel);
  }
  [[nodiscard]] bool output_takes_more(unsigned output) const {
    bool yielded = true;
    with_trees([&](RouterTrees& trees) { yielded = trees.yields(output, now_); });
    return SimpleStages ||
           (yielded && router_.slow_links_.is_free(output, now_) &&
            (design_.output_buffer_flits == 0 ||
             router_.output_buffers_.flits(output, now_) < design_.output_buffer_flits));
  }
  [[nodiscard]] bool blocked_by_hold(const InputVc& channel) const {
    return holds_switch() && (router_.inputs_held_until_[switch_input(channel)] > number_ ||
                              router_.outputs_held_until_[switch_output(channel)] > number_);
  }
  [[nodiscard]] bool has_priorities() const { return router_.priority_marks_ != nullptr; }
  [[nodiscard]] std::uint32_t lateness(unsigned input) const {
    return has_priorities() ? lateness_of(design_, router_.priority_marks_[input], now_) : 0;
  }

  [[nodiscard]] bool has_weights() const { return !SimpleStages && router_.debts_ != nullptr; }
  [[nodiscard]] Shares::Debt* debts_at(unsigned output) const {
    return router_.debts_ + output * design_.classes();
  }
  [[nodiscard]] unsigned class_at(unsigned input) const {
    return static_cast<unsigned>(router_.priority_marks_[input]);
  }

  [[nodiscard]] bool any_waiting() const {
    std::uint64_t any = 0;
    for (unsigned word = 0; word < router_.words_; ++word) {
      any |= waiting(word);
    }
    return any != 0;
  }

  /// With one channel a port, an output has one holder and an input one packet, so all bids win.
  void run_without_switch_allocation(bool allocates_vcs) {
    std::array<std::uint64_t, Topology::max_wide_ports / word_bits> ready;
    std::uint64_t any = 0;
    for (unsigned word = 0; word < router_.words_; ++word) {
      any |= ready[word] = router_.sets_[word].filled & router_.sets_[word].active;
    }
    if (allocates_vcs) {
      allocate_vcs();
      if (design_.routing_cycles > 0) {
        finish_routing();
      }
    }
    if (any != 0) {
      router_.cross_single_channels(ready.data(), crossing_delay_ > 0);
    }
  }

  /// For a step in which no packet needs a route or a channel.
  void run_switch_alone() {
    if (has_single_channels()) {
      run_without_switch_allocation(false);
      return;
    }
    bid_for_switch();
    allocate_switch();
    cross_switch();
  }

  void start_routing() {
    for (unsigned word = 0; !SimpleStages && !design_.pipelined && word < router_.words_; ++word) {
      if (router_.stages_[word].routing != 0) {
        return;
      }
    }
    const bool whole = !SimpleStages && design_.flow_control == FlowControl::store_and_forward;
    router_.for_each_input(
        [&](unsigned word) {
          std::uint64_t begun = router_.stages_[word].routed | router_.stages_[word].routing;
          with_trees([&](RouterTrees& trees) { begun |= trees.inputs(word); });
          return waiting(word) & ~begun;
        },
        [&](unsigned input) {
          const Slot& slot = router_.first_slot(input);
          if (whole && router_.flits_[input] < slot.header.packet.flits) {
            return;
          }
          if (!SimpleStages && is_on_tree(slot.header.packet)) [[unlikely]] {
            with_trees([&](RouterTrees& trees) { trees.admit(router_, input, now_); });
          } else if (design_.routing_cycles == 0) {
            route(input);
          } else {
            stages(input).routing |= own(input);
            if (slow_routing()) {
              router_.pending_[input].vc_due = now_ + design_.routing_cycles - 1;
            }
          }
        });
  }

  void route(unsigned input) {
    router_.route(input);
    stages(input).routed |= own(input);
    if (!SimpleStages && design_.turn_cycles > 0) {
      Slot& slot = router_.first_slot(input);
      slot.turn_cycles = static_cast<std::uint16_t>(
          take_turn(design_, router_.inputs_[input].port, slot.choices, slot.header,
                    !router_.leads_to_router(lowest_bit(slot.choices.ports))));
    }
  }

  /// Counts a cycle of a head's wait for its turn.
  [[nodiscard]] bool is_turning(unsigned input) const {
    std::uint16_t& cycles = router_.first_slot(input).turn_cycles;
    return cycles > 0 && cycles-- > 0;
  }

  void finish_routing() {
    router_.for_each_input([&](unsigned word) { return router_.stages_[word].routing; },
                           [&](unsigned input) {
                             if (!slow_routing() || router_.pending_[input].vc_due <= now_) {
                               route(input);
                               stages(input).routing &= ~own(input);
                             }
                           });
  }

  bool request_vc(unsigned input) {
    const bool requested = router_.request_vc(input, vc_requests_[vc_count_]);
    const std::uint64_t output = std::uint64_t{requested}
                                 << router_.inputs_[input].output % word_bits;
    if (has_priorities()) [[unlikely]] {
      router_.priority_marks_[input] =
          priority_mark(design_, router_.first_slot(input).header.packet);
      vc_lateness_[input] = lateness(input);
    }
    contested_outputs_ |= requested_outputs_ & output;
    requested_outputs_ |= output;
    vc_count_ += requested ? 1 : 0;
    return requested;
  }

  /// Such routing draws no random number and always gives the same answer, so one pass will do. It
  /// leaves out the packets that have tried before, and whose output still has no free channel.
  void route_and_bid_for_vcs() {
    router_.for_each_input(
        [&](unsigned word) {
          std::uint64_t hopeless = 0;
          for_each_bit(router_.stages_[word].routed, [&](unsigned place) {
            const unsigned output = router_.inputs_[word * word_bits + place].output;
            hopeless |= std::uint64_t{router_.ports_[output].free_vcs == 0} << place;
          });
          return (router_.stages_[word].routed = waiting(word)) & ~hopeless;
        },
        [&](unsigned input) {
          router_.route(input);
          request_vc(input);
        });
  }

  // A stage of several cycles takes them all even for a channel that could make no request.
  void bid_for_vcs() {
    router_.for_each_input(
        [&](unsigned word) {
          return router_.stages_[word].routed & ~router_.stages_[word].allocating;
        },
        [&](unsigned input) {
          if (!SimpleStages && design_.turn_cycles > 0 && is_turning(input)) {
            return;
          }
          const Request& request = vc_requests_[vc_count_];
          const bool requested = request_vc(input);
          if (slow_vc_allocation()) {
            stages(input).allocating |= own(input);
            router_.pending_[input].vc_due = now_ + design_.vc_allocation_cycles - 1;
            router_.pending_[input].vc_grant = none;
          }
          if (!SimpleStages && design_.speculative && (stages(input).switching & own(input)) == 0) {
            const unsigned output = router_.inputs_[input].output;
            bool room = false;
            for_each_bit(requested ? request.outputs : 0,
                         [&](unsigned vc) { room = room || has_room(output, vc); });
            bid(input, room, true);
          }
        });
  }

  void bid_for_switch() {
    router_.for_each_input(
        [&](unsigned word) {
          return router_.sets_[word].filled & router_.sets_[word].active &
                 ~(router_.stages_[word].switching | router_.stages_[word].holding);
        },
        [&](unsigned input) { bid(input, has_credit(router_.inputs_[input]), false); });
  }

  void bid(unsigned input, bool able, bool speculative) {
    const InputVc& channel = router_.inputs_[input];
    if (slow_switch_allocation()) {
      stages(input).switching |= own(input);
      router_.pending_[input].switch_due = now_ + design_.switch_allocation_cycles - 1;
      router_.pending_[input].switch_grant = none;
    }
    if (!able || blocked_by_hold(channel) || !output_takes_more(channel.output)) {
      return;
    }
    const unsigned from = switch_input(channel);
    const unsigned to = switch_output(channel);
    const unsigned turn = (channel.vc - 0U - router_.next_vc_[from]) % word_bits;
    const std::uint32_t late =
        has_weights() ? design_.shares->lateness(debts_at(channel.output), class_at(input))
                      : lateness(input);
    bids_[bid_count_++] = {late + (speculative ? 2 * most_lateness : 0),
                           static_cast<std::uint16_t>(input),
                           static_cast<std::uint16_t>(from),
                           static_cast<std::uint16_t>(to),
                           static_cast<std::uint8_t>(turn),
                           false};
    clash_ |= (bidding_inputs_ >> from % word_bits | wanted_outputs_ >> to % word_bits) & 1U;
    bidding_inputs_ |= bit(from % word_bits);
    wanted_outputs_ |= bit(to % word_bits);
  }

  /// Leaves only the winning bids.
  void allocate_switch() {
    Allocator& allocator = router_.switch_allocator_;
    const bool settled = clash_ == 0 && is_separable(allocator.kind);
    if (!settled && bid_count_ > 0) {
      bid_count_ = settle_switch_bids(allocator, {bids_.data(), bid_count_});
    }
    for (const SwitchBid& won : std::span(bids_.data(), bid_count_)) {
      if (settled) {
        allocator.next_output[won.input] = won.output + 1;
        allocator.next_input[won.output] = won.input + 1;
      }
      router_.next_vc_[won.input] = router_.inputs_[won.channel].vc + 1;
      if (slow_switch_allocation()) {
        router_.pending_[won.channel].switch_grant = won.output;
      }
    }
  }

  void take_vc(unsigned input, unsigned vc) {
    router_.take_vc(reaction_, input, router_.inputs_[input].output, vc);
    stages(input).routed &= ~own(input);
    with_trees([&](RouterTrees& trees) { trees.note_switch_vc(router_.inputs_[input].output); });
  }

  void allocate_vcs() {
    const std::span requests(vc_requests_.data(), vc_count_);
    const Allocator& allocator = router_.vc_allocator_;
    if (SimpleStages && contested_outputs_ == 0 && is_separable(allocator.kind)) {
      for (Request& request : requests) {
        allocator.grant(request, allocator.pick(request, request.outputs));
        take_vc(request.input, request.grant);
      }
      return;
    }
    if (has_priorities()) {
      router_.vc_allocator_.allocate(requests, vc_lateness_.data());
    } else {
      router_.vc_allocator_.allocate(requests);
    }
    for (const Request& request : requests) {
      if (request.grant != Request::refused && !slow_vc_allocation()) {
        take_vc(request.input, request.grant);
      } else if (request.grant != Request::refused) {
        router_.pending_[request.input].vc_grant = request.grant;
      }
    }
    if (slow_vc_allocation()) {
      router_.for_each_input([&](unsigned word) { return router_.stages_[word].allocating; },
                             [&](unsigned input) { finish_vc_allocation(input); });
    }
  }

  // The channel may have gone to a packet whose allocation began earlier. A speculative bid for
  // the switch that ends in the same step cannot know of this grant, and fails.
  void finish_vc_allocation(unsigned input) {
    Pending& pending = router_.pending_[input];
    if (pending.vc_due > now_) {
      return;
    }
    stages(input).allocating &= ~own(input);
    const InputVc& channel = router_.inputs_[input];
    const Slot& slot = router_.slot(channel.first);
    if (pending.vc_grant == none) {
      return;
    }
    const bool escape = (slot.choices.vcs.mask() & bit(pending.vc_grant)) == 0;
    if (router_.available(
            channel.output, bit(pending.vc_grant),
            credits_to_allocate(design_, slot.choices, slot.header.packet.flits, escape)) != 0) {
      take_vc(input, pending.vc_grant);
      pending.switch_grant = pending.switch_due <= now_ ? none : pending.switch_grant;
    }
  }

  void cross_held_switch() {
    router_.for_each_input(
        [&](unsigned word) { return router_.stages_[word].holding; },
        [&](unsigned input) {
          const InputVc& channel = router_.inputs_[input];
          if (!has_credit(channel) || !output_takes_more(channel.output) || !cross(input)) {
            toggle_hold(input, number_ + 1);
          }
        });
  }

  void cross_switch() {
    if (!slow_switch_allocation()) {
      for (const SwitchBid& won : std::span(bids_.data(), bid_count_)) {
        use_grant(won.channel, won.output);
      }
      return;
    }
    router_.for_each_input([&](unsigned word) { return router_.stages_[word].switching; },
                           [&](unsigned input) {
                             if (const Pending& pending = router_.pending_[input];
                                 pending.switch_due <= now_) {
                               stages(input).switching &= ~own(input);
                               use_grant(input, pending.switch_grant);
                             }
                           });
  }

  /// A grant lapses if the speculation failed, or if the switch was taken in the meantime.
  [[gnu::always_inline]] void use_grant(unsigned input, unsigned granted_output) {
    const InputVc& channel = router_.inputs_[input];
    if (!SimpleStages && (!router_.active(input) || granted_output != switch_output(channel) ||
                          !keeps_credit(channel) || blocked_by_hold(channel))) {
      return;
    }
    if (cross(input) && holds_switch()) {
      toggle_hold(input, ~std::uint64_t{0});
    }
  }

  /// Ports that are let go stay taken for the rest of the step.
  void toggle_hold(unsigned input, std::uint64_t until_step) {
    stages(input).holding ^= own(input);
    router_.inputs_held_until_[switch_input(router_.inputs_[input])] = until_step;
    router_.outputs_held_until_[switch_output(router_.inputs_[input])] = until_step;
  }

  /// The cycle in which the switch takes a flit that has won it in this step. A batch ends in the
  /// first step of its last cycle.
  Cycle switch_start() {
    if constexpr (!SimpleStages) {
      if (in_batches()) {
        const std::uint64_t ready = number_ + (design_.steps_per_1000_cycles > 1000 ? 1 : 0);
        if (ready > router_.batch_start_) {
          router_.batch_start_ = std::max(ready, router_.batch_end_);
          const Cycle first = cycle_of_step(design_, router_.batch_start_);
          router_.batch_end_ =
              steps_before(design_, first + design_.switch_traversal_cycles - 1) + 1;
        }
        return cycle_of_step(design_, router_.batch_start_);
      }
    }
    return now_ + crossing_delay_;
  }

  /// Without an internal speed-up, the link's latency includes the cycle before the switch.
  void note_output_flit(unsigned output, Cycle start, Cycle link_cycle, std::uint64_t step) {
    const Cycle rest =
        design_.switch_traversal_cycles - (design_.steps_per_1000_cycles > 1000 ? 1 : 0);
    router_.output_buffers_.add(
        output,
        design_.switch_traversal_cycles == 1 ? step + 1 : steps_before(design_, start + rest),
        link_cycle + rest);
  }

  /// True if the packet's next flit is there to follow.
  [[gnu::always_inline]] bool cross(unsigned input) {
    const InputVc& channel = router_.inputs_[input];
    Cycle flit_delay = 0;
    Cycle credit_delay = 0;
    if constexpr (!SimpleStages) {
      router_.slow_links_.carry_flit(channel.output, now_);
      if (has_weights()) {
        design_.shares->charge(debts_at(channel.output), class_at(input));
      }
      if (router_.on_off_) {
        router_.on_off_->send(channel.output_channel, now_);
      }
      with_trees([&](RouterTrees& trees) { trees.note_switch_flit(channel.output); });
    }
    if (design_.steps_per_1000_cycles > 1000 || (!SimpleStages && design_.output_speedup > 1) ||
        in_batches()) {
      Cycle& flits = router_.backlogs_[channel.output].flits;
      const Cycle start = switch_start();
      flits = std::max(flits, start) + 1;
      flit_delay = flits - 1 - now_;
      // The credits of one step share a cycle of the link.
      bool shares_cycle = false;
      if constexpr (!SimpleStages) {
        shares_cycle = std::exchange(router_.credited_until_[channel.port], number_ + 1) > number_;
        if (design_.output_buffer_flits > 0) {
          note_output_flit(channel.output, start, flits - 1, number_);
        }
      }
      Cycle& credits = router_.backlogs_[channel.port].credits;
      credits = shares_cycle ? credits : std::max(credits, now_) + 1;
      credit_delay = credits - 1 - now_;
    }
    return !router_.traverse(reaction_, input, flit_delay, credit_delay) &&
           router_.flits_[input] > 0;
  }

  FullVcRouterState& router_;
  const VcDesign& design_;
  Reaction& reaction_;
  Cycle now_;
  Cycle crossing_delay_;  // With internal speed-up a flit crosses in the next step, not cycle.
  std::uint64_t number_;  // Of this step. It is not set under simple stages.
  // These only tell whether an allocator is needed, so ports that are 64 apart can share a bit.
  std::uint64_t requested_outputs_ = 0;  // In VC allocation.
  std::uint64_t contested_outputs_ = 0;
  std::uint64_t bidding_inputs_ = 0;
  std::uint64_t wanted_outputs_ = 0;
  std::uint64_t clash_ = 0;
  std::size_t vc_count_ = 0;
  std::size_t bid_count_ = 0;
  std::array<SwitchBid, Channels> bids_;
  std::array<std::uint32_t, Channels> vc_lateness_;  // By input channel.
  std::array<Request, Channels> vc_requests_;
};

template <bool SimpleStages>
FullVcRouterState<SimpleStages>::FullVcRouterState(Setup& setup, const VcPorts& ports,
                                                   const VcDesign& design, RouterId id,
                                                   const AnswerPorts* answers)
    : VcRouterState(setup, ports, design, id),
      switch_allocator_(make_allocator(
          setup, this->ports() * design.input_speedup, this->ports() * design.output_speedup,
          design.switch_allocator, design.switch_allocator_iterations)),
      next_vc_(setup.array<std::uint16_t>(this->ports() * design.input_speedup).data()),
      stages_(setup.array<Stages>(words_).data()),
      pending_(setup.cold_array<Pending>(inputs().size()).data()),
      backlogs_(setup.array<Backlog>(this->ports()).data()),
      priority_marks_(design.priority != Priority::none
                          ? setup.array<std::uint64_t>(inputs().size()).data()
                          : nullptr),
      output_buffers_(design.output_buffer_flits > 0 ? this->ports() : 0),
      slow_links_(setup, *design.topology, id) {
  if (design.trees) {
    trees_.emplace(setup, *this, answers);
  }
  if (design.backpressure == Backpressure::on_off) {
    on_off_.emplace(design, id);
  }
  if (!SimpleStages) {
    credited_until_ = setup.array<std::uint64_t>(this->ports()).data();
  }
  if (design.shares) {
    debts_ = setup.array<Shares::Debt>(this->ports() * design.classes()).data();
  }
  if (design.hold_switch) {
    inputs_held_until_ = setup.array<std::uint64_t>(this->ports() * design.input_speedup).data();
    outputs_held_until_ = setup.array<std::uint64_t>(this->ports() * design.output_speedup).data();
  }
  if (SimpleStages && vcs_ == 1) {
    late_flits_ = setup.array<PulseQueues>(words_).data();
    late_credits_ = setup.array<PulseQueues>(words_).data();
  }
}

template <bool SimpleStages>
template <unsigned Channels>
[[gnu::always_inline]] inline void FullVcRouterState<SimpleStages>::run_steps(Reaction& reaction) {
  for (Cycle steps = steps_in(*design_, reaction.now()); steps > 0 && !empty(); --steps) {
    Step<Channels>(*this, reaction, steps).run();
  }
}

template <bool SimpleStages>
void FullVcRouterState<SimpleStages>::run_wide_steps([[maybe_unused]] Reaction& reaction) {
  if constexpr (!SimpleStages) {
    run_steps<Allocator::max_wide_size>(reaction);
  }
}

template <bool SimpleStages>
Tick FullVcRouterState<SimpleStages>::react(Reaction& reaction) {
  if (groups_ <= 8) {
    receive<true>(reaction);
  } else {
    receive<false>(reaction);
  }
  if (!SimpleStages && on_off_) [[unlikely]] {
    on_off_->advance(reaction.now());
    if (tracks_hops_) {
      track_signals(*on_off_, reaction.now());
    }
  }
  if (!SimpleStages && trees_) [[unlikely]] {
    trees_->hear_answers(tree_context(reaction));
  }
  begin_selecting(reaction);
  if (!SimpleStages && words_ > Allocator::max_size / word_bits) [[unlikely]] {
    run_wide_steps(reaction);
  } else {
    run_steps<Allocator::max_size>(reaction);
  }
  Tick wake = end_cycle(reaction.now());
  if (!SimpleStages && tracks_hops_ && on_off_ && on_off_->may_change()) [[unlikely]] {
    wake = reaction.now() + 1;
  }
  for (unsigned word = 0; SimpleStages && vcs_ == 1 && word < words_; ++word) {
    reaction.send_pulses(flit_out_, word, late_flits_[word].take());
    reaction.send_pulses(credit_out_, word, late_credits_[word].take());
    wake = late_flits_[word].empty() && late_credits_[word].empty() ? wake : reaction.now() + 1;
  }
  return wake;
}

template struct FullVcRouterState<false>;
template struct FullVcRouterState<true>;
template void sweep_states<FullVcRouterState<false>>(ReactionContext&, const Sweep&);
template void sweep_states<FullVcRouterState<true>>(ReactionContext&, const Sweep&);

}  // namespace flitloom::detail
