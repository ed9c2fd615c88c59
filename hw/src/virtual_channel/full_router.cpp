// The router with stages of any length, speculation, speed-ups and a switch that can be held.
#include "virtual_channel/router.hpp"
#include "virtual_channel/single_channel_switch.hpp"
#include "virtual_channel/stages.hpp"

namespace flitloom::detail {

namespace {

Cycle steps_in(const VcDesign& design, Cycle cycle) {
  const Cycle rate = design.steps_per_1000_cycles;
  return rate == 1000 ? 1 : (cycle % 1000 + 1) * rate / 1000 - cycle % 1000 * rate / 1000;
}

}  // namespace

/// One step of the internal clock. All stages decide on the state at its start, and their decisions
/// take effect afterwards: in this step, or in the first step of a later cycle.
template <bool SimpleStages>
class FullVcRouterState<SimpleStages>::Step {
 public:
  Step(FullVcRouterState& router, Reaction& reaction, bool last_of_cycle)
      : router_(router),
        design_(*router.design_),
        reaction_(reaction),
        now_(reaction.now()),
        crossing_delay_(design_.steps_per_1000_cycles > 1000 && last_of_cycle ? 1 : 0),
        held_inputs_(router.held_inputs_),
        held_outputs_(router.held_outputs_) {}

  void run() {
    if (SimpleStages && design_.routing_cycles == 0 && router_.routes_fixedly()) {
      route_and_bid_for_vcs();
    } else {
      start_routing();
      bid_for_vcs();
    }
    if (SimpleStages && router_.vcs_ == 1) {
      run_without_switch_allocation();
      return;
    }
    bid_for_switch();
    allocate_switch();
    allocate_vcs();
    if (design_.routing_cycles > 0) {
      finish_routing();
    }
    if (!SimpleStages && held_inputs_ != 0) {
      cross_held_switch();
    }
    cross_switch();
  }

 private:
  struct Bid {
    std::uint16_t input;
    std::uint8_t switch_input;
    std::uint8_t switch_output;
    bool speculative;
  };

  [[nodiscard]] Stages& stages(unsigned input) const { return router_.stages_[input / word_bits]; }
  [[nodiscard]] std::uint64_t waiting(unsigned word) const {
    return router_.sets_[word].filled & ~router_.sets_[word].active;
  }

  [[nodiscard]] bool slow_routing() const { return !SimpleStages && design_.routing_cycles > 1; }
  [[nodiscard]] bool slow_vc_allocation() const {
    return !SimpleStages && design_.vc_allocation_cycles > 1;
  }
  [[nodiscard]] bool slow_switch_allocation() const {
    return !SimpleStages && design_.switch_allocation_cycles > 1;
  }
  [[nodiscard]] bool in_batches() const {
    return !SimpleStages && design_.switch_works_in_batches();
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
  [[nodiscard]] bool has_credit(const InputVc& channel) const {
    return router_.credits_[channel.output_channel] > 0;
  }
  [[nodiscard]] bool blocked_by_hold(const InputVc& channel) const {
    return !SimpleStages &&
           ((held_inputs_ >> switch_input(channel) | held_outputs_ >> switch_output(channel)) &
            1U) != 0;
  }

  /// With one channel a port, an output has one holder and an input one packet, so all bids win.
  void run_without_switch_allocation() {
    const std::uint64_t ready = router_.sets_[0].filled & router_.sets_[0].active;
    allocate_vcs();
    if (design_.routing_cycles > 0) {
      finish_routing();
    }
    router_.cross_single_channels(reaction_, ready, now_ + crossing_delay_);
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
          return waiting(word) & ~(router_.stages_[word].routed | router_.stages_[word].routing);
        },
        [&](unsigned input) {
          const Slot& slot = router_.first_slot(input);
          if (whole && router_.flits_[input] < slot.header.packet.flits) {
            return;
          }
          if (design_.routing_cycles == 0) {
            router_.route(input);
            stages(input).routed |= own(input);
          } else {
            stages(input).routing |= own(input);
            if (slow_routing()) {
              router_.pending_[input].vc_due = now_ + design_.routing_cycles - 1;
            }
          }
        });
  }

  void finish_routing() {
    router_.for_each_input([&](unsigned word) { return router_.stages_[word].routing; },
                           [&](unsigned input) {
                             if (!slow_routing() || router_.pending_[input].vc_due <= now_) {
                               router_.route(input);
                               stages(input).routing &= ~own(input);
                               stages(input).routed |= own(input);
                             }
                           });
  }

