#include "trees.hpp"

#include "hops.hpp"

namespace flitloom::detail {

/// The `Router` of a TreeSwitch. The gates count what it sends and frees in the next cycle, as they
/// do for the router's own switch.
class TileTrees::View {
 public:
  View(TileTrees& trees, Context& context, unsigned lane)
      : context_(context),
        tile_(context.tile),
        channels_(context.channels),
        plan_(*tile_.state.plan),
        map_(plan_.planes),
        sums_(trees.sums_[lane]),
        bits_(tile_.state.lane(lane)),
        lane_(lane) {}

  [[nodiscard]] Cycle now() const { return tile_.now; }
  [[nodiscard]] const VcDesign& design() const { return plan_.network.design; }
  [[nodiscard]] bool holds_more(unsigned input, unsigned flits) const {
    return flits == 0 ? bits_.get(map_.input(input, PlaneMap::filled)) != 0
                      : tile_.state.level(bits_, input) > flits;
  }
  [[nodiscard]] bool leads_to_router(unsigned port) const {
    return channels_.output(lane_, port).hops != 0;
  }
  [[nodiscard]] std::uint32_t link_cycles(unsigned port) const {
    return channels_.output(lane_, port).link_cycles;
  }
  [[nodiscard]] std::uint64_t available(unsigned port, std::uint64_t vcs, unsigned credits) const {
    return channels_.available(tile_.state, lane_, port, vcs, credits);
  }

  void hold_vc(unsigned port, unsigned vc) const { channels_.hold_for_tree(lane_, port, vc); }
  void release_vc(unsigned port, unsigned vc) const { channels_.free_vc(tile_, lane_, port, vc); }

  void send_header(unsigned port, unsigned vc, const Packet& packet, std::uint32_t cycles) const {
    const PacketId copy = tile_.pool.take();
    tile_.pool[copy].header = {packet, cycles};
    channels_.pass_on(tile_.pool, tile_.transit, channels_.output(lane_, port), vc, copy);
  }

  [[nodiscard, gnu::always_inline]] bool try_to_send(unsigned port, unsigned vc,
                                                     bool is_tail) const {
    const TileChannels::Output& output = channels_.output(lane_, port);
    if ((output.exhausted_vcs & bit(vc)) != 0 || bits_.get(map_.taken + port) != 0 ||
        !channels_.has_shared_slot(tile_.state, lane_, port, vc) ||
        (map_.extras.slow_links && !tile_.slow_links->is_free(lane_, port, now()))) {
      return false;
    }
    if (bits_.get(map_.owed + port) != 0) {
      bits_.clear(map_.owed + port);
      return false;
    }
    bits_.set(map_.taken + port);
    bits_.set(map_.tree_signals + port * map_.vcs + vc);
    context_.sent = true;
    channels_.count_tree_flit(lane_, port, vc);
    if (map_.extras.slow_links && map_.extras.listed) {
      tile_.slow_links->spend(lane_, port, now());
    }
    const unsigned wait =
        context_.queues != nullptr ? context_.queues->send(tile_, lane_, port, vc) : 0;
    if (tile_.hops != nullptr) [[unlikely]] {
      hops().flit_leaves(port * map_.vcs + vc, is_tail, wait);
    }
    if (is_tail && output.delivers != 0) {
      channels_.deliver(tile_, output.next_queue + vc, wait);
    }
    return true;
  }

  void free_flit(unsigned input, bool is_tail) const {
    bits_.set(map_.tree_signals + map_.channels + input);
    context_.sent = true;
    --context_.buffered_flits;
    if (is_tail) {
      tile_.pool.release(tile_.pool.pop(channels_.queue(lane_ * map_.channels + input)));
      bits_.clear(map_.input(input, PlaneMap::parked));
    }
  }

  void hold_sum_flits(int change) const {
    sums_.flits += static_cast<std::uint64_t>(change);
    context_.buffered_flits += static_cast<std::uint64_t>(change);
  }

  void answer(unsigned port, const Answer& answer) const {
    tile_.transit.send_answer(plan_.target_of(lane_, map_.ports + port), answer);
  }

  [[nodiscard]] TreeHops hops() const { return tile_.hops->of_trees(*context_.reaction, lane_); }

 private:
  Context& context_;
  const TileChannels::Context& tile_;
  TileChannels& channels_;
  const TilePlan& plan_;
  const PlaneMap& map_;
  Sums& sums_;
  Lane bits_;
  unsigned lane_;
};

TileTrees::TileTrees(Setup& setup, const TilePlan& plan)
    : sums_(setup.array<Sums>(plan.lanes).data()),
      busy_(setup.array<std::uint64_t>(divide_up(plan.lanes, word_bits))) {
  switches_.reserve(plan.lanes);
  for (unsigned lane = 0; lane < plan.lanes; ++lane) {
    switches_.emplace_back(plan.subnetwork_of(lane).design);
  }
}

void TileTrees::hear(Context& context, Event where, const Answer& answer) {
  switches_[lane_of(where)].hear(View(*this, context, lane_of(where)), answer);
}

void TileTrees::admit(Context& context, EventList& waiting) {
  const TileChannels::Context& tile = context.tile;
  Event* kept = waiting.first;
  for (const Event head : waiting) {
    const unsigned lane = lane_of(head);
    const Header& header =
        tile.pool[context.channels.input(lane, row_of(head)).packets.first].header;
    if (!is_on_tree(header.packet)) {
      *kept++ = head;
      continue;
    }
    switches_[lane].admit(header, row_of(head), tile.now);
    tile.state.lane(lane).set(tile.state.plan->planes.input(row_of(head), PlaneMap::parked));
    busy_[lane / word_bits] |= bit(lane % word_bits);
  }
  waiting.last = kept;
}

void TileTrees::before_allocation(Context& context) {
  for (unsigned word = 0; word < busy_.size(); ++word) {
    for_each_bit(busy_[word], [&](unsigned place) {
      const unsigned lane = word * word_bits + place;
      switches_[lane].before_allocation(View(*this, context, lane));
    });
  }
}

void TileTrees::after_allocation(Context& context) {
  for (unsigned word = 0; word < busy_.size(); ++word) {
    for_each_bit(busy_[word], [&](unsigned place) {
      const unsigned lane = word * word_bits + place;
      switches_[lane].after_allocation(View(*this, context, lane));
      sums_[lane].flit_cycles += sums_[lane].flits;
      busy_[word] ^= switches_[lane].is_idle() ? bit(place) : 0;
    });
  }
}

}  // namespace flitloom::detail
