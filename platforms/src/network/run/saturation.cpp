#include "network/run/saturation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <future>

namespace flitloom::detail {
namespace {

/// An overload of this share must never pass for a stable load.
constexpr double noticed_excess = 0.05;
/// The routing decisions that the search for an overloaded channel may take in any run.
constexpr double least_calls = 4e6;

bool has_steady_routes(const NetworkConfig& config) {
  return follows_routing(config) && config.plan->routing.failures.empty() && !has_agents(config);
}

double difference(std::uint64_t later, std::uint64_t earlier) {
  return static_cast<double>(later) - static_cast<double>(earlier);
}

/// The variance of the number of packets that a source generates, over its mean.
double dispersion(const Workload& workload, double packet_rate) {
  if (!workload.classes.empty()) {
    double most = 1;
    for (const Workload& one : workload.classes) {
      most = std::max(most, dispersion(one, one.packet_rate));
    }
    return most;
  }
  if (workload.process != Process::on_off) {
    return workload.trace ? workload.trace->dispersion : 1;
  }
  const double pausing = workload.pause_cycles / (workload.burst_cycles + workload.pause_cycles);
  return 1 + 2 * packet_rate * workload.pause_cycles * pausing;
}

}  // namespace

// A queue that is served exactly as fast as it is fed moves by about the square root of its n
// arrivals, and a stable one by less. An overloaded one grows in proportion to n.
class SaturationJudge::Evidence {
 public:
  Evidence(const Workload& workload, const Backlogs& first, const Backlogs& middle,
           const Backlogs& last)
      : last_(last.packets),
        dispersion_(dispersion(workload, static_cast<double>(last.packets.generated) /
                                             static_cast<double>(last.sources.size()) /
                                             static_cast<double>(std::max<Cycle>(last.cycle, 1)))) {
    for (std::size_t node = 0; node < last.sources.size(); ++node) {
      add_source(first.sources[node], middle.sources[node], last.sources[node]);
    }
  }

  /// Whether the packets that did not arrive are more than the noticed share, and than chance
  /// explains.
  [[nodiscard]] bool falls_short_since(const PacketCounts& first) const {
    const double offered = difference(last_.generated, first.generated);
    const double missing = offered - ended_since(first);
    return missing > noticed_excess * offered + 2 * chance(offered) &&
           missing > 4 * (chance(2 * turnover(first)) + few_packets);
  }

  /// Whether chance could hide a shortfall of the noticed share.
  [[nodiscard]] bool may_fall_short_since(const PacketCounts& first) const {
    const double offered = difference(last_.generated, first.generated);
    const double missing = offered - ended_since(first);
    return missing + 4 * chance(offered + turnover(first)) >= noticed_excess * offered;
  }

  [[nodiscard]] bool rejects_much_since(const PacketCounts& first) const {
    const double offered = difference(last_.generated, first.generated);
    return difference(last_.rejected, first.rejected) >
           noticed_excess * offered + 2 * std::sqrt(offered);
  }

  /// Whether so many were rejected that a longer run might find more than the noticed share.
  [[nodiscard]] bool may_reject_much_since(const PacketCounts& first) const {
    const double noticed = noticed_excess * difference(last_.generated, first.generated);
    const double rejected = difference(last_.rejected, first.rejected);
    return rejected > noticed / 2 + few_packets && rejected + 2 * std::sqrt(rejected) > noticed;
  }

  /// Whether most sources have nothing waiting.
  [[nodiscard]] bool has_idle_sources(std::size_t sources) const {
    return 4 * waiting_packets_ <= sources;
  }

  /// Whether all queues together have grown by more than chance explains.
  [[nodiscard]] bool grows_since(const PacketCounts& first) const {
    return under_way(last_) - under_way(first) >
           3 * chance(difference(last_.generated, first.generated) + turnover(first)) + few_packets;
  }

  std::size_t growing_sources = 0;
  std::size_t rejecting_sources = 0;
  std::size_t suspect_sources = 0;

 private:
  /// What a stable queue holds now and then, however few packets it gets.
  static constexpr double few_packets = 4;

  static double under_way(const PacketCounts& counts) {
    return difference(counts.generated, counts.delivered + counts.rejected + counts.lost);
  }

  [[nodiscard]] double ended_since(const PacketCounts& first) const {
    return difference(last_.delivered + last_.lost, first.delivered + first.lost);
  }

  /// The packets that were under way at the start, and have been replaced by others.
  [[nodiscard]] double turnover(const PacketCounts& first) const {
    return std::min(under_way(first), difference(last_.delivered, first.delivered));
  }

  [[nodiscard]] double chance(double packets) const { return std::sqrt(dispersion_ * packets); }

  void add_source(const SourceBacklog& first, const SourceBacklog& middle,
                  const SourceBacklog& last) {
    waiting_packets_ += last.waiting;
    const double offered = last.offered - first.offered;
    const double growth = difference(last.waiting, first.waiting);
    const double noise = chance(offered + dispersion_);
    const bool steadily =
        middle.waiting > first.waiting && difference(last.waiting, middle.waiting) > noise;
    growing_sources += steadily && growth > 4 * noise + few_packets ? 1 : 0;
    suspect_sources += growth > 2 * noise + few_packets ? 1 : 0;
    rejecting_sources +=
        last.rejected - first.rejected > noticed_excess * offered + 4 * noise + few_packets ? 1 : 0;
  }

