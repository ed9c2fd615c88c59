// One cycle of the buffers, credits and switches of the routers in one vector.
#if defined(FLITLOOM_TILE_COLUMN_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FLITLOOM_TILE_COLUMN_INL
#undef FLITLOOM_TILE_COLUMN_INL
#else
#define FLITLOOM_TILE_COLUMN_INL
#endif

#include "counters-inl.hpp"
#include "lists-inl.hpp"
#include "logic.hpp"
#include "rich_switch-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace flitloom::detail::HWY_NAMESPACE {

/// No branch in it depends on what one router does.
class Column {
 public:
  HWY_INLINE Column(TileState& state, const PlaneMap& map, GateOutputs& outputs, unsigned index)
      : state_(state),
        plan_(*state.plan),
        outputs_(outputs),
        map_(map),
        first_word_(index * plane_words),
        row_words_(plan_.row_words),
        planes_(state.planes + std::size_t{first_word_} * map_.column_planes),
        scratch_(outputs.scratch) {}

  HWY_INLINE void listen() const {
    list(plan_.credits_to_nodes, outputs_.node_credits, false);
    list(plan_.flits_to_nodes, outputs_.node_flits);
  }

  HWY_INLINE void receive(BitCount& flits) const {
    const Planes arrivals = planes_.from(map_.arrivals);
    const Planes last = frame_before(1);
    const Planes waiting = scratch_;
    const Planes turned = waiting.from(map_.channels);
    follow_shifts(arrivals);
    for (unsigned port = 0, channel = 0; port < map_.ports; ++port) {
      Bits any = no_bits();
      for (const unsigned end = channel + map_.vcs; channel < end; ++channel) {
        const Bits flit = take(arrivals, channel);
        any = any | flit;
        waiting.set(channel, count_flits(map_, planes_.from(map_.input(channel)), flit,
                                         last[map_.channels + channel]));
        turned.set(channel, count_credits(map_, planes_.from(map_.output(channel)),
                                          arrivals.from(map_.channels + channel, map_.channels),
                                          last[channel]));
      }
      flits.add(any);
      count(planes_.from(map_.occupancy), map_.occupancy_digits, any, no_bits());
    }
    list(waiting, map_.channels, outputs_.waiting, outputs_.waiting_in_order);
    list(turned, map_.channels, outputs_.turned, false);
  }

  /// Whether some buffer holds exactly so many flits, if none holds more.
  [[nodiscard]] HWY_INLINE bool reaches(unsigned flits) const {
    Bits any = no_bits();
    for (unsigned channel = 0; channel < map_.channels; ++channel) {
      any = any | holds(planes_.from(map_.input(channel)), flits);
    }
    return !is_empty(any);
  }

  template <bool Rich>
  HWY_INLINE void cross(BitCount& flits) const {
    const unsigned pairs = map_.ports * map_.ports;
    const Planes ready = scratch_;
    const Planes tails = ready.from(map_.channels);
    const Planes leaving_vcs = tails.from(map_.channels);
    const Planes unstored = leaving_vcs.from(map_.vc_digits * map_.ports);
    const Planes spare = unstored.from(map_.decision_planes);
    Decision decision = decision_at(map_.switch_cycles > 1 ? stored(state_.decision) : unstored);
    find_ready(decision, ready);
    if constexpr (Rich) {
      const RichSwitch crossbar(map_, planes_, spare);
      crossbar.request(ready);
      close_outputs(crossbar.requests(), map_.extras.input_speedup, map_.extras.output_speedup);
      crossbar.allocate(plan_.network.design, ready, decision.winners);
    } else if (map_.vcs == 1) {
      // An output has one holder and an input one packet, so every bid wins.
      request_outputs(ready, decision.grants);
      close_outputs(decision.grants, 1, 1);
      for (unsigned port = 0; port < map_.ports; ++port) {
        decision.winners.set(port, any_of(decision.grants.of_input(port), map_.ports));
      }
    } else {
      const Matrix requests{spare, map_.ports};
      request_outputs(ready, requests);
      close_outputs(requests, 1, 1);
      allocate_switch(plan_.network.design, {map_.ports,
                                             map_.ports,
                                             planes_.from(map_.output_turns),
                                             planes_.from(map_.input_turns),
                                             0,
                                             requests,
                                             decision.grants,
                                             {spare.from(pairs), map_.ports}});
      choose_channels(ready, decision);
    }
    if (map_.switch_cycles > 1) {
      decision = decision_at(stored((state_.decision + 1) % map_.switch_cycles));
      end_bids(decision);
    }
    if constexpr (Rich) {
      const RichSwitch crossbar(map_, planes_, spare);
      if (map_.extras.output_speedup > 1) {
        list_crossings(decision.winners, spare);
      }
      crossbar.leave_outputs(decision.winners, frame_before(0));
      crossbar.end_speculation();
      leave_inputs(decision.winners, tails, flits);
    } else {
      note_leaving_vcs(decision, leaving_vcs);
      leave_inputs(decision.winners, tails, flits);
      leave_outputs(decision, leaving_vcs);
    }
    finish(tails);
  }

