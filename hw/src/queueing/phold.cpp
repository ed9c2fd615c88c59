#include <flitloom/hw/queueing/phold.hpp>

namespace flitloom {

Tick detail::PholdState::react(Reaction& reaction) {
  const auto send = [&](Address to) {
    const double ticks = random.exponential(design->mean_ticks);
    station.send(reaction, to, {}, static_cast<Tick>(static_cast<std::int64_t>(2 * ticks + 1) / 2));
  };
  for (; unborn > 0; --unborn) {
    send(station.address());
  }
  station.for_each_received(reaction, [&](Address from, PholdEvent /*unused*/) {
    reaction.record(totals, PholdTotals::Sample{from, station.address(), reaction.now()});
    send(random.chance(design->remote) ? random.below(design->processes) : station.address());
  });
  return never;
}

template void detail::sweep_states<detail::PholdState>(ReactionContext&, const Sweep&);

detail::PholdState PholdProcess::initial_state(Setup& setup) const {
  return {{setup, terminal}, setup.random(), setup.recorder(totals_), &design_, design_.events};
}

}  // namespace flitloom
