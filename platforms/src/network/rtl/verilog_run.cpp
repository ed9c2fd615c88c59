#include "network/rtl/verilog_run.hpp"

#include <fmt/core.h>

#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/detail/coverage_fields.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/verilog.hpp>
#include <flitloom/testbench/described/detail/shortening.hpp>

#include "network/reading/memory_check.hpp"
#include "network/routers/tile_choice.hpp"
#include "network/rtl/inner_waves.hpp"
#include "network/rtl/verification.hpp"

namespace flitloom::detail {
namespace {

void read_stimulus_defaults(const ModelInputs& inputs, const std::string& table) {
  constexpr std::int64_t verified_cycles = 100'000;
  if (inputs.purpose == Purpose::verify) {
    inputs.settings.default_to("rtl.stalls",
                               inputs.settings.get<bool>(table + ".can_stall") ? 0.3 : 0.0);
    inputs.settings.default_to("run.cycles", verified_cycles);
  }
}

/// Finds a field that is too narrow before the run does.
void try_fields(const DescribedNetwork& network, const Workload& workload) {
  PacketsUnderWay packets(network);
  const NodeId nodes = network.topology->nodes();
  const auto [shortest, longest] = std::ranges::minmax(workload.all_flits());
  if (shortest < 2 && !network.description.second_fields.empty()) {
    throw DescriptionError("second_fields",
                           "a packet of one flit has no second; lengthen the packets");
  }
  for (NodeId node = 0; node < nodes; ++node) {
    packets.remove(
        packets.add({.source = nodes - 1 - node,
                     .destination = node,
                     .flits = static_cast<std::uint16_t>(node == 0 ? longest : shortest)},
                    0));
  }
}

void note_missing_fields(const Settings& settings, const DescribedNetwork& network,
                         const Workload& workload) {
  const auto mentions = [&](std::initializer_list<const char*> words) {
    return std::ranges::any_of(network.layout.fields, [&](const std::vector<FlitField>& fields) {
      return std::ranges::any_of(fields, [&](const FlitField& field) {
        return std::ranges::any_of(words, [&](const char* word) {
          return field.text.find(word, field.text.find('=')) != std::string::npos;
        });
      });
    });
  };
  if (!mentions({"dest"})) {
    settings.add_notice("no field of a flit holds the destination, so the routers cannot know it");
  }
  if (std::ranges::max(workload.all_flits()) > 1 && !mentions({"flits", "tail", "head", "index"})) {
    settings.add_notice(
        "no field of a flit holds the length or marks the tail, so the routers cannot know where a "
        "packet ends");
  }
}

void note_latencies(const Settings& settings, const DescribedNetwork& network) {
  if (std::ranges::any_of(network.links, [&](const RtlLink& link) {
        return link.kind == RtlLink::Kind::between_routers &&
               network.topology->channel(link.from.place).latency_cycles != 1;
      })) {
    settings.add_notice(
        "the links of RTL are wires, so the network's link latencies have no effect");
  }
}

std::string disturbances_of(const DescribedSetting& setting, const DescribedBench& bench) {
  Texts texts;
  for (const DisturbanceRow& row : disturbance_rows) {
    if (setting.disturbances.*row.is_on) {
      const bool is_counted = row.is_on == &RtlDisturbances::resets_in_traffic;
      texts.push_back(is_counted ? fmt::format("{} ({})", row.text, bench.resets) : row.text);
    }
  }
  return joined(texts, ", ");
}

void blame_disturbances(Outcome& outcome, const DescribedSetting& setting,
                        const std::vector<DisturbanceRow>& rows) {
  Texts keys;
  for (const DisturbanceRow& row : rows) {
    keys.push_back(fmt::format("verilog.{}.{}", setting.network->description.name, row.key));
    outcome.failure += fmt::format(
        "\n  stimulus: it showed only with {}; if the RTL need not allow that, set {} = false",
        row.text, keys.back());
  }
  if (!keys.empty()) {
    outcome.add("fault_stimuli", keys);
  }
}

void report_failure(Outcome& outcome, const DescribedSetting& setting, const DescribedBench& bench,
                    const DescribedFailure& failure, bool is_early, const VerilogRun& run) {
  constexpr const char* wave_file = "flitloom-fault.vcd";
  constexpr const char* list_file = "flitloom-fault.csv";
  const std::string text = fmt::format("cycle {}, {}", failure.cycle, failure.fault.what());
  outcome.add("fault", text);
  outcome.add("fault_kind", failure.fault.kind);
  outcome.add("fault_cycle", failure.cycle);
  outcome.add("stuck_packets", failure.stuck);
  outcome.say("Fault", text);
  for (const std::string& line : failure.stuck) {
    outcome.say(&line == failure.stuck.data() ? "Stuck" : "", line);
  }
  outcome.failure = fmt::format("{}{}\n  seed: {}", failure.stuck.empty() ? "" : "deadlock: ", text,
                                setting.seed);
  if (is_early) {
    outcome.failure +=
        "\n  hint: hardly a packet had arrived, so check the description too: the clock, the reset "
        "and its polarity, the ports, and the fields of a flit";
  }
  outcome.repeatable = true;
  const std::optional<ShortStimulus> shortened = shorten(setting, bench.stimuli, failure);
  if (!shortened) {
    return;
  }
  blame_disturbances(outcome, setting,
                     exposing_disturbances(setting, bench.stimuli, *shortened, failure));
  outcome.files.push_back({wave_file, shortened->waves});
  outcome.failure += fmt::format("\n  waveform: {}", wave_file);
  if (run.shows_inside) {
    add_inner_waves(outcome, [&] {
      return inner_waves(setting, *shortened, failure, [&] { run.notify(inner_waves_notice); });
    });
  }
  if (shortened->packets.empty()) {
    return;
  }
  std::string list = "cycle,source,destination,flits\n";
  for (const auto& [cycle, source, destination, flits] : shortened->packets) {
    list += fmt::format("{},{},{},{}\n", cycle, source, destination, flits);
  }
  outcome.files.push_back({list_file, list});
  outcome.failure += fmt::format(
      "\n  shortened: with traffic.trace={}, {} packet{} it in cycle {}, as in the waveform",
      list_file, shortened->packets.size(),
      shortened->packets.size() == 1 ? " repeats" : "s repeat", shortened->failing_cycle);
}

class VerilogBuild final : public Model {
 public:
  explicit VerilogBuild(std::shared_ptr<const DescribedNetwork> network)
      : network_(std::move(network)) {}

