// The PHOLD benchmark.
#include <fmt/core.h>

#include <flitloom/hw/queueing/phold.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <flitloom/platforms/detail/memory.hpp>
#include <flitloom/platforms/detail/models.hpp>
#include <flitloom/platforms/detail/pacer.hpp>

namespace flitloom::detail {
namespace {

struct PholdPlan {
  PholdDesign design;
  Tick lookahead_ticks;
  Tick end;
  double ticks_per_unit;
  std::uint64_t seed;
};

class Phold final : public Model, public sc_core::sc_module {
 public:
  Phold(const sc_core::sc_module_name& name, const PholdPlan& plan)
      : sc_module(name), plan_(plan), exchange_(plan.lookahead_ticks) {
    for (std::uint32_t index = 0; index < plan.design.processes; ++index) {
      auto& process = make_permanent<PholdProcess>(fmt::format("process_{}", index).c_str(),
                                                   plan_.design, totals_);
      process.terminal(exchange_);
      process.place({index, 0, 0});
    }
  }

  [[nodiscard]] SimulationOptions options() const override {
    const PholdDesign& design = plan_.design;
    return {.seed = plan_.seed,
            .reactions_per_tick = 1.0 * design.processes * design.events /
                                  (design.mean_ticks + static_cast<double>(plan_.lookahead_ticks))};
  }

  [[nodiscard]] Outcome run(Simulation& simulation, const ProgressWatcher& watcher) const override {
    Outcome outcome{.partial = !Pacer(simulation, watcher).run_until(plan_.end)};
    outcome.ticks = simulation.now();
    const PholdTotals totals = simulation.total(totals_);
    const double time = static_cast<double>(outcome.ticks) / plan_.ticks_per_unit;
    outcome.add("status", std::string("ok"));
    outcome.add("partial", outcome.partial);
    outcome.add("time", time);
    outcome.add("events", totals.events);
    outcome.add("remote_events", totals.remote_events);
    outcome.say("Model", fmt::format("PHOLD with {} processes", plan_.design.processes));
    outcome.say("Status", fmt::format("ok at time {:g}{}", time,
                                      outcome.partial ? "; partial: interrupted" : ""));
    outcome.say("Events", fmt::format("{}, of which {} came from another process", totals.events,
                                      totals.remote_events));
    outcome.add_digest(totals.digest.value());
    return outcome;
  }

 private:
  PholdPlan plan_;
  Exchange<PholdEvent> exchange_;
  Tally<PholdTotals> totals_;
};

}  // namespace

Blueprint read_phold(const ModelInputs& inputs) {
  const Settings& settings = inputs.settings;
  const auto unit = static_cast<double>(settings.get<Tick>("run.ticks_per_unit"));
  const auto ticks = [&](const char* key) {
    return static_cast<Tick>(std::llround(settings.get<double>(key) * unit));
  };
  const PholdPlan plan{
      {settings.get<std::uint32_t>("phold.processes"), settings.get<std::uint32_t>("phold.events"),
       settings.get<double>("phold.remote"), settings.get<double>("phold.mean") * unit},
      ticks("phold.lookahead"),
      ticks("run.time"),
      unit,
      settings.get<std::uint64_t>("run.seed")};
  if (plan.lookahead_ticks == 0 && plan.design.mean_ticks < 1) {
    settings.refuse("phold.mean", "without lookahead it must be at least a tick");
  }
  check_memory(settings, "phold.processes", "this PHOLD",
               (4000 + 100.0 * plan.design.events) * plan.design.processes);
  return [plan] { return std::make_unique<Phold>("phold", plan); };
}

}  // namespace flitloom::detail
