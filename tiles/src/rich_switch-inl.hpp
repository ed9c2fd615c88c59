// The switch of routers with speculation, priorities or speed-ups, on planes.
#if defined(FLITLOOM_TILE_RICH_SWITCH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FLITLOOM_TILE_RICH_SWITCH_INL
#undef FLITLOOM_TILE_RICH_SWITCH_INL
#else
#define FLITLOOM_TILE_RICH_SWITCH_INL
#endif

#include "switch_allocators-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace flitloom::detail::HWY_NAMESPACE {

/// Channel c of a port uses that port's switch input c modulo the input speed-up, and port p uses
/// an output's switch output p modulo the output speed-up. Bids rank by their priority, and all
/// speculative ones below the rest.
class RichSwitch {
 public:
  HWY_INLINE RichSwitch(const PlaneMap& map, Planes column, Planes scratch)
      : map_(map),
        planes_(column),
        input_speedup_(map.extras.input_speedup),
        output_speedup_(map.extras.output_speedup),
        outputs_(map.ports * output_speedup_),
        urgencies_(map.extras.urgencies()),
        scratch_(scratch),
        urgent_(scratch.from((urgencies_ + 3) * map.switch_pairs)) {}

  [[nodiscard]] HWY_INLINE Matrix requests() const { return matrix(2); }

  /// Adds the speculative bids to `ready`, and makes the requests of each rank.
  HWY_INLINE void request(Planes ready) const {
    const unsigned priorities = map_.extras.priorities;
    const bool speculation = map_.extras.speculation;
    for (unsigned channel = 0; channel < map_.channels; ++channel) {
      const Planes above = planes_.from(map_.input(channel) + map_.priority);
      const Planes ranks = urgent_.from(channel, map_.channels);
      const Bits sure = ready[channel];
      const Bits hopeful = speculation ? planes_[map_.speculating + channel] : no_bits();
      unsigned rank = 0;
      for (; speculation && rank < priorities; ++rank) {
        ranks.set(rank, rank + 1 < priorities ? sure | (hopeful & above[rank]) : sure);
      }
      for (unsigned priority = 0; rank < urgencies_; ++rank, ++priority) {
        ranks.set(rank, sure & above[priority]);
      }
      ready.set(channel, sure | hopeful);
    }
    for (unsigned rank = 0; rank <= urgencies_; ++rank) {
      gather(rank == 0 ? ready : urgent_.from((rank - 1) * map_.channels), matrix(2 + rank));
    }
  }

  /// Sets `winners` for the channels whose flit will cross.
  HWY_INLINE void allocate(const VcDesign& design, Planes ready, Planes winners) const {
    // iSLIP heeds ranks only between the bids for one path.
    allocate_switch(design, {map_.ports * input_speedup_, outputs_, planes_.from(map_.output_turns),
                             planes_.from(map_.input_turns),
                             design.switch_allocator == AllocatorKind::islip ? 0 : urgencies_,
                             requests(), matrix(0), matrix(1)});
    for_each_input([&](unsigned input, unsigned first, unsigned count, unsigned group) {
      const Planes grants = matrix(0).of_input(input).from(group, output_speedup_);
      const Planes own = winners.from(first, input_speedup_);
      for (unsigned index = 0; index < count; ++index) {
        const unsigned channel = first + index * input_speedup_;
        own.set(index, ready[channel] & any_of_both(wanted(channel), grants, map_.ports));
      }
      for (unsigned rank = 0; rank < urgencies_; ++rank) {
        prefer(own, urgent_.from(rank * map_.channels + first, input_speedup_), count);
      }
      const Arbiter arbiter(planes_.from(map_.vc_turns + first, input_speedup_), count);
      arbiter.pass(own, arbiter.pick(own, own));
    });
    // A grant lapses if its packet got no channel, or one without a credit.
    for (unsigned channel = 0; map_.extras.speculation && channel < map_.channels; ++channel) {
      const Planes input = planes_.from(map_.input(channel));
      winners.set(channel, except(winners[channel] & input[map_.active], input[PlaneMap::starved]));
    }
  }

