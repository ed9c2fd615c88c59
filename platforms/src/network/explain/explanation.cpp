#include <fmt/core.h>

#include <flitloom/platforms/network/detail/explanation.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

#include "network/explain/diagnosis.hpp"
#include "network/explain/latency_split.hpp"
#include "network/explain/progression.hpp"
#include "network/explain/timeline.hpp"
#include "network/reading/acceptance.hpp"
#include "network/routers/trips.hpp"

namespace flitloom::detail {
namespace {

/// Empty if the routers log their hops.
std::string why_no_hops(const NetworkConfig& config, bool shows_routers) {
  return can(kind_of(config), Feature::hop_log) && shows_routers
             ? ""
             : "only the built-in models of routers say where a packet waits";
}

/// 0 if it is not known before the run.
double expected_packets(const NetworkConfig& config, Cycle cycles) {
  const Workload& workload = config.workload;
  if (workload.is_dispatched()) {
    return workload.trace && workload.trace->burst && cycles == never
               ? 1.0 * static_cast<double>(workload.trace->burst->packets) *
                     workload.trace->burst->nodes
               : 0;
  }
  const double each =
      workload.is_finite()
          ? static_cast<double>(std::min<Cycle>(workload.batch_packets, cycles))
          : std::min(workload.packet_rate, 1 / workload.mean_flits()) * static_cast<double>(cycles);
  return each * offering_nodes(config) * (workload.request_reply ? 2 : 1);
}

TimelineRequest read_timeline(const Settings& settings, const NetworkConfig& config) {
  const auto get = [&](const std::string& name, Cycle fallback) {
    return settings.given(name) ? settings.get<Cycle>(name) : fallback;
  };
  const Phases& phases = config.phases;
  const bool is_timed = !config.workload.is_finite();
  const Cycle end =
      phases.warmup_cycles + std::max(phases.measured_cycles, phases.max_measured_cycles);
  TimelineRequest request{settings.get<std::string>("statistics.timeline"),
                          get("statistics.timeline_from", is_timed ? phases.warmup_cycles : 0)};
  if (is_timed && request.first_cycle >= end) {
    settings.refuse("statistics.timeline_from",
                    fmt::format("the window lies outside the run, which ends in cycle {}", end));
  }
  const Cycle planned_end = phases.warmup_cycles + phases.measured_cycles;
  request.starts_with_measurement = is_timed && !settings.given("statistics.timeline_from");
  request.cycles = get("statistics.timeline_cycles", never);
  if (is_timed && request.cycles != never && request.cycles > end - request.first_cycle) {
    settings.add_notice(fmt::format("the timeline's window ends with the run, in cycle {}", end));
    request.cycles = end - request.first_cycle;
  }
  const Cycle expected_cycles = request.cycles != never || !is_timed ? request.cycles
                                : request.first_cycle < planned_end
                                    ? planned_end - request.first_cycle
                                    : phases.measured_cycles;
  const NodeId nodes = config.topology().nodes();
  if (settings.given("statistics.timeline_nodes")) {
    std::ranges::copy(settings.get<std::vector<NodeId>>("statistics.timeline_nodes"),
                      std::inserter(request.nodes, request.nodes.end()));
    if (request.nodes.empty() || *request.nodes.rbegin() >= nodes) {
      settings.refuse("statistics.timeline_nodes",
                      fmt::format("give nodes from 0 to {}", nodes - 1));
    }
  }
  request.first_cycle = request.starts_with_measurement ? never : request.first_cycle;
  request.slowest = get("statistics.timeline_slowest", 0);
  double packets = expected_packets(config, expected_cycles) *
                   (request.nodes.empty()
                        ? 1
                        : std::min(1.0, 2.0 * static_cast<double>(request.nodes.size()) / nodes));
  packets = request.slowest > 0 ? std::min(packets, static_cast<double>(request.slowest)) : packets;
  if (const double bytes =
          packets * (sample_trips(config).routers + 1) * TimelineRequest::bytes_per_event;
      bytes > TimelineRequest::max_bytes) {
    settings.refuse(
        "statistics.timeline",
        fmt::format("it would take about {:.0f} MB, past the limit of 500; narrow it with "
                    "statistics.timeline_cycles, timeline_nodes or timeline_slowest",
                    bytes / 1e6));
  }
  return request;
}

/// Hands each delivered packet's journey to those that want it.
class JourneyWatch final : public RunObserver {
 public:
  JourneyWatch(const NetworkConfig& config, std::shared_ptr<const Tally<HopLog>> log)
      : reader(config, std::move(log)) {}

