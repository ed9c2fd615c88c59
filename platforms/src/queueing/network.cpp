// Stations connected freely by [station.NAME] tables.
#include <fmt/core.h>

#include <cmath>
#include <deque>
#include <flitloom/config/names.hpp>
#include <flitloom/platforms/detail/models.hpp>
#include <flitloom/platforms/detail/pacer.hpp>
#include <numeric>

#include "queueing/stays.hpp"

namespace flitloom::detail {
namespace {

using Kind = StationDesign::Kind;

constexpr std::size_t max_stations = 2000;

struct StationPlan {
  std::string name;
  StationDesign design{};
  std::vector<std::size_t> targets{};

  [[nodiscard]] std::string key(const char* last) const {
    return fmt::format("station.{}.{}", name, last);
  }
};

struct QueueingPlan {
  std::vector<StationPlan> stations;
  Measurement measurement;
  Tick link_ticks;
  std::uint64_t seed;
};

class QueueingModel final : public Model, public sc_core::sc_module {
 public:
  QueueingModel(const sc_core::sc_module_name& name, QueueingPlan plan)
      : sc_module(name), plan_(std::move(plan)) {
    for (const StationPlan& station : plan_.stations) {
      stations_.emplace_back(station.name.c_str(), station.design,
                             tallies_.emplace_back(plan_.measurement.empty()));
    }
    for (std::size_t from = 0; from < stations_.size(); ++from) {
      for (const std::size_t to : plan_.stations[from].targets) {
        stations_[from].out(links_.emplace_back(plan_.link_ticks));
        stations_[to].in(links_.back());
      }
    }
  }

  [[nodiscard]] SimulationOptions options() const override {
    double rate = 0;
    for (const StationPlan& station : plan_.stations) {
      rate += station.design.kind <= Kind::server ? 1 / station.design.duration.mean_ticks : 0;
    }
    return {.seed = plan_.seed, .reactions_per_tick = rate};
  }

  [[nodiscard]] Outcome run(Simulation& simulation, const ProgressWatcher& watcher) const override {
    Outcome outcome{.partial = !Pacer(simulation, watcher).run_until(plan_.measurement.end())};
    outcome.ticks = simulation.now();
    std::vector<StayStatistics> stays;
    StayStatistics all = plan_.measurement.empty();
    double entered = 0;
    double left = 0;
    for (std::size_t index = 0; index < stations_.size(); ++index) {
      all.merge(stays.emplace_back(simulation.total(tallies_[index])));
      const Kind kind = plan_.stations[index].design.kind;
      const auto jobs = static_cast<double>(stays.back().ticks.count());
      entered += kind == Kind::source ? jobs : 0;
      left += kind == Kind::sink ? jobs : 0;
    }
    bool saturated = entered - left > 0.05 * entered + 2 * std::sqrt(entered);
    for (std::size_t index = 0; entered > 0 && index < stays.size(); ++index) {
      if (is_overloaded(plan_.stations[index].design, stays[index], outcome.ticks)) {
        saturated = true;
        outcome.notes.push_back(plan_.stations[index].name + " gets more jobs than it can serve");
      }
    }
    const std::string status = saturated ? "saturated" : "ok";
    const double time = static_cast<double>(outcome.ticks) / plan_.measurement.ticks_per_unit;
    outcome.add("status", status);
    outcome.add("partial", outcome.partial);
    outcome.add("time", time);
    outcome.add("events", all.arrivals);
    outcome.say("Model", fmt::format("a queueing network of {} stations", stations_.size()));
    outcome.say("Status",
                fmt::format("{} at time {:g}, after {} events{}", status, time, all.arrivals,
                            outcome.partial ? "; partial: interrupted" : ""));
    outcome.say("", "");
    for (std::size_t index = 0; index < stations_.size(); ++index) {
      const StationPlan& station = plan_.stations[index];
      if (station.design.kind == Kind::server || station.design.kind == Kind::sink) {
        add_stays(outcome, "stations." + station.name + ".", station.name, stays[index],
                  plan_.measurement, station.design.kind == Kind::server ? 1 : 0);
      }
    }
    add_total(outcome, stays);
    outcome.add_digest(all.digest.value());
    return outcome;
  }

 private:
  /// By more than chance explains.
  static bool is_overloaded(const StationDesign& design, const StayStatistics& stays, Tick ticks) {
    const double arrivals = static_cast<double>(stays.arrivals) - design.jobs;
    const double capacity = static_cast<double>(ticks) / design.duration.mean_ticks;
    return design.kind == Kind::server && arrivals > capacity + 3 * std::sqrt(capacity) + 1;
  }

  /// Of all sinks or, in a closed network, of all servers.
  void add_total(Outcome& outcome, const std::vector<StayStatistics>& stays) const {
    const bool open = std::ranges::any_of(
        plan_.stations, [](const StationPlan& one) { return one.design.kind == Kind::sink; });
    StayStatistics total = plan_.measurement.empty();
    std::uint64_t servers = 0;
    for (std::size_t index = 0; index < stays.size(); ++index) {
      if (plan_.stations[index].design.kind == (open ? Kind::sink : Kind::server)) {
        total.merge(stays[index]);
        servers += open ? 0 : 1;
      }
    }
    add_stays(outcome, open ? "sinks." : "servers.", open ? "All sinks" : "All servers", total,
              plan_.measurement, servers);
  }