 private:
  HWY_INLINE void finish(Planes tails) const {
    if (map_.extras.trees) {
      join_trees();
    }
    list(tails, map_.channels, outputs_.tails, false);
    list(plan_.events, outputs_.sent, false);
    if (map_.extras.slow_links) {
      list(plan_.slow_flits, outputs_.slow);
    }
    if (map_.occupancy_digits > 0) {
      accumulate(planes_.from(map_.occupied_cycles), planes_.from(map_.occupancy),
                 map_.occupancy_digits);
    }
  }

  /// What switch allocation has decided in one cycle.
  struct Decision {
    Matrix grants;
    Planes winners;  ///< By input channel.
    Planes bidders;  ///< Likewise; only in a switch of several cycles.
  };

  [[nodiscard]] HWY_INLINE Decision decision_at(Planes first) const {
    const Planes winners = first.from(map_.ports * map_.ports);
    return {{first, map_.ports}, winners, winners.from(map_.channels)};
  }

  [[nodiscard]] HWY_INLINE Planes stored(unsigned decision) const {
    return planes_.from(map_.decisions + decision * map_.decision_planes);
  }

  [[nodiscard]] HWY_INLINE Planes frame_before(unsigned cycles) const {
    return Planes(state_.frame_before(cycles) + first_word_, row_words_);
  }

  /// One of an input port's planes, for each of its channels.
  [[nodiscard]] HWY_INLINE Planes of_channels(unsigned port, unsigned plane) const {
    return planes_.from(map_.input(port * map_.vcs) + plane, map_.input_planes);
  }

  [[nodiscard]] HWY_INLINE Bits mask(const std::vector<std::uint64_t>& masks,
                                     std::size_t index) const {
    return hn::LoadU(Tag(), masks.data() + index * row_words_ + first_word_);
  }

  HWY_INLINE void list(Planes planes, unsigned count, EventList& events,
                       bool in_order = true) const {
    events.last = (in_order ? list_bits : list_bits_in_any_order)(
        planes.words(0), count, lowest_bit(plane_words), event_of(0, first_word_ * word_bits),
        events.last);
  }

  HWY_INLINE void list(const TilePlan::Taps& taps, EventList& events, bool in_order = true) const {
    for (std::size_t index = 0, count = taps.rows.size(); index < count; ++index) {
      const TilePlan::Tap tap = taps.rows[index];
      const Planes rows = frame_before(tap.latency_cycles).from(tap.row);
      const Bits senders = mask(taps.masks, index);
      for (unsigned vc = 0; vc < map_.vcs; ++vc) {
        scratch_.set(index * map_.vcs + vc, rows[vc] & senders);
      }
    }
    list(scratch_, static_cast<unsigned>(taps.names.size()), events, in_order);
  }

