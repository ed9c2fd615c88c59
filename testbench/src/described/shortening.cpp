// The search is Zeller and Hildebrandt's, from "Simplifying and Isolating Failure-Inducing Input".
#include <algorithm>
#include <flitloom/testbench/described/detail/shortening.hpp>
#include <span>
#include <utility>

namespace flitloom::detail {
namespace {

/// As a packet list would, it goes on only while a packet is under way.
void step_through(DescribedBench& bench, const std::vector<Stimulus>& packets, NodeId nodes,
                  Cycle last_cycle) {
  std::vector<std::deque<Stimulus>> queues(nodes);
  std::size_t next = 0;
  std::size_t queued = 0;
  while (!bench.failure && bench.now() <= last_cycle &&
         (next < packets.size() || queued + bench.held_packets > 0 ||
          bench.scoreboard().owes_credits() || bench.now() == 0)) {
    for (; next < packets.size() && packets[next].cycle <= bench.now(); ++next, ++queued) {
      queues[packets[next].source].push_back(packets[next]);
    }
    for (NodeId node = 0; queued > 0 && node < nodes; ++node) {
      if (!queues[node].empty() && bench.is_free(node)) {
        const Stimulus& own = queues[node].front();
        bench.offer({.generated = own.cycle,
                     .source = node,
                     .destination = own.destination,
                     .flits = own.flits});
        queues[node].pop_front();
        --queued;
      }
    }
    bench.step();
  }
}

/// Goes on until a little after the failure was first seen.
void replay(DescribedBench& bench, const DescribedSetting& setting,
            const std::vector<Stimulus>& packets, const DescribedFailure& failure) {
  try {
    step_through(bench, packets, setting.topology->nodes(),
                 failure.cycle + 4 * setting.network->description.rules.patience_cycles);
  } catch (const DescriptionError&) {
    bench.failure.reset();
  }
}

class Shortener {
 public:
  Shortener(const DescribedSetting& setting, const DescribedFailure& failure)
      : setting_(setting),
        failure_(failure),
        cycles_left_(3 * failure.cycle + most_router_cycles / setting.topology->routers()) {}

  /// Keeps the packets if they fail in the same way at the same router.
  bool attempt(std::vector<Stimulus> packets) {
    if (cycles_left_ == 0) {
      return false;
    }
    DescribedBench bench(setting_, true);
    replay(bench, setting_, packets, failure_);
    cycles_left_ -= std::min(cycles_left_, bench.now() + cycles_of_a_start);
    if (!bench.failure || bench.failure->fault.kind != failure_.fault.kind ||
        bench.failure->fault.copy != failure_.fault.copy) {
      return false;
    }
    std::erase_if(packets, [&](const Stimulus& one) { return one.cycle > bench.failure->cycle; });
    best = {std::move(packets), bench.failure->cycle, bench.waves().text()};
    return true;
  }

  /// Most faults need only the last moments, which are also the quickest to try.
  void keep_the_end() {
    for (std::size_t count = 16; count < best.packets.size(); count *= 4) {
      if (attempt(from_cycle_0(
              {best.packets.end() - static_cast<std::ptrdiff_t>(count), best.packets.end()}))) {
        return;
      }
    }
  }

  /// The packets of most nodes never come near the fault.
  void remove_nodes() {
    for (const auto end : {&Stimulus::source, &Stimulus::destination}) {
      for (NodeId node = 0; node < setting_.topology->nodes() && cycles_left_ > 0; ++node) {
        std::vector<Stimulus> rest = best.packets;
        if (std::erase_if(rest, [&](const Stimulus& one) { return one.*end == node; }) > 0) {
          attempt(std::move(rest));
        }
      }
    }
  }

  void remove_parts() {
    for (std::size_t size = divide_up(best.packets.size(), 2); size > 0 && cycles_left_ > 0;
         size = size > 1 ? divide_up(size, 2) : 0) {
      for (std::size_t first = 0;
           first < best.packets.size() && size < best.packets.size() && cycles_left_ > 0;) {
        std::vector<Stimulus> rest = best.packets;
        rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(first),
                   rest.begin() + static_cast<std::ptrdiff_t>(std::min(first + size, rest.size())));
        first += attempt(std::move(rest)) ? 0 : size;
      }
    }
    attempt(from_cycle_0(best.packets));
  }

