// The torus of first-come, first-served servers of Miguel Alonso's thesis, section 4.3.
#include <fmt/core.h>

#include <deque>
#include <flitloom/kernel/permanent.hpp>
#include <flitloom/platforms/detail/memory.hpp>
#include <flitloom/platforms/detail/models.hpp>
#include <flitloom/platforms/detail/pacer.hpp>

#include "queueing/stays.hpp"

namespace flitloom::detail {
namespace {

struct TorusPlan {
  std::uint32_t side;
  StationDesign server;
  Measurement measurement;
  std::uint64_t seed;
};

class ServerTorus final : public Model, public sc_core::sc_module {
 public:
  ServerTorus(const sc_core::sc_module_name& name, const TorusPlan& plan)
      : sc_module(name), plan_(plan), tally_(plan.measurement.empty()) {
    const std::uint32_t side = plan.side;
    std::vector<QueueingStation*> servers;
    for (std::uint32_t index = 0; index < side * side; ++index) {
      servers.push_back(&make_permanent<QueueingStation>(
          fmt::format("server_{}_{}", index % side, index / side).c_str(), plan.server, tally_));
      servers.back()->place({index % side, index / side, 0});
    }
    for (std::uint32_t index = 0; index < side * side; ++index) {
      for (const auto& [right, up] : {std::pair(1U, 0U), {side - 1, 0}, {0, 1}, {0, side - 1}}) {
        servers[index]->out(links_.emplace_back(plan.server.duration.least_ticks));
        servers[(index + right) % side + (index / side + up) % side * side]->in(links_.back());
      }
    }
  }

  [[nodiscard]] SimulationOptions options() const override {
    // A round of the useless loop is about a hundredth of a reaction.
    const double weight = 1 + plan_.server.work / 100.0;
    return {.seed = plan_.seed,
            .reactions_per_tick = weight * servers() / plan_.server.duration.mean_ticks};
  }

  [[nodiscard]] Outcome run(Simulation& simulation, const ProgressWatcher& watcher) const override {
    Outcome outcome{.partial = !Pacer(simulation, watcher).run_until(plan_.measurement.end())};
    outcome.ticks = simulation.now();
    const StayStatistics stays = simulation.total(tally_);
    outcome.add("status", std::string("ok"));
    outcome.add("partial", outcome.partial);
    outcome.add("cycles", outcome.ticks);
    outcome.add("events", stays.arrivals);
    outcome.say("Model", fmt::format("a {0}x{0} torus of servers with {1} jobs", plan_.side,
                                     std::uint64_t{plan_.server.jobs} * servers()));
    outcome.say("Status",
                fmt::format("ok after {} cycles and {} events{}", outcome.ticks, stays.arrivals,
                            outcome.partial ? "; partial: interrupted" : ""));
    add_stays(outcome, "", "Servers", stays, plan_.measurement, servers());
    outcome.add_digest(stays.digest.value());
    return outcome;
  }

 private:
  [[nodiscard]] std::uint32_t servers() const { return plan_.side * plan_.side; }

  TorusPlan plan_;
  Tally<StayStatistics> tally_;
  std::deque<Link<Job>> links_;
};

}  // namespace

Blueprint read_server_torus(const ModelInputs& inputs) {
  const Settings& settings = inputs.settings;
  const auto least = settings.get<Tick>("servers.least_cycles");
  const TorusPlan plan{
      settings.get<std::uint32_t>("servers.side"),
      {.duration = {settings.get<double>("servers.mean_cycles") + static_cast<double>(least),
                    least},
       .jobs = settings.get<std::uint32_t>("servers.jobs"),
       .work = settings.get<std::uint32_t>("servers.work")},
      {settings.get<Tick>("run.warmup"), settings.get<Tick>("run.cycles"), 1},
      settings.get<std::uint64_t>("run.seed")};
  check_memory(settings, "servers.side", "this torus",
               (5000 + 100.0 * plan.server.jobs) * plan.side * plan.side);
  return [plan] { return std::make_unique<ServerTorus>("servers", plan); };
}

}  // namespace flitloom::detail
