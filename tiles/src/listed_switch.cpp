#include "listed_switch.hpp"

#include <flitloom/hw/virtual_channel/detail/priority.hpp>

namespace flitloom::detail {
namespace {

/// Room for every input channel's bid, router by router.
thread_local std::vector<SwitchBid> all_bids;

}  // namespace

/// One cycle. It follows FullVcRouterState::Step.
class ListedSwitch::Round {
 public:
  Round(const ListedSwitch& own, const TileChannels::Context& context, const TileChannels& channels)
      : own_(own),
        design_(*own.design_),
        state_(context.state),
        plan_(*state_.plan),
        map_(plan_.planes),
        channels_(channels),
        now_(context.now) {
    std::vector<SwitchBid>& room = all_bids;
    room.resize(std::max<std::size_t>(room.size(), plan_.lanes * map_.channels));
    bids_ = room.data();
  }

  [[gnu::always_inline]] void bid(Event channel, bool speculative) const {
    const unsigned lane = lane_of(channel);
    const TileChannels::Input& input = channels_.input(lane, row_of(channel));
    if ((!speculative && !has_credit(lane, input)) || is_closed(lane, input.output)) {
      return;
    }
    const auto [port, vc] = plan_.rows[row_of(channel)];
    const unsigned in = map_.extras.input_speedup;
    const unsigned out = map_.extras.output_speedup;
    const unsigned from = in == 1 ? port : port * in + vc % in;
    const unsigned to = out == 1 ? input.output : input.output * out + port % out;
    const std::uint32_t lateness =
        own_.priority_marks_ != nullptr
            ? lateness_of(design_, own_.priority_marks_[lane * map_.channels + row_of(channel)],
                          now_)
            : 0;
    Router& router = own_.routers_[lane];
    bids_[lane * map_.channels + router.bids++] = {
        lateness + (speculative ? 2 * most_lateness : 0),
        static_cast<std::uint16_t>(row_of(channel)),
        static_cast<std::uint8_t>(from),
        static_cast<std::uint8_t>(to),
        static_cast<std::uint8_t>((vc - 0U - router.next_vc[from]) % word_bits),
        false};
    router.clash |=
        (router.bidding_inputs >> from % word_bits | router.wanted_outputs >> to % word_bits) & 1U;
    router.bidding_inputs |= bit(from % word_bits);
    router.wanted_outputs |= bit(to % word_bits);
    own_.bidding_[lane / word_bits] |= bit(lane % word_bits);
  }

  [[gnu::always_inline]] void settle(unsigned lane, EventList& crossings) const {
    Router& router = own_.routers_[lane];
    Allocator& allocator = router.allocator;
    std::span bids(bids_ + lane * map_.channels, router.bids);
    const bool settled = router.clash == 0 && is_separable(allocator.kind);
    bids = bids.first(settled ? bids.size() : settle_switch_bids(allocator, bids));
    router.bidding_inputs = router.wanted_outputs = router.bids = router.clash = 0;
    const Lane bits = state_.lane(lane);
    for (const SwitchBid& won : bids) {
      if (settled) {
        allocator.next_output[won.input] = won.output + 1;
        allocator.next_input[won.output] = won.input + 1;
      }
      router.next_vc[won.input] = plan_.rows[won.channel].vc + 1;
      const TileChannels::Input& input = channels_.input(lane, won.channel);
      // A grant lapses if its packet got no channel, or one without a credit.
      if (!map_.extras.speculation ||
          (bits.get(map_.input(won.channel) + map_.active) != 0 && has_credit(lane, input))) {
        bits.set(map_.winners + won.channel);
        bits.set(map_.crossing + input.output * map_.vcs + input.output_vc);
        *crossings.last++ = event_of(won.channel, lane);
      }
    }
  }

 private:
  [[nodiscard]] bool has_credit(unsigned lane, const TileChannels::Input& input) const {
    return (channels_.output(lane, input.output).exhausted_vcs >> input.output_vc & 1U) == 0;
  }

  /// As Column::close_outputs.
  [[nodiscard]] bool is_closed(unsigned lane, unsigned port) const {
    const Lane bits = state_.lane(lane);
    if (map_.extras.trees && bits.get(map_.taken + port) != 0) {
      bits.set(map_.owed + port);
      return true;
    }
    return map_.extras.slow_links && bits.get(map_.paused + port) != 0;
  }

  const ListedSwitch own_;  // Copies, which no store through a pointer can be thought to change.
  const VcDesign& design_;
  const TileState state_;
  const TilePlan& plan_;
  const PlaneMap map_;
  const TileChannels& channels_;
  Cycle now_;
  SwitchBid* bids_;
};

ListedSwitch::ListedSwitch(Setup& setup, const TilePlan& plan)
    : design_(&plan.network.design),
      routers_(setup.array<Router>(plan.lanes).data()),
      bidding_(setup.array<std::uint64_t>(divide_up(plan.lanes, word_bits))) {
  const unsigned inputs = plan.planes.ports * design_->input_speedup;
  const unsigned outputs = plan.planes.ports * design_->output_speedup;
  std::uint16_t* turns = setup.array<std::uint16_t>(plan.lanes * (2 * inputs + outputs)).data();
  for (unsigned lane = 0; lane < plan.lanes; ++lane, turns += 2 * inputs + outputs) {
    const unsigned ports = plan.subnetwork_of(lane).topology.ports(plan.ids[lane]);
    routers_[lane].next_vc = turns + inputs + outputs;
    routers_[lane].allocator = {
        .next_output = turns,
        .next_input = turns + inputs,
        .size = static_cast<std::uint16_t>(
            ports * std::max(design_->input_speedup, design_->output_speedup)),
        .kind = design_->switch_allocator,
        .iterations = static_cast<std::uint8_t>(design_->switch_allocator_iterations)};
  }
  if (design_->priority != Priority::none) {
    priority_marks_ = setup.array<std::uint64_t>(plan.lanes * plan.planes.channels).data();
  }
}

void ListedSwitch::note_packet(std::uint32_t input, const Packet& packet) const {
  if (priority_marks_ != nullptr) {
    priority_marks_[input] = priority_mark(*design_, packet);
  }
}

void ListedSwitch::allocate(const TileChannels::Context& context, const TileChannels& channels,
                            GateOutputs& gates) const {
  const Round round(*this, context, channels);
  for (const Event channel : gates.speculating) {
    round.bid(channel, true);
  }
  for (const Event channel : gates.bidding) {
    round.bid(channel, false);
  }
  for (unsigned word = 0; word < bidding_.size(); ++word) {
    for_each_bit(std::exchange(bidding_[word], 0),
                 [&](unsigned place) { round.settle(word * word_bits + place, gates.crossings); });
  }
}

}  // namespace flitloom::detail
