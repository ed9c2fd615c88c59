#include "listed_switch.hpp"

#include <flitloom/hw/virtual_channel/detail/priority.hpp>

namespace flitloom::detail {
namespace {

struct TileBid {
  std::uint64_t order;  ///< At the arbiter that is choosing.
  /// The input and the output of its switch, counted through the whole tile.
  std::array<std::uint32_t, 2> ports;
  Event channel;
  std::uint32_t lateness;
  std::uint32_t turn;
};

constexpr unsigned input_side = 0;
constexpr unsigned output_side = 1;

/// It is above the order of every bid, and below that of one that is out of the running.
constexpr std::uint64_t no_order = ~std::uint64_t{0} >> 1U;

/// What lives only during an allocation.
struct SwitchRoom {
  std::vector<TileBid> bids;
  std::vector<std::uint64_t> least;   // By side and port; all are no_order between allocations.
  std::vector<std::uint32_t> counts;  // By lane; all are 0 between allocations.
  std::vector<SwitchBid> by_router;
};

thread_local SwitchRoom switch_room;

template <class T>
T* with_room(std::vector<T>& items, std::size_t count, T value = {}) {
  if (items.size() < count) {
    items.resize(count, value);
  }
  return items.data();
}

}  // namespace

/// One cycle. It follows FullVcRouterState::Step. Each pass takes the bids of all routers, so that
/// hardly a branch depends on what one of them does. A plain switch is input-first, and has no
/// speed-up, speculation, priorities, shared buffers or trees.
template <bool Plain>
class ListedSwitch::Round {
 public:
  Round(const ListedSwitch& own, const TileChannels::Context& context, const TileChannels& channels,
        EventList& crossings)
      : own_(own),
        design_(*own.design_),
        state_(context.state),
        plan_(*state_.plan),
        map_(plan_.planes),
        channels_(channels),
        slow_links_(context.slow_links),
        now_(context.now),
        crossings_(crossings) {}

  [[gnu::always_inline]] void bid(EventList channels, bool speculative) {
    const unsigned in = Plain ? 1 : map_.extras.input_speedup;
    const unsigned out = Plain ? 1 : map_.extras.output_speedup;
    Event* open = channels.first;
    for (const Event channel : channels) {
      const TileChannels::Input& input = channels_.input(lane_of(channel), row_of(channel));
      if (Plain ||
          channels_.has_shared_slot(state_, lane_of(channel), input.output, input.output_vc)) {
        *open = channel;
        open += is_open(lane_of(channel), input.output);
      }
    }
    TileBid* last = last_;
    for (const Event channel : std::span(channels.first, open)) {
      const unsigned lane = lane_of(channel);
      const TileChannels::Input& input = channels_.input(lane, row_of(channel));
      const auto [port, vc] = rows_[row_of(channel)];
      const unsigned output = input.output;
      TileBid& bid = *last++;
      bid.ports = {lane * own_.size_ + (in == 1 ? port : port * in + vc % in),
                   lane * own_.size_ + (out == 1 ? output : output * out + port % out)};
      bid.channel = channel;
      bid.turn = (vc - own_.next_vcs_[bid.ports[input_side]]) & 63U;
      if (Plain) {
        contend(bid, input_side, true);
      } else {
        bid.lateness = (speculative ? 2 * most_lateness : 0) + lateness(channel, output);
      }
    }
    last_ = last;
  }

  [[gnu::always_inline]] void settle() const {
    if (!Plain && own_.allocators_ != nullptr) {
      settle_by_router();
      return;
    }
    const unsigned first = kind_ == AllocatorKind::input_first ? input_side : output_side;
    const unsigned second = 1 - first;
    const std::span<TileBid> bids(bids_, last_);
    for (TileBid& bid : bids.first(Plain ? 0 : bids.size())) {
      contend(bid, first, true);
    }
    for (TileBid& bid : bids) {
      contend(bid, second, is_chosen(bid, first));
    }
    TileBid* last = bids_;
    for (const TileBid& bid : bids) {
      const bool wins = is_chosen(bid, second);
      last->ports = bid.ports;
      last->channel = bid.channel;
      last += wins ? 1 : 0;
    }
    Event* crossing = crossings_.last;
    for (const TileBid& bid : std::span(bids_, last)) {
      const auto [from, to] = bid.ports;
      own_.next_ports_[input_side][from] = static_cast<std::uint16_t>(to + 1);
      own_.next_ports_[output_side][to] = static_cast<std::uint16_t>(from + 1);
      cross(bid.channel, from, crossing);
    }
    crossings_.last = crossing;
  }