  void begin_measuring(const RunView& run) override {
    first_cycle_ = run.simulation.now();
    if (timeline && timeline->request.starts_with_measurement) {
      timeline->request.first_cycle = first_cycle_;
    }
  }
  void end_measuring(const RunView& run) override {
    end_cycle_ = run.simulation.now();
    if (timeline && timeline->request.cycles == never) {
      timeline->request.cycles = end_cycle_ - std::min(end_cycle_, timeline->request.first_cycle);
    }
  }
  void note_drained() override { drained = true; }

  void add(const RunView& run, const DeliveryLog& log) override {
    reader.take_hops(run.simulation);
    std::vector<Delivery> deliveries = log.deliveries;
    if (timeline) {
      std::ranges::stable_sort(deliveries, {}, [](const Delivery& one) {
        return std::pair(one.cycle, one.packet.destination);
      });
    }
    for (const Delivery& delivery : deliveries) {
      const bool as_delivered = delivered && measures(delivery.cycle);
      const bool as_generated = generated && measures(delivery.packet.generated);
      const bool shown = timeline && timeline->request.shows(delivery.packet);
      const Journey journey = reader.read(delivery, as_delivered || as_generated || shown);
      if (as_delivered) {
        delivered->add(journey);
      }
      if (as_generated) {
        generated->add(journey);
      }
      if (shown) {
        timeline->add(journey);
      }
    }
  }

  JourneyReader reader;
  /// Of the packets that were delivered, or generated, while measuring. Each may be null.
  std::shared_ptr<LatencySplit> delivered;
  std::shared_ptr<LatencySplit> generated;
  std::optional<Timeline> timeline;
  bool drained = false;

 private:
  [[nodiscard]] bool measures(Cycle cycle) const {
    return cycle >= first_cycle_ && cycle < end_cycle_;
  }

  Cycle first_cycle_ = never;
  Cycle end_cycle_ = never;
};

}  // namespace

struct Explanation::Wishes {
  /// What the diagnosis needs to try its advice on.
  struct Reading {
    Settings settings;
    const Catalogue& catalogue;
    Ranks ranks;
    EngineChoice engine;
  };