  /// A receiver's bit is the sender's, some words and some bits further along an earlier frame.
  HWY_INLINE void follow_shifts(Planes arrivals) const {
    for (std::size_t index = 0, count = plan_.shifts.size(); index < count; ++index) {
      const TilePlan::Shift shift = plan_.shifts[index];
      const Bits receivers = mask(plan_.shift_masks, index);
      const int bits = shift.sender_offset & 63;
      const std::uint64_t* sent =
          frame_before(shift.latency_cycles).words(shift.from_row) + (shift.sender_offset >> 6);
      for (unsigned row = shift.to_row; row < shift.to_row + map_.vcs; ++row, sent += row_words_) {
        arrivals.set(row, arrivals[row] | (shifted(Tag(), sent, bits) & receivers));
      }
    }
  }

  /// A channel has one bid in the switch at a time, and one without a credit waits that out too.
  HWY_INLINE void find_ready(const Decision& decision, Planes ready) const {
    for (unsigned channel = 0; channel < map_.channels; ++channel) {
      const Planes input = planes_.from(map_.input(channel));
      Bits bids = input[PlaneMap::filled] & input[map_.active];
      if (map_.switch_cycles > 1) {
        bids = except(bids, input[PlaneMap::switching]);
        input.set(PlaneMap::switching, input[PlaneMap::switching] | bids);
        decision.bidders.set(channel, bids);
      }
      if (map_.extras.allocates_first()) {
        bids = except(bids, take(planes_, map_.fresh + channel));
      }
      ready.set(channel, except(bids, input[PlaneMap::starved]));
    }
  }

  HWY_INLINE void end_bids(const Decision& decision) const {
    const Planes switching = of_channels(0, PlaneMap::switching);
    for (unsigned channel = 0; channel < map_.channels; ++channel) {
      switching.set(channel, except(switching[channel], decision.bidders[channel]));
    }
  }

  HWY_INLINE void request_outputs(Planes ready, const Matrix& requests) const {
    for (unsigned port = 0; port < map_.ports; ++port) {
      for (unsigned output = 0; output < map_.ports; ++output) {
        requests.of_input(port).set(
            output, any_of_both(ready.from(port * map_.vcs),
                                of_channels(port, map_.output_port + output), map_.vcs));
      }
    }
  }

  /// Drops the requests for an output whose link is busy, or that a tree has in this cycle.
  HWY_INLINE void close_outputs(const Matrix& requests, unsigned input_speedup,
                                unsigned output_speedup) const {
    const bool trees = map_.extras.trees && outputs_.trees_have_sent;
    for (unsigned port = 0; (trees || map_.extras.slow_links) && port < map_.ports; ++port) {
      const Bits taken = trees ? take(planes_, map_.taken + port) : no_bits();
      const Bits closed = map_.extras.slow_links ? taken | planes_[map_.paused + port] : taken;
      if (is_empty(closed)) {
        continue;
      }
      Bits wanted = no_bits();
      for (unsigned output = 0; output < output_speedup; ++output) {
        const Planes bids = requests.of_output(port * output_speedup + output);
        for (unsigned input = 0; input < map_.ports * input_speedup; ++input) {
          wanted = wanted | bids[input];
          bids.set(input, except(bids[input], closed));
        }
      }
      if (trees) {
        planes_.set(map_.owed + port, planes_[map_.owed + port] | (wanted & taken));
      }
    }
  }

  /// An input's channels that want the output which it was granted take turns.
  HWY_INLINE void choose_channels(Planes ready, const Decision& decision) const {
    for (unsigned port = 0; port < map_.ports; ++port) {
      const unsigned first = port * map_.vcs;
      for (unsigned channel = first; channel < first + map_.vcs; ++channel) {
        const Planes wanted = planes_.from(map_.input(channel) + map_.output_port);
        decision.winners.set(
            channel,
            ready[channel] & any_of_both(wanted, decision.grants.of_input(port), map_.ports));
      }
      const Planes winners = decision.winners.from(first);
      const Arbiter arbiter(planes_.from(map_.vc_turns + first), map_.vcs);
      arbiter.pass(winners, arbiter.pick(winners, winners));
    }
  }

