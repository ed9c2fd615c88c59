#include "network/explain/progression.hpp"

#include <fmt/core.h>

#include <cmath>
#include <flitloom/platforms/network/detail/output_numbers.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

#include "network/explain/sent_flits.hpp"
#include "network/report/drawing.hpp"

namespace flitloom::detail {
namespace {

constexpr std::size_t most_periods = 48;

Cycle first_gap_of(const NetworkConfig& config) {
  const Phases& phases = config.phases;
  const Cycle planned = config.workload.is_finite() || phases.stopping_rule
                            ? 0
                            : phases.warmup_cycles + phases.measured_cycles;
  return std::max<Cycle>(divide_up(planned, most_periods / 2 + 1), 16);
}

}  // namespace

Progression::Progression(const NetworkConfig& config)
    : all_(config),
      copies_(config.plan->parts.empty() ? config.subnetworks.count : 1),
      nodes_(offering_nodes(config)),
      first_gap_(first_gap_of(config)),
      loses_(config.workload.loses_packets) {}

void Progression::start(const RunView& run) {
  samples_.clear();
  sample(run);
  next_look = gap_ = first_gap_;
}

void Progression::sample(const RunView& run) {
  const PacketStatistics statistics = run.simulation.total(run.statistics);
  samples_.push_back({run.simulation.now(), statistics.counts, statistics.latency_cycles,
                      all_.routers() / copies_ <= most_drawn_routers
                          ? count_sent_flits(run, all_)
                          : std::vector<std::uint32_t>()});
}

void Progression::look(const RunView& run) {
  sample(run);
  if (samples_.size() > most_periods) {
    gap_ *= 2;
    std::erase_if(samples_, [&](const Sample& one) { return one.cycle % gap_ != 0; });
  }
  next_look = samples_.back().cycle + gap_;
}

// A last period of a few cycles would show only noise, so it joins the one before.
void Progression::finish(const RunView& run) {
  if (samples_.size() > 1 && run.simulation.now() - samples_.back().cycle < gap_ / 2) {
    samples_.pop_back();
  }
  if (run.simulation.now() > samples_.back().cycle) {
    sample(run);
  }
}

void Progression::report(Outcome& outcome, const std::string& table_path) const {
  std::string table =
      "from_cycle,to_cycle,offered_flit_rate,accepted_flit_rate,delivered_packets,mean_latency";
  table += loses_ ? ",lost_packets\n" : "\n";
  std::array<std::vector<double>, 2> throughput;
  std::array<std::vector<double>, 2> latency;
  std::vector<double> losses;
  for (std::size_t index = 1; index < samples_.size(); ++index) {
    const Sample& first = samples_[index - 1];
    const Sample& last = samples_[index];
    const auto rate = [&](std::uint64_t PacketCounts::*flits) {
      return static_cast<double>(last.counts.*flits - first.counts.*flits) / nodes_ /
             static_cast<double>(last.cycle - first.cycle);
    };
    const std::uint64_t packets = last.counts.delivered - first.counts.delivered;
    throughput[0].push_back(static_cast<double>(last.cycle));
    throughput[1].push_back(rate(&PacketCounts::delivered_flits));
    losses.push_back(static_cast<double>(last.counts.lost - first.counts.lost));
    if (packets > 0) {
      latency[0].push_back(static_cast<double>(last.cycle));
      latency[1].push_back(static_cast<double>(last.latency_cycles - first.latency_cycles) /
                           static_cast<double>(packets));
    }
    table += fmt::format("{},{},{},{},{},{}{}\n", first.cycle, last.cycle,
                         rate(&PacketCounts::generated_flits), throughput[1].back(), packets,
                         packets > 0 ? fmt::format("{}", latency[1].back()) : "",
                         loses_ ? fmt::format(",{}", last.counts.lost - first.counts.lost) : "");
  }
  outcome.plot("Latency over time", "cycle", "mean latency (cycles)", latency[0], latency[1]);
  outcome.plot("Throughput over time", "cycle", "accepted (flits per node and cycle)",
               throughput[0], throughput[1]);
  if (loses_) {
    outcome.plot("Losses over time", "cycle", "packets lost on links that failed", throughput[0],
                 losses);
  }
  if (!table_path.empty()) {
    outcome.files.push_back({table_path, table});
  }
  add_frames(outcome);
}

// A frame has a letter for each link that is drawn: '0' to 'Z' stand for 0 to 100%.
void Progression::add_frames(Outcome& outcome) const {
  constexpr double levels = 'Z' - '0';
  if (samples_[0].sent_flits.empty() || gap_ >> 31U != 0) {
    return;
  }
  const OutputNumbers outputs(all_);
  const std::uint32_t drawn = outputs.size() / copies_;
  std::vector<double> cycles = {0};
  std::vector<std::string> frames(samples_.size() - 1);
  for (const Sample& sample : std::span(samples_).subspan(1)) {
    cycles.push_back(static_cast<double>(sample.cycle));
  }
  for (std::uint32_t output = 0; output < drawn; ++output) {
    const double rate = copies_ * all_.link_flit_rate(outputs.output(output));
    for (std::size_t frame = 0;
         outputs.channel(output).to == Channel::To::router && frame < frames.size(); ++frame) {
      double flits = 0;
      for (std::uint32_t copy = output; copy < outputs.size(); copy += drawn) {
        flits += samples_[frame + 1].sent_flits[copy] - samples_[frame].sent_flits[copy];
      }
      frames[frame] += static_cast<char>(
          '0' +
          std::lround(levels * std::min(1.0, flits / rate / (cycles[frame + 1] - cycles[frame]))));
    }
  }
  outcome.details.push_back({"frames.cycles", cycles});
  outcome.details.push_back({"frames.loads", frames});
}

}  // namespace flitloom::detail
