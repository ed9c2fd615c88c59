#include "virtual_channel/router_trees.hpp"

#include "virtual_channel/stages.hpp"

namespace flitloom::detail {

/// The `Router` of a TreeSwitch.
class RouterTrees::View {
 public:
  View(RouterTrees& trees, const Context& context)
      : trees_(trees), context_(context), router_(context.router), reaction_(context.reaction) {}

  [[nodiscard]] Cycle now() const { return reaction_.now(); }
  [[nodiscard]] const VcDesign& design() const { return *router_.design_; }
  [[nodiscard]] bool holds_more(unsigned input, unsigned flits) const {
    return router_.flits_[input] > flits;
  }
  [[nodiscard]] bool leads_to_router(unsigned output) const {
    return router_.leads_to_router(output);
  }
  [[nodiscard]] std::uint32_t link_cycles(unsigned output) const {
    return router_.ports_[output].link_cycles;
  }
  [[nodiscard]] std::uint64_t available(unsigned output, std::uint64_t vcs,
                                        unsigned credits) const {
    return router_.available(output, vcs, credits);
  }

  void hold_vc(unsigned output, unsigned vc) const { router_.ports_[output].free_vcs &= ~bit(vc); }
  void release_vc(unsigned output, unsigned vc) const {
    router_.ports_[output].free_vcs |= bit(vc);
  }

  void send_header(unsigned output, unsigned vc, const Packet& packet, std::uint32_t cycles) const {
    reaction_.send_on(router_.header_out_, output, make_header(packet, cycles, packet.hops, vc));
  }

  [[nodiscard]] bool try_to_send(unsigned output, std::uint8_t vc, bool is_tail) const {
    const unsigned channel = output * router_.vcs_ + vc;
    Output& own = trees_.outputs_[output];
    OnOffSignals* const on_off = context_.on_off;
    if (!has_room(design(), router_.credits_ + output * router_.vcs_, vc,
                  low_bits(router_.vcs_) & ~router_.ports_[output].free_vcs) ||
        (on_off != nullptr && !on_off->is_on(channel, router_.credits_[channel])) ||
        own.used_until > now() || !context_.links.is_free(output, now()) ||
        std::exchange(own.owed, false)) {
      return false;
    }
    own.used_until = now() + 1;
    context_.links.carry_flit(output, now());
    --router_.credits_[channel];
    if (on_off != nullptr) {
      on_off->send(channel, now());
    }
    ++router_.ports_[output].allotted_flits;
    if (router_.channel_flits_ != nullptr) {
      ++router_.channel_flits_[channel];
    }
    Cycle& link_free = context_.backlogs[output].flits;
    link_free = std::max(link_free, now()) + 1;
    reaction_.send_on(router_.flit_out_, output, {vc}, link_free - 1 - now());
    if (router_.tracks_hops_) [[unlikely]] {
      track_flit(channel, is_tail, link_free - 1 - now());
    }
    return true;
  }

  void free_flit(unsigned input, bool is_tail) const {
    VcRouterState::InputVc& channel = router_.inputs_[input];
    if (--router_.flits_[input] == 0) {
      router_.sets_[input / word_bits].filled &= ~bit(input % word_bits);
    }
    --router_.buffered_flits_;
    reaction_.send_on(router_.credit_out_, channel.port, {channel.vc});
    if (is_tail) {
      router_.take_first(channel);
      trees_.inputs_[input / word_bits] &= ~bit(input % word_bits);
    }
  }

  void hold_sum_flits(int change) const {
    router_.buffered_flits_ += static_cast<unsigned>(change);
  }

  void answer(unsigned port, const Answer& answer) const {
    reaction_.send_on(*trees_.given_, port, answer);
  }

  [[nodiscard]] TreeHops hops() const {
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): the design logs hops.
    return {*router_.tracker_, reaction_, router_.id_, 0};
  }

 private:
  [[gnu::noinline]] void track_flit(unsigned channel, bool is_tail, Cycle delay) const {
    hops().flit_leaves(channel, is_tail, delay);
    if (router_.credits_[channel] == 0) {
      hops().tracker.turn(channel, now() + 1);
    }
  }

  RouterTrees& trees_;
  const Context& context_;
  VcRouterState& router_;
  Reaction& reaction_;
};

RouterTrees::RouterTrees(Setup& setup, const VcRouterState& router, const AnswerPorts* answers)
    : inputs_(setup.array<std::uint64_t>(router.words_)),
      outputs_(setup.array<Output>(router.ports())),
      switch_(*router.design_) {
  if (answers != nullptr) {
    heard_ = setup.inlet(answers->heard);
    given_ = setup.outlet(answers->given);
  }
}

void RouterTrees::hear_answers(const Context& context) {
  if (heard_) {
    context.reaction.for_each_received(*heard_, [&](unsigned /*output*/, const Answer& heard) {
      switch_.hear(View(*this, context), heard);
    });
  }
}

void RouterTrees::admit(const VcRouterState& router, unsigned input, Cycle now) {
  inputs_[input / word_bits] |= bit(input % word_bits);
  switch_.admit(router.slot(router.inputs()[input].first).header, input, now);
}

[[gnu::flatten]] void RouterTrees::before_allocation(const Context& context) {
  switch_.before_allocation(View(*this, context));
}

[[gnu::flatten]] void RouterTrees::after_allocation(const Context& context) {
  switch_.after_allocation(View(*this, context));
}

}  // namespace flitloom::detail