  PacketCounts last_;
  double dispersion_;
  std::uint64_t waiting_packets_ = 0;
};

// It keeps the first mark and the latest two that each doubled the time since then.
void SaturationJudge::mark(Backlogs backlogs) {
  constexpr std::size_t most_marks = 3;
  if (!marks_.empty() &&
      backlogs.cycle - marks_[0].cycle < 2 * (marks_.back().cycle - marks_[0].cycle)) {
    return;
  }
  if (marks_.size() == most_marks) {
    marks_.erase(marks_.begin() + 1);
  }
  marks_.push_back(std::move(backlogs));
}

void SaturationJudge::judge(const Backlogs& last, NetworkResults& found) {
  const Backlogs& first = marks_.front();
  const Backlogs& middle = *std::ranges::min_element(marks_, {}, [&](const Backlogs& mark) {
    return std::abs(difference(2 * mark.cycle, first.cycle + last.cycle));
  });
  const Evidence evidence(config_.workload, first, middle, last);
  const auto conclude = [&](NetworkResults::Status status, std::string reason) {
    found.status = status;
    found.reason = std::move(reason);
    found.overloads_endpoint = false;
  };
  const auto sources = [&](std::size_t count) {
    return fmt::format("{} of the {} sources", count, last.sources.size());
  };
  using enum NetworkResults::Status;
  if (has_agents(config_)) {  // A greedy one fills the network, and that is no overload.
    return evidence.growing_sources > 0
               ? conclude(saturated, "an agent falls further and further behind its rate")
           : evidence.suspect_sources > 0
               ? conclude(undecided,
                          "an agent fell behind, but perhaps by chance; raise run.cycles")
               : conclude(ok, "");
  }
  if ((settled_ && evidence.falls_short_since(*settled_)) ||
      evidence.rejects_much_since(first.packets)) {
    return conclude(saturated, "the network accepts less than it is offered");
  }
  if (evidence.growing_sources > 0) {
    return conclude(saturated, "the backlog keeps growing at " + sources(evidence.growing_sources));
  }
  if (evidence.rejecting_sources > 0) {
    return conclude(saturated, "more than 5% of the packets are rejected at " +
                                   sources(evidence.rejecting_sources));
  }
  if (first.cycle < filled_cycle_ && evidence.falls_short_since(first.packets)) {
    found.needed_warmup_cycles = filled_cycle_;
  }
  if (judge_load(found); found.status != ok) {
    return;
  }
  // An overload delays a packet by its share of the time that has passed, or more.
  const double delay = found.times.delay.mean().value_or(0);
  const double unloaded = found.times.latency.summary().mean().value_or(0) - delay;
  const double mean_cycle = static_cast<double>(first.cycle + last.cycle) / 2;
  const char* remedy = found.needed_warmup_cycles ? "run.warmup and run.cycles"
                       : config_.phases.stopping_rule
                           ? "run.cycles, or in a BookSim file max_samples or sample_period"
                           : "run.cycles";
  if (found.needed_warmup_cycles &&
      (delay > unloaded / 4 || !evidence.has_idle_sources(last.sources.size()))) {
    conclude(undecided,
             fmt::format("packets already wait, and the network was still filling; raise "
                         "run.warmup to {}",
                         filled_cycle_));
  } else if (evidence.may_reject_much_since(first.packets)) {
    conclude(undecided, fmt::format("about 5% of the packets or more were rejected, but perhaps "
                                    "by chance; raise {}",
                                    remedy));
  } else if (evidence.suspect_sources > 0 || (settled_ && evidence.grows_since(*settled_))) {
    conclude(undecided, fmt::format("the backlog grew, but perhaps by chance; raise {}", remedy));
  } else if (delay > unloaded / 2 && delay > 0.8 * noticed_excess * mean_cycle &&
             evidence.may_fall_short_since(first.packets)) {
    conclude(
        undecided,
        fmt::format("packets already wait as long as a slight overload would make them; raise {}",
                    remedy));
  }
}

void seek_overload_early(NetworkConfig& config) {
  if (!config.workload.is_finite() && has_steady_routes(config)) {
    const std::shared_future search =
        std::async(std::launch::async | std::launch::deferred,
                   [config] { return find_overload(config, 1 + noticed_excess, least_calls / 4); });
    config.plan->early_overload = [search] { return search.get(); };
  }
}

// The search may take as many routing decisions as the run has, and is repeated when those have
// doubled.
void SaturationJudge::judge_load(NetworkResults& found) {
  if (!has_steady_routes(config_)) {
    return;
  }
  const double calls =
      least_calls + static_cast<double>(found.flit_hops) / config_.workload.mean_flits();
  if (overload_.verdict == Overload::Verdict::possible && calls > 2 * allowed_calls_) {
    allowed_calls_ = calls;
    const auto& early = config_.plan->early_overload;
    overload_ = early ? early() : Overload{.was_cut_short = true};
    if (overload_.was_cut_short) {
      overload_ = find_overload(config_, 1 + noticed_excess, calls);
    }
  }
  if (overload_.verdict == Overload::Verdict::certain && overload_.link_flit_rate == 0) {
    found.status = NetworkResults::Status::saturated;
    found.overloads_endpoint = true;
    found.reason = fmt::format("{} is asked for {:.3g} times what it can do", overload_.place,
                               overload_.flits);
  } else if (overload_.verdict == Overload::Verdict::certain) {
    found.status = NetworkResults::Status::saturated;
    found.reason = fmt::format("{} would have to carry {:.3g} flits in a cycle{}", overload_.place,
                               overload_.flits * overload_.link_flit_rate,
                               overload_.link_flit_rate < 1
                                   ? fmt::format(", and can carry {:.3g}", overload_.link_flit_rate)
                                   : "");
  } else if (overload_.verdict == Overload::Verdict::possible) {
    found.status = NetworkResults::Status::undecided;
    found.reason =
        "too few packets have crossed the network to rule out an overloaded channel; raise "
        "run.warmup and run.cycles";
  }
}

}  // namespace flitloom::detail