  [[nodiscard]] SimulationOptions options() const override { return {}; }
  [[nodiscard]] bool simulates() const override { return false; }

  [[nodiscard]] Outcome run(Simulation& /*simulation*/,
                            const ProgressWatcher& /*watcher*/) const override {
    const RtlSources& sources = network_->description.sources;
    Outcome outcome;
    outcome.add("top", sources.top);
    outcome.add("parameters", sources.parameters);
    outcome.add("library", network_->library_paths[0].string());
    outcome.say("RTL", sources.top);
    for (const std::filesystem::path& path : network_->library_paths) {
      outcome.say("Library", path.string());
    }
    return outcome;
  }

 private:
  std::shared_ptr<const DescribedNetwork> network_;
};

}  // namespace

bool follows_routing(const NetworkConfig& config) {
  return !config.plan->described ||
         config.plan->described->network->description.rules.routes == RtlRules::Routes::configured;
}

VerilogRun::VerilogRun(const ModelInputs& inputs, const std::string& table,
                       const std::shared_ptr<const Topology>& topology, NetworkConfig& config)
    : notify(inputs.notify) {
  Settings& settings = inputs.settings;
  if (inputs.ranks.size() > 1) {
    settings.refuse(table + ".top", "routers that wires join run in one process; start one rank");
  }
  read_stimulus_defaults(inputs, table);
  // Verilator would count a register's way from a random value as a toggle.
  if (settings.given("rtl.line_coverage")) {
    settings.default_to(table + ".random_registers", false);
  }
  const auto setting = std::make_shared<DescribedSetting>(
      DescribedSetting{read_verilog(settings, table, topology), topology, nullptr});
  config =
      read_network_config(settings, inputs.catalogue, topology, inputs.ranks, least_bytes, setting);
  setting->routing = std::get<CutThroughDesign>(config.design).routing;
  setting->routing_vcs = std::max(setting->routing->least_vcs(), 1U);
  setting->seed = config.seed;
  setting->stalls = settings.get<double>("rtl.stalls");
  if (setting->stalls > 0.9) {
    settings.refuse("rtl.stalls", "give at most 0.9, or the nodes would seem to hang");
  }
  const RtlRules& rules = setting->network->description.rules;
  if (setting->stalls > 0 && !rules.can_stall) {
    settings.refuse("rtl.stalls", fmt::format("give 0, since {}.can_stall is false", table));
  }
  verifies = inputs.purpose == Purpose::verify;
  setting->pauses = verifies && rules.can_stall;
  setting->disturbances = verifies ? rules.allowed : RtlDisturbances();
  setting->starvation_cycles = verifies || settings.given("monitor.starvation_cycles")
                                   ? settings.get<Cycle>("monitor.starvation_cycles")
                                   : never / 2;
  shows_inside = settings.peek<bool>("wave.inside_faults");
  settings.set_aside("wave.inside_faults");
  if (verifies && settings.given("rtl.line_coverage")) {
    coverage_folder = settings.get<std::string>("rtl.line_coverage");
    setting->network->probes = Probes::coverage;
  }
  if (settings.given("wave.file")) {
    wave_file = read_wave_file(settings);
    const WaveChoice choice = read_wave_choice(settings, *topology);
    setting->traced_routers = choice.routers;
    setting->first_traced_cycle = choice.first_cycle;
    setting->traced_cycles = choice.cycles;
  }
  try {
    try_fields(*setting->network, config.workload);
  } catch (const DescriptionError& error) {
    refuse_description(settings, table, error);
  }
  note_latencies(settings, *setting->network);
  note_missing_fields(settings, *setting->network, config.workload);
  if (settings.given("generate.interface")) {  // `generate` has written this file.
    for (const char* key :
         {"generate", "rtl.flit_bits", "energy.flit_bits", "traffic.flit_bytes"}) {
      settings.set_aside(key);
    }
    if (inputs.purpose == Purpose::cosim && !settings.given("router.kind")) {
      settings.refuse(
          "rtl.router",
          "this file has no model of the RTL to compare with; run the testbench beside it");
    }
  }
  if (inputs.purpose == Purpose::cosim) {
    comparison.emplace(inputs, topology);
  } else if (settings.given("rtl.router")) {
    settings.set_aside("router");
  }
  settings.set_aside("rtl.model_offset");
}

void VerilogRun::build(const NetworkConfig& config) const {
  config.plan->described->network->build(
      [&] { notify("verilating this RTL, which is then kept in the cache"); });
}

Blueprint VerilogRun::build_only(const NetworkConfig& config) const {
  return [*this, config] {
    build(config);
    return std::make_unique<VerilogBuild>(config.plan->described->network);
  };
}

void VerilogRun::report(Outcome& outcome, const NetworkConfig& config,
                        const NetworkResults& results, const ProgressWatcher& watcher) const {
  const DescribedBench& bench = *results.rtl;
  if (verifies) {
    outcome.say(
        "Checked",
        fmt::format("every flit on every link, while the nodes stalled in {:.0f}% of the cycles",
                    100 * config.plan->described->stalls));
    if (const std::string text = disturbances_of(*config.plan->described, bench); !text.empty()) {
      outcome.say("Stimulus", text);
    }
    add_coverage(outcome, bench.scoreboard().coverage.points());
  }
  if (!coverage_folder.empty()) {
    std::filesystem::create_directories(coverage_folder);
    bench.wires().write_coverage(coverage_folder);
  }
  if (!wave_file.empty()) {
    outcome.files.push_back({wave_file, bench.waves().text()});
    outcome.say("Waveform", wave_file);
  }
  if (bench.failure) {
    report_failure(outcome, *config.plan->described, bench, *bench.failure,
                   results.packets.delivered < config.topology().nodes(), *this);
  } else if (comparison) {
    comparison->report(outcome, results, watcher);
  }
}

}  // namespace flitloom::detail