  bool request_vc(unsigned input) {
    const bool requested = router_.request_vc(input, vc_requests_[vc_count_]);
    const std::uint64_t output = std::uint64_t{requested} << router_.inputs_[input].output;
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
          const Request& request = vc_requests_[vc_count_];
          const bool requested = request_vc(input);
          if (slow_vc_allocation()) {
            stages(input).allocating |= own(input);
            router_.pending_[input].vc_due = now_ + design_.vc_allocation_cycles - 1;
            router_.pending_[input].vc_grant = none;
          }
          if (!SimpleStages && design_.speculative && (stages(input).switching & own(input)) == 0) {
            const unsigned output = router_.inputs_[input].output;
            bid(input, requested && router_.available(output, request.outputs, 1) != 0, true);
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
    if (!able || blocked_by_hold(channel)) {
      return;
    }
    const unsigned from = switch_input(channel);
    const unsigned to = switch_output(channel);
    bids_[bid_count_++] = {static_cast<std::uint16_t>(input), static_cast<std::uint8_t>(from),
                           static_cast<std::uint8_t>(to), speculative};
    clash_ |= (bidding_inputs_ >> from | wanted_outputs_ >> to) & 1U;
    bidding_inputs_ |= bit(from);
    wanted_outputs_ |= bit(to);
  }

  /// Leaves only the winning bids.
  void allocate_switch() {
    Allocator& allocator = router_.switch_allocator_;
    const bool settled = clash_ == 0 && is_separable(allocator.kind);
    if (!settled && bid_count_ > 0) {
      settle_clashes();
    }
    for (const Bid& won : std::span(bids_.data(), bid_count_)) {
      if (settled) {
        allocator.next_output[won.switch_input] = won.switch_output + 1;
        allocator.next_input[won.switch_output] = won.switch_input + 1;
      }
      router_.next_vc_[won.switch_input] = router_.inputs_[won.input].vc + 1;
      if (slow_switch_allocation()) {
        router_.pending_[won.input].switch_grant = won.switch_output;
      }
    }
  }

  // An input's channels that want the same output take turns; a speculative one comes last.
  void settle_clashes() {
    std::array<Request, Topology::max_ports> requests;
    std::array<std::uint8_t, Topology::max_ports> request_of;
    std::array<std::uint32_t, Topology::max_ports> least;
    std::uint8_t count = 0;
    for_each_bit(bidding_inputs_, [&](unsigned from) {
      requests[count] = {0, 0, static_cast<std::uint16_t>(from), 0, Request::refused};
      least[count] = ~0U;
      request_of[from] = count++;
    });
    const std::span bids(bids_.data(), bid_count_);
    for (const Bid& bid : bids) {
      Request& request = requests[request_of[bid.switch_input]];
      request.outputs |= bit(bid.switch_output);
      request.urgent |= bid.speculative ? 0 : bit(bid.switch_output);
    }
    router_.switch_allocator_.allocate({requests.data(), count});
    const auto key = [&](const Bid& bid) -> std::uint32_t {
      const unsigned turn =
          (router_.inputs_[bid.input].vc - 0U - router_.next_vc_[bid.switch_input]) % word_bits;
      const bool granted = requests[request_of[bid.switch_input]].grant == bid.switch_output;
      return granted ? turn + (bid.speculative ? word_bits : 0) : ~1U;
    };
    for (const Bid& bid : bids) {
      least[request_of[bid.switch_input]] = std::min(least[request_of[bid.switch_input]], key(bid));
    }
    bid_count_ = 0;
    for (const Bid bid : bids) {
      const std::uint32_t own_key = key(bid);
      bids_[bid_count_] = bid;
      bid_count_ += own_key != ~1U && own_key == least[request_of[bid.switch_input]] ? 1U : 0U;
    }
  }

  void take_vc(unsigned input, unsigned vc) {
    router_.take_vc(reaction_, input, router_.inputs_[input].output, vc);
    stages(input).routed &= ~own(input);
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
    router_.vc_allocator_.allocate(requests);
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
    router_.for_each_input([&](unsigned word) { return router_.stages_[word].holding; },
                           [&](unsigned input) {
                             const InputVc& channel = router_.inputs_[input];
                             if (!has_credit(channel) || !cross(input)) {
                               toggle_hold(input);
                             }
                           });
  }

  void cross_switch() {
    if (!slow_switch_allocation()) {
      for (const Bid& won : std::span(bids_.data(), bid_count_)) {
        use_grant(won.input, won.switch_output);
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
  void use_grant(unsigned input, unsigned granted_output) {
    const InputVc& channel = router_.inputs_[input];
    if (!SimpleStages && (!router_.active(input) || granted_output != switch_output(channel) ||
                          !has_credit(channel) || blocked_by_hold(channel))) {
      return;
    }
    if (cross(input) && !SimpleStages && design_.hold_switch) {
      toggle_hold(input);
      held_inputs_ |= router_.held_inputs_;
      held_outputs_ |= router_.held_outputs_;
    }
  }

  void toggle_hold(unsigned input) {
    stages(input).holding ^= own(input);
    router_.held_inputs_ ^= bit(switch_input(router_.inputs_[input]));
    router_.held_outputs_ ^= bit(switch_output(router_.inputs_[input]));
  }

  /// When the switch takes a flit that is ready for it in some cycle.
  Cycle switch_start(Cycle ready) {
    if (!in_batches()) {
      return ready;
    }
    if (ready > router_.batch_start_) {
      router_.batch_start_ = std::max(ready, router_.batch_end_);
      // With a second step in a batch's last cycle, the next batch starts in that cycle.
      const Cycle last = router_.batch_start_ + design_.switch_traversal_cycles - 1;
      router_.batch_end_ = last + (steps_in(design_, last) > 1 ? 0 : 1);
    }
    return router_.batch_start_;
  }

  /// True if the packet's next flit is there to follow.
  bool cross(unsigned input) {
    const InputVc& channel = router_.inputs_[input];
    Cycle flit_delay = 0;
    Cycle credit_delay = 0;
    if (design_.steps_per_1000_cycles > 1000 || (!SimpleStages && design_.output_speedup > 1) ||
        in_batches()) {
      Cycle& flits = router_.backlogs_[channel.output].flits;
      flits = std::max(flits, switch_start(now_ + crossing_delay_)) + 1;
      flit_delay = flits - 1 - now_;
      // The credits of one step share a cycle of the link.
      Cycle& credits = router_.backlogs_[channel.port].credits;
      credits = !SimpleStages && (credited_ports_ & bit(channel.port)) != 0
                    ? credits
                    : std::max(credits, now_) + 1;
      credited_ports_ |= SimpleStages ? 0 : bit(channel.port);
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
  // What was held at any time in this step.
  std::uint64_t held_inputs_;
  std::uint64_t held_outputs_;
  std::uint64_t requested_outputs_ = 0;  // In VC allocation.
  std::uint64_t contested_outputs_ = 0;
  std::uint64_t bidding_inputs_ = 0;
  std::uint64_t wanted_outputs_ = 0;
  std::uint64_t clash_ = 0;
  std::uint64_t credited_ports_ = 0;
  std::size_t vc_count_ = 0;
  std::size_t bid_count_ = 0;
  std::array<Bid, Allocator::max_size> bids_;
  Requests vc_requests_;
};

template <bool SimpleStages>
FullVcRouterState<SimpleStages>::FullVcRouterState(Setup& setup, const VcPorts& ports,
                                                   const VcDesign& design, RouterId id)
    : VcRouterState(setup, ports, design, id),
      switch_allocator_(make_allocator(
          setup, this->ports() * design.input_speedup, this->ports() * design.output_speedup,
          design.switch_allocator, design.switch_allocator_iterations)),
      next_vc_(setup.array<std::uint16_t>(this->ports() * design.input_speedup).data()),
      stages_(setup.array<Stages>(words_).data()),
      pending_(setup.cold_array<Pending>(inputs().size()).data()),
      backlogs_(setup.array<Backlog>(this->ports()).data()) {}

template <bool SimpleStages>
Tick FullVcRouterState<SimpleStages>::react(Reaction& reaction) {
  if (groups_ <= 8) {
    receive<true>(reaction);
  } else {
    receive<false>(reaction);
  }
  for (Cycle steps = steps_in(*design_, reaction.now()); steps > 0 && !empty(); --steps) {
    Step(*this, reaction, steps == 1).run();
  }
  return end_cycle(reaction.now());
}

template struct FullVcRouterState<false>;
template struct FullVcRouterState<true>;
template void sweep_states<FullVcRouterState<false>>(ReactionContext&, const Sweep&);
template void sweep_states<FullVcRouterState<true>>(ReactionContext&, const Sweep&);

}  // namespace flitloom::detail