  /// For each digit and input port, that of the output channel of the flit that leaves.
  HWY_INLINE void note_leaving_vcs(const Decision& decision, Planes leaving_vcs) const {
    for (unsigned port = 0; port < map_.ports; ++port) {
      for (unsigned digit = 0; digit < map_.vc_digits; ++digit) {
        leaving_vcs.set(digit * map_.ports + port,
                        any_of_both(decision.winners.from(port * map_.vcs),
                                    of_channels(port, map_.output_vc + digit), map_.vcs));
      }
    }
  }

  HWY_INLINE void count_leaving(Bits left, BitCount& flits) const {
    flits.add(left);
    count(planes_.from(map_.occupancy), map_.occupancy_digits, no_bits(), left);
  }

  /// Sends the credits.
  HWY_INLINE void leave_inputs(Planes winners, Planes tails, BitCount& flits) const {
    const Planes credits = frame_before(0).from(map_.channels);
    const bool one_at_a_time = map_.extras.input_speedup == 1;
    for (unsigned port = 0, channel = 0; port < map_.ports; ++port) {
      Bits any = no_bits();
      for (const unsigned end = channel + map_.vcs; channel < end; ++channel) {
        const Bits left = winners[channel];
        tails.set(channel, count_to_tail(map_, planes_.from(map_.input(channel)), left));
        credits.set(channel, left);
        any = any | left;
        if (!one_at_a_time) {
          count_leaving(left, flits);
        }
      }
      if (one_at_a_time) {
        count_leaving(any, flits);
      }
    }
  }

  /// Sends the flits.
  HWY_INLINE void leave_outputs(const Decision& decision, Planes leaving_vcs) const {
    for (unsigned port = 0; port < map_.ports; ++port) {
      const Planes grants = decision.grants.of_output(port);
      const Planes rows = frame_before(0).from(port * map_.vcs);
      rows.set(0, any_of(grants, map_.ports));
      for (unsigned digit = 0; digit < map_.vc_digits; ++digit) {
        decode(rows, map_.vcs, digit,
               any_of_both(grants, leaving_vcs.from(digit * map_.ports), map_.ports));
      }
    }
  }

  /// Flits queue for their link in the order of the bids, of which the speculative come first.
  HWY_INLINE void list_crossings(Planes winners, Planes spare) const {
    const Planes speculating = planes_.from(map_.speculating);
    for (unsigned channel = 0; map_.extras.speculation && channel < map_.channels; ++channel) {
      spare.set(channel, winners[channel] & speculating[channel]);
      spare.set(map_.channels + channel, except(winners[channel], speculating[channel]));
    }
    if (map_.extras.speculation) {
      list(spare, map_.channels, outputs_.crossings);
    }
    list(map_.extras.speculation ? spare.from(map_.channels) : winners, map_.channels,
         outputs_.crossings);
  }

  /// Adds what the trees send to the frame.
  HWY_INLINE void join_trees() const {
    const Planes frame = frame_before(0);
    for (unsigned port = 0; port < map_.ports; ++port) {
      planes_.set(map_.owed + port,
                  except(planes_[map_.owed + port], any_of(frame.from(port * map_.vcs), map_.vcs)));
    }
    if (!outputs_.trees_have_sent) {
      return;
    }
    for (unsigned row = map_.channels; map_.occupancy_digits > 0 && row < 2 * map_.channels;
         ++row) {
      count(planes_.from(map_.occupancy), map_.occupancy_digits, no_bits(),
            planes_[map_.tree_signals + row]);
    }
    const Planes signals = planes_.from(map_.tree_signals);
    for (unsigned row = 0; row < 2 * map_.channels; ++row) {
      frame.set(row, frame[row] | take(signals, row));
    }
  }

  TileState& state_;
  const TilePlan& plan_;
  GateOutputs& outputs_;
  const PlaneMap map_;  // A copy, which no store of a vector can be thought to change.
  unsigned first_word_;
  std::size_t row_words_;
  Planes planes_;
  Planes scratch_;
};

}  // namespace flitloom::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
