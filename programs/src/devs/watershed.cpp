// Rain on a terrain, as a space of DEVS cells.
#include <fmt/core.h>

#include <cmath>
#include <flitloom/platforms/detail/memory.hpp>
#include <flitloom/platforms/detail/pacer.hpp>
#include <flitloom/programs/detail/models.hpp>
#include <flitloom/programs/devs/coupled.hpp>
#include <utility>

#include "devs/cell.hpp"
#include "devs/terrain.hpp"

namespace flitloom::detail {
namespace {

constexpr std::uint32_t nowhere = ~0U;

struct WatershedPlan {
  std::shared_ptr<const Terrain> terrain;
  Weather weather;
  double step_seconds;
  double roughness;
  Tick ticks;
  bool details;
};

/// A cell drains to the steepest of its eight neighbours. Without a lower one it is a pit, or on
/// the edge an outlet, with the slope by which water comes to it.
struct Drain {
  std::uint32_t to = nowhere;
  double slope = 0;
  bool is_outlet = false;
};

Drain drain_of(const Terrain& terrain, std::uint32_t cell) {
  constexpr double least_slope = 0.001;
  Drain drain;
  double rise = least_slope;
  for (std::uint32_t way = 0; way < 9; ++way) {
    const std::uint32_t x = cell % terrain.columns + way % 3 - 1;
    const std::uint32_t y = cell / terrain.columns + way / 3 - 1;
    if (x >= terrain.columns || y >= terrain.rows ||
        std::isnan(terrain.heights_m[y * terrain.columns + x])) {
      drain.is_outlet = true;
      continue;
    }
    const std::uint32_t other = y * terrain.columns + x;
    const double slope = (terrain.heights_m[cell] - terrain.heights_m[other]) / terrain.cell_m /
                         (way % 2 == 0 ? std::sqrt(2) : 1);
    rise = std::max(rise, -slope);
    if (slope > drain.slope) {
      drain.to = other;
      drain.slope = slope;
    }
  }
  drain.is_outlet = drain.is_outlet && drain.to == nowhere;
  drain.slope = drain.is_outlet ? rise : drain.slope;
  return drain;
}

class Watershed final : public Model {
 public:
  explicit Watershed(WatershedPlan plan) : plan_(std::move(plan)), system_("watershed", space()) {
    cells_.tell_all([&](std::size_t /*member*/, Cell& cell) {
      cell.weather = &plan_.weather;
      cell.plan();
    });
  }

  [[nodiscard]] SimulationOptions options() const override {
    return {.reactions_per_tick =
                static_cast<double>(cells_.size()) / (plan_.weather.quantum > 0 ? 200 : 1)};
  }

  // The kernel's tick t + 1 begins when all that happens at time t is done.
  [[nodiscard]] Outcome run(Simulation& simulation, const ProgressWatcher& watcher) const override {
    const Tick samples = plan_.details ? std::min<Tick>(plan_.ticks, 100) : 1;
    Pacer pacer(simulation, watcher);
    pacer.expect(plan_.ticks);
    Outcome outcome;
    std::array<std::vector<double>, 2> curve;
    devs::Time now = 0;
    Water runoff = 0;
    for (Tick sample = 1; sample <= samples && !outcome.partial; ++sample) {
      outcome.partial = !pacer.run_until(plan_.ticks * sample / samples + 1);
      const devs::Time before = std::exchange(
          now, std::max<devs::Time>(static_cast<devs::Time>(simulation.now()) - 1, 0));
      const Water earlier = std::exchange(runoff, total(simulation, [&](const Cell& cell) {
                                            return cell.is_outlet ? cell.drained_at(now) : 0;
                                          }));
      curve[0].push_back(hours(now));
      curve[1].push_back(cubic_metres(runoff - earlier) /
                         hours(std::max<devs::Time>(now - before, 1)));
    }
    const Water rain = plan_.weather.rain * std::min(now, plan_.weather.rain_ticks) *
                       static_cast<Water>(cells_.size());
    const Water stored = total(
        simulation, [&](const Cell& cell) { return cell.depth_at(now) + cell.in_transit_at(now); });
    const std::uint64_t transitions = cells_.transitions(simulation);
    outcome.ticks = simulation.now();
    outcome.add("status", std::string("ok"));
    outcome.add("partial", outcome.partial);
    outcome.add("cells", std::uint64_t{cells_.size()});
    outcome.add("rain_m3", cubic_metres(rain));
    outcome.add("runoff_m3", cubic_metres(runoff));
    outcome.add("stored_m3", cubic_metres(stored));
    outcome.add("transitions", transitions);
    outcome.say("Watershed",
                fmt::format("{} cells, {}, after {:.4g} hours{}", cells_.size(),
                            plan_.weather.quantum > 0 ? "quantised" : "in discrete time",
                            hours(now), outcome.partial ? "; partial: interrupted" : ""));
    outcome.say("Water",
                fmt::format("{:.7g} m^3 of rain = {:.7g} run off + {:.7g} stored",
                            cubic_metres(rain), cubic_metres(runoff), cubic_metres(stored)));
    outcome.say("Transitions", std::to_string(transitions));
    outcome.add_digest(mix(mix(static_cast<std::uint64_t>(runoff)) + transitions));
    if (plan_.details) {
      outcome.plot("Runoff", "time (hours)", "runoff (m^3 an hour)", curve[0], curve[1]);
      add_map(outcome,
              cells_.ask_all(simulation, [&](const Cell& cell) { return cell.depth_at(now); }));
    }
    return outcome;
  }