  QueueingPlan plan_;
  std::deque<Tally<StayStatistics>> tallies_;
  std::deque<Link<Job>> links_;
  std::deque<QueueingStation> stations_;
};

void read_targets(const Settings& settings, const std::vector<std::string>& names,
                  StationPlan& station) {
  const std::string key = station.key("to");
  const Names targets = settings.given(key) ? settings.get<Names>(key) : Names();
  if (targets.empty() != (station.design.kind == Kind::sink)) {
    settings.refuse(targets.empty() ? station.key("kind") : key,
                    targets.empty() ? "the station dangles; give it a 'to', or make it a sink"
                                    : "a sink passes nothing on");
  }
  if (targets.size() > (station.design.kind == Kind::fork ? max_stations : 1)) {
    settings.refuse(key, "only a fork has several targets, and at most 2000");
  }
  for (const std::string& target : targets) {
    const auto found = std::ranges::lower_bound(names, plain_name(target));
    if (found == names.end() || *found != plain_name(target)) {
      settings.refuse(key, fmt::format("there is no station {}; did you mean '{}'?",
                                       in_quotes(target), nearest_name(target, names)));
    }
    station.targets.push_back(static_cast<std::size_t>(found - names.begin()));
  }
}

void read_design(const Settings& settings, double ticks_per_unit, StationPlan& station) {
  StationDesign& design = station.design;
  if (design.kind == Kind::source || design.kind == Kind::server) {
    design.duration.mean_ticks = settings.get<double>(station.key("mean")) * ticks_per_unit;
    if (design.duration.mean_ticks < 1) {
      settings.refuse(station.key("mean"),
                      "it is less than a tick; raise it or run.ticks_per_unit");
    }
    if (!settings.get<bool>(station.key("exponential"))) {
      design.duration.least_ticks = static_cast<Tick>(std::llround(design.duration.mean_ticks));
      design.duration.mean_ticks = static_cast<double>(design.duration.least_ticks);
    }
  }
  if (design.kind == Kind::server) {
    design.jobs = settings.get<std::uint32_t>(station.key("jobs"));
  }
  if (const std::string key = station.key("probabilities");
      design.kind == Kind::fork && settings.given(key)) {
    design.probabilities = settings.get<Numbers>(key);
    const double sum = std::reduce(design.probabilities.begin(), design.probabilities.end());
    if (design.probabilities.size() != station.targets.size()) {
      settings.refuse(key,
                      fmt::format("give one for each of the {} targets", station.targets.size()));
    }
    if (std::abs(sum - 1) > 1e-6) {
      settings.refuse(key, fmt::format("they must sum to 1, not {:g}", sum));
    }
  }
}

void check_reached(const Settings& settings, const std::vector<StationPlan>& stations) {
  std::vector<bool> reached(stations.size());
  std::vector<std::size_t> open;
  for (std::size_t index = 0; index < stations.size(); ++index) {
    if (stations[index].design.kind == Kind::source || stations[index].design.jobs > 0) {
      reached[index] = true;
      open.push_back(index);
    }
  }
  while (!open.empty()) {
    const StationPlan& station = stations[open.back()];
    open.pop_back();
    for (const std::size_t target : station.targets) {
      if (stations[target].design.kind == Kind::source) {
        settings.refuse(station.key("to"), "a source takes no jobs in");
      }
      if (!reached[target]) {
        reached[target] = true;
        open.push_back(target);
      }
    }
  }
  for (std::size_t index = 0; index < stations.size(); ++index) {
    if (!reached[index]) {
      settings.refuse(stations[index].key("kind"),
                      "the station dangles: no job can reach it; name it in a 'to', and give the "
                      "network a source or a server with jobs");
    }
  }
}

}  // namespace

Blueprint read_queueing(const ModelInputs& inputs) {
  const Settings& settings = inputs.settings;
  const std::vector<std::string> names = settings.members("station");
  if (names.empty() || names.size() > max_stations) {
    settings.refuse("model", fmt::format("a queueing network needs 1 to {} [station.NAME] tables",
                                         max_stations));
  }
  const auto unit = settings.get<Tick>("run.ticks_per_unit");
  const auto ticks =
      static_cast<Tick>(settings.get<double>("run.time") * static_cast<double>(unit));
  QueueingPlan plan{{},
                    {settings.get<Tick>("run.warmup") * unit, std::max<Tick>(ticks, 1),
                     static_cast<double>(unit)},
                    settings.get<Tick>("queueing.link_ticks"),
                    settings.get<std::uint64_t>("run.seed")};
  for (const std::string& name : names) {
    StationPlan& station = plan.stations.emplace_back(StationPlan{name});
    station.design.kind = settings.get<Kind>(station.key("kind"));
    read_targets(settings, names, station);
    read_design(settings, plan.measurement.ticks_per_unit, station);
  }
  check_reached(settings, plan.stations);
  return [plan] { return std::make_unique<QueueingModel>("queues", plan); };
}

}  // namespace flitloom::detail