  /// Writes the flits' rows of a frame.
  HWY_INLINE void leave_outputs(Planes winners, Planes frame) const {
    const Planes taken = scratch_;  // By channel: where it sends to the output at hand.
    const Planes rows = taken.from(map_.channels);
    for (unsigned output = 0; output < map_.ports; ++output) {
      const Planes sent = frame.from(output * map_.vcs);
      for (unsigned group = 0; group < output_speedup_; ++group) {
        const Planes own = group == 0 ? sent : rows;
        Bits any = no_bits();
        for_each_channel_of(group, [&](unsigned channel) {
          taken.set(channel, winners[channel] & wanted(channel)[output]);
          any = any | taken[channel];
        });
        own.set(0, any);
        for (unsigned digit = 0; digit < map_.vc_digits; ++digit) {
          Bits set = no_bits();
          for_each_channel_of(group, [&](unsigned channel) {
            set = set | (taken[channel] & planes_[map_.input(channel) + map_.output_vc + digit]);
          });
          decode(own, map_.vcs, digit, set);
        }
        for (unsigned vc = 0; group > 0 && vc < map_.vcs; ++vc) {
          sent.set(vc, sent[vc] | own[vc]);
        }
      }
    }
  }

  /// Clears what a packet that got no channel has written into the planes.
  HWY_INLINE void end_speculation() const {
    for (unsigned channel = 0; map_.extras.speculation && channel < map_.channels; ++channel) {
      const Planes input = planes_.from(map_.input(channel));
      const Bits failed = except(take(planes_, map_.speculating + channel), input[map_.active]);
      for (unsigned plane = map_.output_port; !is_empty(failed) && plane < map_.input_planes;
           ++plane) {
        input.set(plane, except(input[plane], failed));
      }
    }
  }

 private:
  [[nodiscard]] HWY_INLINE Matrix matrix(unsigned index) const {
    return {scratch_.from(index * map_.switch_pairs), outputs_};
  }

  [[nodiscard]] HWY_INLINE Planes wanted(unsigned channel) const {
    return planes_.from(map_.input(channel) + map_.output_port);
  }

  /// Calls `visit(input, first_channel, channels, group)` for each input of the switch. `group` is
  /// which of each port's switch outputs it uses.
  template <class Visit>
  HWY_INLINE void for_each_input(Visit visit) const {
    const unsigned least = map_.vcs / input_speedup_;
    const unsigned longer = map_.vcs % input_speedup_;
    for (unsigned port = 0, input = 0, group = 0; port < map_.ports; ++port) {
      for (unsigned part = 0; part < input_speedup_; ++part) {
        visit(input++, port * map_.vcs + part, least + (part < longer ? 1 : 0), group);
      }
      group = group + 1 < output_speedup_ ? group + 1 : 0;
    }
  }

  template <class Visit>
  HWY_INLINE void for_each_channel_of(unsigned group, Visit visit) const {
    const unsigned run = output_speedup_ == 1 ? map_.channels : map_.vcs;
    for (unsigned first = group * run; first < map_.channels; first += output_speedup_ * run) {
      for (unsigned channel = first; channel < first + run; ++channel) {
        visit(channel);
      }
    }
  }

  /// The requests that some channels' bids amount to.
  HWY_INLINE void gather(Planes bids, const Matrix& requests) const {
    for_each_input([&](unsigned input, unsigned first, unsigned count, unsigned group) {
      const Planes row = requests.of_input(input);
      for (unsigned output = 0; output_speedup_ > 1 && output < outputs_; ++output) {
        row.set(output, no_bits());
      }
      for (unsigned port = 0; port < map_.ports; ++port) {
        row.set(port * output_speedup_ + group,
                any_of_both(bids.from(first, input_speedup_),
                            wanted(first).from(port, input_speedup_ * map_.input_planes), count));
      }
    });
  }

  const PlaneMap& map_;
  Planes planes_;
  unsigned input_speedup_;
  unsigned output_speedup_;
  unsigned outputs_;
  unsigned urgencies_;
  Planes scratch_;  // The grants, a spare matrix, and the requests of each rank.
  Planes urgent_;   // By rank and channel: the bids above that rank.
};

}  // namespace flitloom::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