  void start_again() { cycles_left_ = 1; }

  ShortStimulus best{};

 private:
  static constexpr Cycle most_router_cycles = 2'000'000;
  static constexpr Cycle cycles_of_a_start = 50;

  static std::vector<Stimulus> from_cycle_0(std::vector<Stimulus> packets) {
    const Cycle first = packets.empty() ? 0 : packets.front().cycle;
    for (Stimulus& one : packets) {
      one.cycle -= first;
    }
    return packets;
  }

  const DescribedSetting& setting_;
  const DescribedFailure& failure_;
  Cycle cycles_left_;
};

}  // namespace

std::optional<ShortStimulus> shorten(DescribedSetting setting, const std::deque<Stimulus>& stimuli,
                                     const DescribedFailure& failure) {
  constexpr Cycle shown_cycles = 1024;
  constexpr RouterId most_shown_routers = 64;
  setting.traced_routers.clear();
  Shortener shortener(setting, failure);
  if (!shortener.attempt({stimuli.begin(), stimuli.end()})) {
    return std::nullopt;
  }
  shortener.keep_the_end();
  shortener.remove_nodes();
  // Fewer packets have other payloads, so a further round may drop what the last one needed.
  for (std::size_t before = 0;
       std::exchange(before, shortener.best.packets.size()) != shortener.best.packets.size();) {
    shortener.remove_parts();
  }

  setting.traced_routers = {failure.fault.copy};
  const bool has_no_place =
      setting.network->description.whole_network || failure.fault.kind == "standstill";
  for (RouterId router = 0;
       has_no_place && router < std::min(setting.topology->routers(), most_shown_routers);
       ++router) {
    setting.traced_routers.insert(router);
  }
  setting.first_traced_cycle =
      shortener.best.failing_cycle - std::min(shortener.best.failing_cycle, shown_cycles - 1);
  setting.traced_cycles = shown_cycles;
  shortener.start_again();
  shortener.attempt(shortener.best.packets);
  return shortener.best;
}

std::string inner_waves(DescribedSetting setting, const ShortStimulus& shortened,
                        const DescribedFailure& failure, const std::function<void()>& announce) {
  constexpr Cycle shown_cycles = 2000;
  setting.traced_routers.clear();
  setting.network = std::make_shared<DescribedNetwork>(*setting.network);
  setting.network->probes = Probes::fst;
  setting.network->libraries.clear();
  setting.network->build(announce);
  DescribedBench bench(setting, true);
  bench.wires().begin_waves(
      failure.fault.copy,
      shortened.failing_cycle - std::min(shortened.failing_cycle, shown_cycles));
  replay(bench, setting, shortened.packets, failure);
  return bench.failure && bench.failure->fault.kind == failure.fault.kind
             ? bench.wires().finish_waves()
             : "";
}

std::vector<DisturbanceRow> exposing_disturbances(const DescribedSetting& setting,
                                                  const std::deque<Stimulus>& stimuli,
                                                  const ShortStimulus& shortened,
                                                  const DescribedFailure& failure) {
  const auto passes_without = [&](std::span<const DisturbanceRow> rows) {
    DescribedSetting calmer = setting;
    calmer.traced_routers.clear();
    for (const DisturbanceRow& row : rows) {
      calmer.disturbances.*row.is_on = false;
    }
    const auto passes = [&](const std::vector<Stimulus>& packets) {
      DescribedBench bench(calmer, true);
      replay(bench, calmer, packets, failure);
      return !bench.failure || bench.failure->fault.kind != failure.fault.kind;
    };
    return passes(shortened.packets) && passes({stimuli.begin(), stimuli.end()});
  };
  std::vector<DisturbanceRow> active;
  std::ranges::copy_if(disturbance_rows, std::back_inserter(active),
                       [&](const DisturbanceRow& row) { return setting.disturbances.*row.is_on; });
  if (active.empty() || !passes_without(active)) {
    return {};
  }
  std::vector<DisturbanceRow> needed;
  std::ranges::copy_if(active, std::back_inserter(needed), [&](const DisturbanceRow& row) {
    return passes_without({&row, 1});
  });
  return needed.empty() ? active : needed;
}

}  // namespace flitloom::detail
