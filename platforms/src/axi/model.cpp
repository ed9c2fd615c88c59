// RTL with AXI ports as a kind of model, with Flitloom's own model of the same system beside it.
#include <fmt/core.h>

#include <chrono>
#include <flitloom/platforms/detail/coverage_fields.hpp>
#include <flitloom/platforms/detail/models.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/verilog.hpp>

#include "axi/reading.hpp"
#include "axi/run.hpp"
#include "network/sources/source.hpp"

namespace flitloom::detail {
namespace axi {
namespace {

std::string text_of(const Design& design) {
  const std::size_t subordinates = design.ports.size() - design.managers;
  const bool is_lite = std::ranges::none_of(
      design.ports, [](const Port& port) { return port.has(aw, len) || port.has(ar, len); });
  return fmt::format(
      "{}, with {} ports for {} manager{} and {} subordinate{}{}", design.description.sources.top,
      design.is_stream() ? "AXI4-Stream"
      : is_lite          ? "AXI4-Lite"
                         : "AXI4",
      design.managers, design.managers == 1 ? "" : "s", subordinates, subordinates == 1 ? "" : "s",
      design.periods.size() > 1 ? fmt::format(", on {} clocks", design.periods.size()) : "");
}

class RtlModel final : public Model {
 public:
  RtlModel(Run run, const Blueprint& of_model)
      : run_(std::move(run)),
        library_(run_.library(run_.wave_file.ends_with(".fst") ? Probes::fst
                              : !run_.wave_file.empty()        ? Probes::vcd
                              : !run_.coverage_folder.empty()  ? Probes::coverage
                                                               : Probes::none)),
        model_(of_model ? of_model() : nullptr) {}

  [[nodiscard]] SimulationOptions options() const override {
    return model_ ? model_->options() : SimulationOptions();
  }
  [[nodiscard]] bool simulates() const override { return run_.purpose != Purpose::verilate; }

  [[nodiscard]] Outcome run(Simulation& simulation, const ProgressWatcher& watcher) const override {
    Outcome outcome = run_.heading;
    if (!simulates()) {
      outcome.add("top", run_.plan->design.description.sources.top);
      outcome.add("library", library_.string());
      outcome.say("Library", library_.string());
      return outcome;
    }
    const bool is_random =
        run_.stimulus.empty() ? run_.purpose == Purpose::verify : run_.stimulus[0].seed > 0;
    Bench bench(*run_.plan, library_, start_seed(*run_.plan, is_random));
    bench.first_dumped_cycle = run_.first_wave_cycle;
    bench.last_dumped_cycle = run_.first_wave_cycle + run_.wave_cycles - 1;
    const Cycle cycles = run_.verified_cycles;
    const GoesOn goes_on = [&] {
      outcome.partial =
          outcome.partial || (watcher && !watcher(std::min(bench.rtl.cycle(), cycles), cycles));
      return !outcome.partial;
    };
    const auto start = std::chrono::steady_clock::now();
    model_ ? measure(run_, bench, outcome, watcher) : verify(bench, outcome, goes_on);
    const double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    outcome.engine = {{"rtl_seconds", bench.rtl_seconds}, {"bench_seconds", seconds}};
    if (!run_.wave_file.empty()) {
      outcome.files.push_back({run_.wave_file, bench.rtl.finish_waves()});
      outcome.say("Waveform", run_.wave_file);
    } else if (!run_.coverage_folder.empty()) {
      std::filesystem::create_directories(run_.coverage_folder);
      bench.rtl.write_coverage(std::filesystem::path(run_.coverage_folder) / "design.dat");
    }
    report_fault(run_, bench, library_, outcome, goes_on);
    if (model_ && !bench.fault && !outcome.partial) {
      const Outcome of_model = model_->run(simulation, watcher);
      outcome.partial = of_model.partial;
      add_model(outcome, of_model);
    }
    return outcome;
  }

 private:
  void verify(Bench& bench, Outcome& outcome, const GoesOn& goes_on) const {
    run_.stimulus.empty() ? drive_randomly(bench, run_.verified_cycles, goes_on)
                          : replay(bench, run_.stimulus, goes_on);
    const bool is_void =
        !bench.fault && !outcome.partial && run_.stimulus.empty() && bench.compared_bytes() == 0;
    outcome.failure =
        is_void ? "no byte could be compared, so the run shows nothing; a design needs a way to a "
                  "subordinate, or must read back what it has written, within run.cycles"
                : "";
    const std::string status = bench.fault || is_void ? "failed" : "ok";
    outcome.ticks = bench.rtl.cycle();
    outcome.add("status", status);
    outcome.add("partial", outcome.partial);
    outcome.add("cycles", outcome.ticks);
    outcome.add("transactions", bench.transactions());
    outcome.add("compared_bytes", bench.compared_bytes());
    outcome.say("Status", fmt::format("{} after {} cycles of {} stimulus", status, outcome.ticks,
                                      run_.stimulus.empty() ? "random" : "stored"));
    outcome.say("Checked", fmt::format("{} bytes of {} transaction{}", bench.compared_bytes(),
                                       bench.transactions(), bench.transactions() == 1 ? "" : "s"));
    if (run_.stimulus.empty()) {
      add_coverage(outcome, bench.coverage().points(*run_.plan));
    }
  }