 private:
  [[nodiscard]] std::uint64_t mark_of(Event channel) const {
    return own_.priority_marks_[lane_of(channel) * map_.channels + row_of(channel)];
  }
  [[nodiscard]] Shares::Debt* debts_at(unsigned lane, unsigned output) const {
    return own_.debts_ + (lane * map_.ports + output) * design_.classes();
  }

  [[nodiscard]] std::uint32_t lateness(Event channel, unsigned output) const {
    if (own_.debts_ != nullptr) {
      return design_.shares->lateness(debts_at(lane_of(channel), output),
                                      static_cast<unsigned>(mark_of(channel)));
    }
    return own_.priority_marks_ != nullptr ? lateness_of(design_, mark_of(channel), now_) : 0;
  }

  /// As Column::close_outputs. It is 0 or 1.
  [[nodiscard]] std::uint64_t is_open(unsigned lane, unsigned port) const {
    std::uint64_t taken = 0;
    if (!Plain && map_.extras.trees) {
      const Lane bits = bits_of(lane);
      taken = bits.get(map_.taken + port);
      bits.flip(map_.owed + port, taken & ~bits.get(map_.owed + port));
    }
    return ~taken & (slow_links_ == nullptr || slow_links_->is_free(lane, port, now_) ? 1U : 0U);
  }

  [[nodiscard]] Lane bits_of(unsigned lane) const {
    return {state_.planes + lane / word_bits, plane_words_, lane};
  }

  [[nodiscard]] std::uint64_t& least_of(const TileBid& bid, unsigned side) const {
    return least_[std::size_t{2} * bid.ports[side] + side];
  }

  [[gnu::always_inline]] void contend(TileBid& bid, unsigned side, bool in_the_running) const {
    bid.order =
        BidOrder(kind_)(bid.ports[1 - side] - own_.next_ports_[side][bid.ports[side]],
                        Plain ? 0 : bid.lateness, Plain && side == output_side ? 0 : bid.turn) |
        all_ones_if(std::uint64_t{!in_the_running});
    least_of(bid, side) = std::min(least_of(bid, side), bid.order);
  }

  /// An arbiter's choice leaves it ready for the next cycle.
  [[nodiscard, gnu::always_inline]] bool is_chosen(const TileBid& bid, unsigned side) const {
    std::uint64_t& least = least_of(bid, side);
    const bool chosen = bid.order == least;
    least |= no_order & all_ones_if(std::uint64_t{chosen});
    return chosen;
  }

  [[gnu::always_inline]] void cross(Event channel, std::uint32_t from, Event*& crossing) const {
    const unsigned lane = lane_of(channel);
    own_.next_vcs_[from] = rows_[row_of(channel)].vc + 1;
    const TileChannels::Input& input = channels_.input(lane, row_of(channel));
    const Lane bits = bits_of(lane);
    // A grant lapses if its packet got no channel, or one without a credit.
    if (!Plain && map_.extras.speculation &&
        (bits.get(map_.input(row_of(channel), map_.active)) &
         ~bits.get(map_.input(row_of(channel), PlaneMap::starved))) == 0) {
      return;
    }
    bits.set(map_.winners + row_of(channel));
    bits.set(map_.crossing + input.output * map_.vcs + input.output_vc);
    if (!Plain && own_.debts_ != nullptr) {
      design_.shares->charge(debts_at(lane, input.output), static_cast<unsigned>(mark_of(channel)));
    }
    if (slow_links_ != nullptr) {
      slow_links_->spend(lane, input.output, now_);
    }
    if (!Plain && map_.extras.output_speedup > 1) {
      *crossing++ = channel;
    }
  }