  std::shared_ptr<Reading> diagnosis{};
  bool logs_hops = false;
  bool split = false;
  std::string folder{};
  bool tables = false;
  std::optional<TimelineRequest> timeline{};
};

struct Explanation::Observers {
  std::shared_ptr<LimitWatch> limit;
  std::shared_ptr<Progression> progression;
  std::shared_ptr<JourneyWatch> journeys;
};

Explanation::Explanation(const ModelInputs& inputs, const NetworkConfig& config, bool shows_routers,
                         bool repeats) {
  const Settings& settings = inputs.settings;
  const auto flag = [&](const char* key, bool fallback) {
    return settings.given(key) ? settings.get<bool>(key) : fallback;
  };
  Wishes wishes{.folder = config.details && settings.given("statistics.csv")
                              ? settings.get<std::string>("statistics.csv")
                              : ""};
  const std::vector<Need> runs =
      repeats ? std::vector{Need{Feature::repeats, "run.repeats"}} : std::vector<Need>();
  const std::string conflict = conflict_of(settings, Feature::hop_log, runs);
  const std::string obstacle = conflict.empty() ? why_no_hops(config, shows_routers) : conflict;
  wishes.tables = !wishes.folder.empty() && !repeats;
  wishes.split = flag("statistics.split", wishes.tables && obstacle.empty());
  if (wishes.split && !obstacle.empty()) {
    require(settings, kind_of(config), {{Feature::hop_log, "statistics.split"}});
    settings.refuse("statistics.split", obstacle);
  }
  if (!wishes.folder.empty() && !obstacle.empty()) {
    settings.add_notice(fmt::format(
        "{}, since {}", repeats ? "there is no flows.csv" : "flows.csv has no split of latency",
        obstacle));
  }
  if (settings.given("statistics.timeline")) {
    refuse_conflicts(settings, {Feature::timeline, "statistics.timeline"}, runs);
    if (!obstacle.empty()) {
      settings.add_notice("the timeline shows no hops, since " + obstacle);
    }
    wishes.timeline = read_timeline(settings, config);
  }
  wishes.logs_hops = obstacle.empty() && (wishes.split || wishes.timeline);
  if (flag("statistics.diagnosis", true) && shows_routers) {
    wishes.diagnosis = std::make_shared<Wishes::Reading>(
        Wishes::Reading{settings, inputs.catalogue, inputs.ranks, inputs.engine});
  }
  wishes_ = std::make_shared<Wishes>(std::move(wishes));
}

void Explanation::watch(NetworkConfig& config, bool keeps_files) {
  const Wishes& wishes = *wishes_;
  observers_ = std::make_shared<Observers>();
  if (wishes.diagnosis) {
    config.plan->observers.push_back(observers_->limit = std::make_shared<LimitWatch>(config));
  }
  if (config.details) {
    config.plan->observers.push_back(observers_->progression =
                                         std::make_shared<Progression>(config));
  }
  if (!wishes.split && !wishes.tables && !wishes.timeline) {
    return;
  }
  const auto log = wishes.logs_hops ? std::make_shared<const Tally<HopLog>>() : nullptr;
  std::visit([&](auto& design) { design.hop_logging.log = log; }, config.design);
  if (config.own_routers) {
    config.own_routers->hop_logging.log = log;
  }
  const auto journeys = observers_->journeys = std::make_shared<JourneyWatch>(config, log);
  const auto make_split = [&] {
    return std::make_shared<LatencySplit>(journeys->reader.topology().routers(), wishes.tables,
                                          kind_of(config) == NetworkKind::deflection);
  };
  if (wishes.split || wishes.tables) {
    journeys->delivered = make_split();
    journeys->generated = config.phases.drain_cycles > 0 ? make_split() : nullptr;
  }
  if (wishes.timeline && keeps_files) {
    journeys->timeline.emplace(*wishes.timeline, journeys->reader.topology(),
                               config.plan->endpoints);
  }
  config.plan->observers.push_back(journeys);
  config.logs_deliveries = true;
}

void Explanation::report(Outcome& outcome, const NetworkConfig& config,
                         const NetworkResults& results) const {
  const Wishes& wishes = *wishes_;
  const auto path = [&](const char* name) { return wishes.folder + "/" + name; };
  if (observers_->limit) {
    Wishes::Reading& read = *wishes.diagnosis;
    add_diagnosis(outcome, {read.settings, config, results, *observers_->limit},
                  [&](const Names& changes) {
                    return accepts_changes({read.settings, read.catalogue, read.ranks, Purpose::run,
                                            [](const std::string& /*notice*/) {}, read.engine},
                                           config, changes);
                  });
  }
  if (observers_->progression) {
    observers_->progression->report(outcome, wishes.folder.empty() ? "" : path(time_csv));
  }
  if (!observers_->journeys) {
    return;
  }
  JourneyWatch& journeys = *observers_->journeys;
  const auto& split =
      journeys.drained && journeys.generated ? journeys.generated : journeys.delivered;
  if (wishes.split) {
    outcome.say("", "");
    split->report(outcome);
  }
  if (wishes.tables) {
    outcome.files.push_back(
        LatencySplit::flows_file(path(flows_csv), split, journeys.reader.has_hops()));
    outcome.files.push_back(
        {path(router_latency_csv),
         split->routers_text(journeys.reader.topology(), journeys.reader.has_hops())});
    if (split->lacks_flows()) {
      outcome.notes.emplace_back("flows.csv holds only the first 5 million flows that appeared");
    }
  }
  if (journeys.timeline) {
    journeys.timeline->hand_over(outcome, config, results);
  }
}

}  // namespace flitloom::detail
