#include <flitloom/testbench/axi/detail/stimulus.hpp>
#include <flitloom/testbench/axi/detail/traffic.hpp>

#include "axi/shapes.hpp"

namespace flitloom::detail::axi {
namespace {

/// The requests of one episode, which has its own load, lengths, IDs and favoured target.
class RandomRequests {
 public:
  RandomRequests(Bench& bench, std::uint32_t seed)
      : bench_(bench), plan_(bench.plan), random_(seed, "requests") {
    for (const Range& range : plan_.ranges) {
      const bool is_mapped = range.target < plan_.targets();
      if (is_mapped || plan_.allows(Liberty::unmapped)) {
        (is_mapped ? mapped_ : gaps_).push_back(range);
      }
    }
    favourite_ = random_.below(static_cast<std::uint32_t>(mapped_.size()));
    // Neighbouring IDs, or IDs that differ only in their high bits.
    const unsigned shift =
        random_.below(2) * random_.below(static_cast<std::uint32_t>(std::bit_width(plan_.ids)));
    for (std::uint32_t first = static_cast<std::uint32_t>(random_.bits()),
                       count = pick({1U, 2U, 4U, 16U});
         count > 0; --count) {
      ids_.push_back(first + (count << shift % 32));
    }
    if (piles_up(seed)) {
      ids_.resize(1);
      load_ = 1;
      favoured_share_ = 0.9;
      longest_ = 1;
      most_open_ = plan_.outstanding;
    }
  }

  void step() {
    for (std::uint16_t manager = 0; manager < plan_.design.managers; ++manager) {
      if (random_.chance(load_)) {
        request(manager);
      }
    }
    bench_.step();
  }

 private:
  template <class T>
  T pick(std::initializer_list<T> choices) {
    return std::data(choices)[random_.below(static_cast<std::uint32_t>(choices.size()))];
  }

  /// Mostly in a few places, so that reads find what was written, and often at an edge.
  std::uint64_t address_in(const Range& range, std::uint64_t bytes) {
    const std::uint64_t last = range.last - range.first;
    const auto within = [&](std::uint64_t offset) {
      return last == never ? offset : offset % (last + 1);
    };
    const std::uint64_t near = random_.below(2 * page_bytes);
    switch (random_.below(8)) {
      case 0:
        return range.first;
      case 1:
        return range.last - within(random_.below(2) == 0 ? bytes - 1 : near);
      case 2:
        return range.first + within(random_.bits());
      case 3:
        return range.first + within((near | (page_bytes - 1)) - (bytes - 1) % page_bytes);
      default:
        // Two windows that differ in one bit show whether that bit is decoded.
        return range.first +
               within(pick<std::uint64_t>(
                          {0, window_,
                           window_ ^
                               bit(twin_bit_ % static_cast<unsigned>(std::bit_width(last | 1U)))}) ^
                      near % spread_);
    }
  }

  void request(std::uint16_t manager) {
    const Port& port = plan_.design.ports[manager];
    const bool writes = !port.has(ar) || (port.has(aw) && random_.chance(write_share_));
    if (bench_.open_bursts(manager, writes) >= most_open_) {
      return;
    }
    const auto any = [&](const std::vector<Range>& ranges) -> const Range& {
      return ranges[random_.below(static_cast<std::uint32_t>(ranges.size()))];
    };
    const Range& range = !gaps_.empty() && random_.chance(unmapped_share_) ? any(gaps_)
                         : random_.chance(favoured_share_)                 ? mapped_[favourite_]
                                                                           : any(mapped_);
    if (plan_.connects(manager, range.target, writes)) {
      // Long bursts take many cycles, so there are few of them.
      const bool is_long = long_bursts_ > 0 && random_.below(4) == 0;
      long_bursts_ -= is_long ? 1 : 0;
      const std::uint32_t beats =
          is_long ? std::min(17 + random_.below(360), 256U) : 1 + random_.below(longest_);
      const std::uint64_t bytes = std::max<std::uint64_t>(
          std::uint64_t{beats} * port.data_bytes >> random_.below(2) * narrowing_, 1);
      bench_.try_to_start(shape(plan_,
                                {manager, writes, address_in(range, bytes), bytes,
                                 ids_[random_.below(static_cast<std::uint32_t>(ids_.size()))]},
                                true, random_));
    }
  }