  /// Hands each router's bids to the allocator of a module.
  [[gnu::noinline]] void settle_by_router() const {
    SwitchBid* const sorted = with_room(switch_room.by_router, plan_.lanes * map_.channels);
    std::uint32_t* const counts = with_room(switch_room.counts, plan_.lanes);
    for (const TileBid& bid : std::span(bids_, last_)) {
      const unsigned lane = lane_of(bid.channel);
      sorted[lane * map_.channels + counts[lane]++] = {
          bid.lateness,
          static_cast<std::uint16_t>(row_of(bid.channel)),
          static_cast<std::uint16_t>(bid.ports[input_side] - lane * own_.size_),
          static_cast<std::uint16_t>(bid.ports[output_side] - lane * own_.size_),
          static_cast<std::uint8_t>(bid.turn),
          false};
    }
    for (const TileBid& bid : std::span(bids_, last_)) {
      const unsigned lane = lane_of(bid.channel);
      if (const std::span own(sorted + lane * map_.channels, std::exchange(counts[lane], 0));
          !own.empty()) {
        for (const SwitchBid& won : own.first(settle_switch_bids(own_.allocators_[lane], own))) {
          cross(event_of(won.channel, lane), lane * own_.size_ + won.input, crossings_.last);
        }
      }
    }
  }

  const ListedSwitch own_;  // Copies, which no store through a pointer can be thought to change.
  const VcDesign& design_;
  const TileState state_;
  const TilePlan& plan_;
  const PlaneMap map_;
  const TileChannels channels_;
  const TileSlowLinks* slow_links_;
  Cycle now_;
  EventList& crossings_;
  const AllocatorKind kind_ = Plain ? AllocatorKind::input_first : design_.switch_allocator;
  const TilePlan::Row* rows_ = plan_.rows.data();
  const unsigned plane_words_ = plan_.plane_words;
  TileBid* bids_ = with_room(switch_room.bids, std::size_t{plan_.lanes} * map_.channels + 1);
  TileBid* last_ = bids_;
  std::uint64_t* least_ = with_room(switch_room.least, 2 * plan_.lanes * own_.size_, no_order);
};

ListedSwitch::ListedSwitch(Setup& setup, const TilePlan& plan)
    : design_(&plan.network.design),
      size_(plan.planes.ports * std::max(design_->input_speedup, design_->output_speedup)),
      next_ports_{setup.array<std::uint16_t>(plan.lanes * size_).data(),
                  setup.array<std::uint16_t>(plan.lanes * size_).data()},
      next_vcs_(setup.array<std::uint16_t>(plan.lanes * size_).data()) {
  if (settles_in_one_round(*design_)) {
    for (unsigned port = 0; port < plan.lanes * size_; ++port) {
      next_ports_[input_side][port] = next_ports_[output_side][port] =
          static_cast<std::uint16_t>(port - port % size_);
    }
  } else {
    allocators_ = setup.array<Allocator>(plan.lanes).data();
    for (unsigned lane = 0; lane < plan.lanes; ++lane) {
      const unsigned ports = plan.subnetwork_of(lane).topology.ports(plan.ids[lane]);
      allocators_[lane] = {
          .next_output = next_ports_[input_side] + lane * size_,
          .next_input = next_ports_[output_side] + lane * size_,
          .size = static_cast<std::uint16_t>(ports * size_ / plan.planes.ports),
          .kind = design_->switch_allocator,
          .iterations = static_cast<std::uint8_t>(design_->switch_allocator_iterations)};
    }
  }
  if (design_->priority != Priority::none) {
    priority_marks_ = setup.array<std::uint64_t>(plan.lanes * plan.planes.channels).data();
  }
  if (design_->shares) {
    debts_ = setup.array<Shares::Debt>(plan.lanes * plan.planes.ports * design_->classes()).data();
  }
}

void ListedSwitch::note_packet(std::uint32_t input, const Packet& packet) const {
  if (priority_marks_ != nullptr) {
    priority_marks_[input] = priority_mark(*design_, packet);
  }
}

void ListedSwitch::allocate(const TileChannels::Context& context, const TileChannels& channels,
                            GateOutputs& gates) const {
  const PlaneMap& map = context.state.plan->planes;
  if (design_->switch_allocator == AllocatorKind::input_first && size_ == map.ports &&
      priority_marks_ == nullptr && !map.extras.trees && !map.extras.speculation &&
      !design_->shared_buffer) {
    Round<true> round(*this, context, channels, gates.crossings);
    round.bid(gates.bidding, false);
    round.settle();
    return;
  }
  Round<false> round(*this, context, channels, gates.crossings);
  round.bid(gates.speculating, true);
  round.bid(gates.bidding, false);
  round.settle();
}

}  // namespace flitloom::detail