  Run run_;
  std::filesystem::path library_;
  std::unique_ptr<Model> model_;
};

void read_outputs(const Settings& settings, Run& run) {
  const auto path_of = [&](const char* key) {
    return settings.given(key) ? settings.get<std::string>(key) : "";
  };
  run.task_log =
      run.plan->traffic->tasks && run.purpose != Purpose::verify ? path_of("traffic.task_log") : "";
  run.coverage_folder = run.purpose == Purpose::verify ? path_of("rtl.line_coverage") : "";
  run.shows_inside = settings.get<bool>("wave.inside_faults");
  run.wave_file = path_of("wave.file");
  if (run.wave_file.empty()) {
    return;
  }
  if (!run.wave_file.ends_with(".fst") && !run.wave_file.ends_with(".vcd")) {
    settings.refuse("wave.file", "its name must end in .fst or in .vcd, which gives its format");
  }
  if (!run.coverage_folder.empty()) {
    settings.refuse("wave.file", "a run records either coverage or a waveform");
  }
  run.first_wave_cycle = settings.get<Cycle>("wave.from");
  run.wave_cycles = settings.get<Cycle>("wave.cycles");
}

/// It writes no files of its own.
Blueprint read_model_beside(const ModelInputs& inputs, Settings settings, ModelReader* read_model) {
  for (const std::string key : {"wave.file", "traffic.record", "traffic.deliveries",
                                "statistics.csv", "rtl.nodes", "monitor.nodes"}) {
    if (settings.given(key)) {
      settings.override_with(key + "=");
    }
  }
  settings.default_to("statistics.details", false);
  return read_model(
      {settings, inputs.catalogue, inputs.ranks, Purpose::run, inputs.notify, inputs.engine});
}

}  // namespace
}  // namespace axi

Blueprint read_axi(const ModelInputs& inputs, ModelReader* read_model) {
  constexpr std::int64_t verified_cycles = 100'000;
  constexpr std::int64_t verified_outstanding = 64;
  Settings& settings = inputs.settings;
  const std::string chosen = chosen_rtl(settings);
  if (chosen.starts_with("verilog.")) {
    return read_model(inputs);
  }
  const std::string table = chosen.empty() ? "axi." + settings.members("axi")[0] : chosen;
  if (inputs.purpose == Purpose::cosim || (chosen.empty() && inputs.purpose >= Purpose::verify)) {
    settings.refuse(chosen.empty() ? "rtl.router" : table + ".top",
                    "the model has no AXI ports to compare cycle by cycle; 'flitloom verify' tests "
                    "the RTL, and "
                    "'flitloom run' measures it beside the model");
  }
  const bool plays = settings.given(table + ".stimulus");
  const bool measures = inputs.purpose < Purpose::verify && !plays;
  if (!measures) {
    settings.default_to("run.cycles", verified_cycles);
    settings.default_to(table + ".outstanding", verified_outstanding);
  }
  // Verilator would count a register's way from a random value as a toggle.
  if (settings.given("rtl.line_coverage")) {
    settings.default_to(table + ".random_registers", false);
  }
  const std::shared_ptr<axi::Plan> plan = axi::read_plan(settings, table);
  axi::default_to_ports(settings, *plan);
  if (inputs.purpose == Purpose::check && !chosen.empty()) {
    settings.add_notice("check judges the model of this system; 'flitloom verify' tests the RTL");
  }
  if (chosen.empty() || inputs.purpose == Purpose::check || inputs.purpose == Purpose::screen) {
    return read_model(inputs);
  }
  if (inputs.ranks.size() > 1) {
    settings.refuse(table + ".top", "RTL with AXI ports runs in one process; start one rank");
  }
  const Settings untouched = settings;
  axi::Run run{table, inputs.purpose, plan,
               read_network_config(settings, inputs.catalogue,
                                   read_topology(settings, inputs.catalogue), inputs.ranks),
               inputs.notify};
  if (!run.config.plan->endpoints) {
    settings.refuse(
        chosen_source(settings)->key.name,
        "AXI ports carry reads and writes; give agents, tasks or traffic.request_bytes");
  }
  run.verified_cycles = measures ? 0 : settings.get<Cycle>("run.cycles");
  plan->traffic = run.config.plan->endpoints;
  plan->workload = run.config.workload;
  plan->seed = run.config.seed;
  if (plan->stalls = settings.get<double>("rtl.stalls"); plan->stalls > 0.9) {
    settings.refuse("rtl.stalls", "give at most 0.9, or the ports would seem to hang");
  }
  if (plan->stalls > 0 && settings.given("rtl.stalls") &&
      !settings.get<bool>(table + ".can_stall")) {
    settings.refuse("rtl.stalls", fmt::format("give 0, since {}.can_stall is false", table));
  }
  axi::check_traffic(settings, table, *plan, measures);
  if (plays) {
    run.stimulus =
        axi::read_stimulus(settings, settings.get<std::string>(table + ".stimulus"), *plan);
  }
  axi::read_outputs(settings, run);
  run.heading.say("RTL", axi::text_of(plan->design));
  if (measures) {
    const std::vector<Outcome::Row> rows = network_heading(settings, run.config).rows;
    run.heading.rows.insert(run.heading.rows.end(),
                            std::ranges::find_if(rows,
                                                 [](const Outcome::Row& row) {
                                                   return row.label == "Traffic" ||
                                                          row.label == "Agents";
                                                 }),
                            rows.end());
  }
  const Blueprint of_model =
      measures ? axi::read_model_beside(inputs, untouched, read_model) : nullptr;
  return [run, of_model] { return std::make_unique<axi::RtlModel>(run, of_model); };
}

}  // namespace flitloom::detail