  Bench& bench_;
  const Plan& plan_;
  RandomStream random_;
  double load_ = pick({0.02, 0.1, 0.5, 1.0});
  double write_share_ = pick({0.1, 0.5, 0.5, 0.9});
  double favoured_share_ = pick({0.0, 0.0, 0.5, 0.95});
  double unmapped_share_ = pick({0.0, 0.02, 0.2});
  std::uint32_t longest_ = pick({1U, 1U, 2U, 4U, 4U, 8U, 16U, 16U});
  unsigned long_bursts_ = pick({0U, 0U, 1U, 4U});
  unsigned narrowing_ = pick({0U, 0U, 2U});
  std::uint64_t window_ = random_.bits();
  unsigned twin_bit_ = random_.below(1U << 16U);
  std::uint64_t spread_ = pick<std::uint64_t>({64, 1024, 2 * page_bytes});
  std::uint32_t most_open_ = std::min(plan_.outstanding, pick({2U, 8U, 16U, 16U, ~0U}));
  std::vector<Range> mapped_;
  std::vector<Range> gaps_;
  std::size_t favourite_ = 0;
  std::vector<std::uint32_t> ids_;
};

}  // namespace

std::uint32_t start_seed(const Plan& plan, bool is_random) {
  return is_random && plan.allows(Liberty::random_start)
             ? static_cast<std::uint32_t>(mix(plan.seed) >> 34U) + 1
             : 0;
}

// The second half has no reset, for the faults that take long to build up.
void drive_randomly(Bench& bench, Cycle cycles, const GoesOn& goes_on) {
  constexpr std::uint32_t least_cycles = 50;
  constexpr std::uint32_t most_further_cycles = 600;
  const Plan& plan = bench.plan;
  RandomStream random(plan.seed, "episodes");
  const bool has_own_traffic = plan.traffic->tasks || !plan.traffic->agents.empty();
  for (bool resets = true; !bench.fault && bench.rtl.cycle() < cycles && goes_on();) {
    const std::uint32_t seed = 1 + random.below(999'999);
    bench.begin(seed, resets);
    const Cycle length = least_cycles + random.below(most_further_cycles);
    const auto run = [&](auto source) {
      while (!bench.fault && bench.now() < length) {
        source.step();
      }
    };
    if (has_own_traffic && random.below(4) == 0) {
      run(Traffic(bench, seed, true));
    } else {
      run(RandomRequests(bench, seed));
    }
    resets = plan.allows(Liberty::resets) && bench.rtl.cycle() < cycles / 2 && random.below(2) == 0;
    if (!resets) {
      bench.drain();
    }
  }
}

void replay(Bench& bench, const Stimulus& stimulus, const GoesOn& goes_on) {
  constexpr Cycle asks_every = 1024;
  constexpr Cycle lingering_cycles = 16;
  bool is_stopped = false;
  const auto step = [&] {
    bench.step();
    is_stopped = bench.fault || (bench.now() % asks_every == 0 && !goes_on());
  };
  for (std::size_t index = 0; index < stimulus.size() && !is_stopped && !bench.fault; ++index) {
    const Episode& episode = stimulus[index];
    bench.begin(episode.seed, index == 0 || episode.reset_cycle != never);
    const Cycle end = index + 1 < stimulus.size() ? stimulus[index + 1].reset_cycle : never;
    for (auto next = episode.bursts.begin();
         !is_stopped && bench.now() < end &&
         (next != episode.bursts.end() || !bench.is_idle() || end != never);
         step()) {
      while (next != episode.bursts.end() && next->cycle <= bench.now() &&
             bench.has_room(next->manager, next->writes) && bench.try_to_start(*next)) {
        ++next;
      }
    }
  }
  for (Cycle cycle = 0; cycle < lingering_cycles && !is_stopped; ++cycle) {
    step();
  }
}

}  // namespace flitloom::detail::axi