 private:
  [[nodiscard]] double hours(devs::Time ticks) const {
    return static_cast<double>(ticks) * plan_.step_seconds / 3600;
  }
  [[nodiscard]] double cubic_metres(Water water) const {
    return static_cast<double>(water) / water_per_metre * plan_.terrain->cell_m *
           plan_.terrain->cell_m;
  }

  template <class Question>
  [[nodiscard]] Water total(const Simulation& simulation, Question question) const {
    return cells_.reduce(simulation, Water{0}, question);
  }

  // Manning's law, for a sheet of water as wide as the cell.
  devs::Coupled space() {
    const Terrain& terrain = *plan_.terrain;
    devs::Coupled whole("space");
    std::vector<devs::Coupled::Part> parts(terrain.heights_m.size());
    std::vector<std::uint32_t> targets(parts.size(), nowhere);
    for (std::uint32_t id = 0; id < parts.size(); ++id) {
      if (!std::isnan(terrain.heights_m[id])) {
        const Drain drain = drain_of(terrain, id);
        const double conductance = std::sqrt(drain.slope) / plan_.roughness * plan_.step_seconds /
                                   terrain.cell_m / std::cbrt(water_per_metre * water_per_metre);
        parts[id] = whole.add(fmt::format("cell_{}", id), cells_,
                              Cell{.conductance = conductance, .is_outlet = drain.is_outlet},
                              Position{id % terrain.columns, id / terrain.columns, 0});
        targets[id] = drain.to;
      }
    }
    for (std::uint32_t id = 0; id < parts.size(); ++id) {
      if (targets[id] != nowhere) {
        whole.couple(parts[id], "out", parts[targets[id]], "in", 1);
      }
    }
    return whole;
  }

  /// Each square shows the deepest of its cells, or -1.
  void add_map(Outcome& outcome, const std::vector<Water>& depths) const {
    constexpr std::uint32_t most_squares = 100;
    const Terrain& terrain = *plan_.terrain;
    const std::size_t side = divide_up(std::max(terrain.columns, terrain.rows), most_squares);
    const std::size_t columns = divide_up(terrain.columns, side);
    std::vector<double> squares(columns * divide_up(terrain.rows, side), -1);
    for (std::size_t id = 0, member = 0; id < terrain.heights_m.size(); ++id) {
      if (!std::isnan(terrain.heights_m[id])) {
        double& square =
            squares[id / terrain.columns / side * columns + id % terrain.columns / side];
        square = std::max(square, std::round(static_cast<double>(depths[member++]) / 1e6) / 1e3);
      }
    }
    outcome.details.push_back({"depths.columns", std::uint64_t{columns}});
    outcome.details.push_back({"depths.mm", squares});
  }

  WatershedPlan plan_;
  devs::Ensemble<Cell> cells_;
  devs::System<Water> system_;
};

}  // namespace

Blueprint read_watershed(const ModelInputs& inputs) {
  const Settings& settings = inputs.settings;
  const auto positive = [&](const char* key) {
    if (settings.get<double>(key) < 1e-4) {
      settings.refuse(key, "must be at least 0.0001");
    }
    return settings.get<double>(key);
  };
  const auto terrain =
      std::make_shared<const Terrain>(read_terrain(settings.get<std::string>("watershed.grid")));
  const double step = positive("watershed.step_seconds");
  const auto ticks = [&](double hours) { return std::llround(hours * 3600 / step); };
  const double rain_mm = settings.get<double>("watershed.rain_mm_per_hour");
  const double rain_hours = settings.get<double>("watershed.rain_hours");
  const auto cells = static_cast<double>(terrain->heights_m.size());
  if (rain_mm / 1000 * (rain_hours + step / 3600) * cells * water_per_metre > 4e18) {
    settings.refuse("watershed.rain_hours",
                    "the rain of all cells together must be less than 4,000 km deep");
  }
  check_memory(settings, "watershed.grid", "this watershed", 3000 * cells);
  const bool quantised = settings.get<std::string>("watershed.form") == "quantised";
  const WatershedPlan plan{
      terrain,
      {std::llround(rain_mm / 1000 / 3600 * step * water_per_metre), ticks(rain_hours),
       quantised ? std::llround(positive("watershed.quantum_mm") / 1000 * water_per_metre) : 0},
      step,
      positive("watershed.roughness"),
      static_cast<Tick>(std::max(ticks(settings.get<double>("watershed.hours")), 1LL)),
      settings.get<bool>("statistics.details")};
  return [plan] { return std::make_unique<Watershed>(plan); };
}

}  // namespace flitloom::detail
