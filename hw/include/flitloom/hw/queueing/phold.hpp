// A process of PHOLD, the benchmark of parallel simulators: each event causes one later event.
#pragma once

#include <flitloom/kernel/component.hpp>
#include <flitloom/kernel/exchange.hpp>
#include <flitloom/kernel/statistics/digest.hpp>

namespace flitloom {

struct PholdEvent {};

struct PholdTotals {
  struct Sample {
    Address from;
    Address to;
    Tick time;
  };

  std::uint64_t events = 0;
  std::uint64_t remote_events = 0;
  Digest digest{};

  void add(const Sample& sample) {
    ++events;
    remote_events += sample.from != sample.to ? 1 : 0;
    digest.add({std::uint64_t{sample.from} << 32U | sample.to, sample.time});
  }
  void merge(const PholdTotals& other) {
    events += other.events;
    remote_events += other.remote_events;
    digest.merge(other.digest);
  }
};

/// An event's delay is the exchange's latency plus an exponential time.
struct PholdDesign {
  std::uint32_t processes = 2048;
  std::uint32_t events = 16;  ///< Of each process at first.
  double remote = 0.25;       ///< The chance that the receiver is drawn from all processes.
  double mean_ticks = 1000;
};

namespace detail {

struct alignas(cache_line_bytes) PholdState {
  Station<PholdEvent> station;
  RandomStream random;
  Recorder<PholdTotals> totals;
  const PholdDesign* design;
  std::uint32_t unborn;

  Tick react(Reaction& reaction);
};

// Instantiated beside react(), which is then inlined into it.
extern template void sweep_states<PholdState>(ReactionContext&, const Sweep&);

}  // namespace detail

class PholdProcess final : public Component<detail::PholdState> {
 public:
  Terminal<PholdEvent> terminal{"terminal"};

  /// The design and the tally must outlive the simulation.
  PholdProcess(const sc_core::sc_module_name& name, const PholdDesign& design,
               const Tally<PholdTotals>& totals)
      : Component(name), design_(design), totals_(totals) {}

 private:
  detail::PholdState initial_state(Setup& setup) const override;

  const PholdDesign& design_;
  const Tally<PholdTotals>& totals_;
};

}  // namespace flitloom
