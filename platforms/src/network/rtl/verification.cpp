#include "network/rtl/verification.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/detail/coverage_fields.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>
#include <set>

#include "network/routers/all_subnetworks.hpp"
#include "network/routers/flow_control.hpp"

namespace flitloom::detail {
namespace {

constexpr double max_wave_samples = 5e6;

std::set<RouterId> read_routers(const Settings& settings, const char* key,
                                const Topology& topology) {
  std::set<RouterId> routers;
  for (const std::string& word : settings.has(key) ? settings.get<Names>(key) : Names()) {
    if (same_name(word, "all")) {
      for (RouterId id = 0; id < topology.routers(); ++id) {
        routers.insert(routers.end(), id);
      }
    } else if (const auto id = to_number<RouterId>(word); id && *id < topology.routers()) {
      routers.insert(*id);
    } else if (!same_name(word, "none")) {
      settings.refuse(key, fmt::format("give all, none, or routers from 0 to {}, not {}",
                                       topology.routers() - 1, in_quotes(word)));
    }
  }
  return routers;
}

/// Keys give routers by their numbers in this one.
const Topology& largest_subnetwork(const NetworkConfig& config) {
  const Topology* largest = &config.topology();
  for (const SubnetworkDesign& part : config.plan->parts) {
    largest = part.topology->routers() > largest->routers() ? part.topology.get() : largest;
  }
  return *largest;
}

void check_wave_samples(const Settings& settings, double samples) {
  if (samples > max_wave_samples) {
    settings.refuse("wave.cycles",
                    "a waveform holds up to 5 million ports times cycles; "
                    "choose fewer wave.nodes or cycles");
  }
}

void read_wave(const Settings& settings, const NetworkConfig& config,
               VerificationRequest& request) {
  request.wave_file = read_wave_file(settings);
  VerificationPlan& plan = request.plan;
  if (request.purpose == Purpose::verify) {
    return;
  }
  plan.flit_bits = settings.get<unsigned>("rtl.flit_bits");
  WaveChoice choice = read_wave_choice(settings, largest_subnetwork(config));
  const AllSubnetworks all(config);
  double ports = 0;
  for (RouterId router = 0; router < all.routers(); ++router) {
    ports += choice.routers.contains(all.own(router)) ? all.ports(router) : 0;
  }
  check_wave_samples(settings, ports * static_cast<double>(choice.cycles));
  plan.traced_routers = std::move(choice.routers);
  plan.first_traced_cycle = choice.first_cycle;
  plan.traced_cycles = choice.cycles;
}

/// A model that simulates no network.
class RouterJob final : public Model {
 public:
  RouterJob(const NetworkConfig& config, VerificationRequest request)
      : config_(config), request_(std::move(request)) {
    if (request_.purpose == Purpose::verify) {
      bench_.emplace(config.design, request_.ready_plan(config.design));
    }
  }

  [[nodiscard]] SimulationOptions options() const override { return {}; }

  [[nodiscard]] Outcome run(Simulation& /*simulation*/,
                            const ProgressWatcher& watcher) const override {
    Outcome outcome;
    if (!bench_) {
      const RtlOptions options = request_.rtl.value_or(RtlOptions());
      const std::vector<std::string> words = rtl_parameters(config_.design, options);
      outcome.add("top", words[0]);
      outcome.add("parameters", std::vector(words.begin() + 1, words.end()));
      outcome.say("RTL", joined(words, " "));
      if (const auto library = request_.ready_plan(config_.design).rtl) {
        outcome.add("library", library->path().string());
        outcome.say("Library", library->path().string());
      }
      return outcome;
    }
    const Cycle cycles = config_.phases.measured_cycles;
    const Findings findings = bench_->run(cycles, config_.seed, [&](Cycle now) {
      outcome.ticks = now;
      outcome.partial = watcher && !watcher(now, cycles);
      return !outcome.partial;
    });
    const std::string status = findings.faults > 0 ? "failed" : "ok";
    outcome.add("status", status);
    outcome.add("partial", outcome.partial);
    outcome.say("Status", status + " under random stimulus, with back-pressure and resets");
    request_.report(outcome, config_, findings, {});
    return outcome;
  }

 private:
  NetworkConfig config_;
  VerificationRequest request_;
  std::optional<RouterBench> bench_;
};

}  // namespace

RtlOptions read_rtl(const Settings& settings, const NetworkConfig& config, VerificationPlan& plan) {
  require(settings, kind_of(config), {{Feature::rtl, "rtl.nodes"}});
  require(settings, NetworkKind::rtl, needs_of(settings, config));
  if (const std::vector<VcDesign> designs = subnetwork_designs(config); !designs.empty()) {
    require(settings, NetworkKind::rtl, needs_of(designs));
  }
  plan.flit_bits = settings.get<unsigned>("rtl.flit_bits");
  plan.lock_step = settings.get<std::string>("rtl.check") == "model";
  RtlOptions options{plan.flit_bits, plan.longest_packet_flits};
  if (settings.given("rtl.sources")) {
    options.sources = settings.get<std::string>("rtl.sources");
  }
  if (settings.given("rtl.top")) {
    const auto names = settings.get<Names>("rtl.top");
    if (names.size() != 1 || !match_pattern(names[0], "*") ||
        names[0].find('-') != std::string::npos) {
      settings.refuse("rtl.top", "give one module's name");
    }
    options.top = names[0];
  }
  try {
    rtl_parameters(config.design, options);
  } catch (const UnsupportedByRtl& error) {
    const bool damaged =
        error.key == "network.topology" && !settings.get<Pairs>("network.failed_links").empty();
    settings.refuse(damaged ? "network.failed_links" : error.key, error.what());
  }
  if (settings.get<std::string>("router.routing") != "dor") {
    settings.refuse("router.routing", "the RTL needs dor");
  }
  if (settings.given("router.dimension_order")) {
    settings.refuse("router.dimension_order", "the RTL takes the dimensions in their usual order");
  }
  const auto* channels = std::get_if<VcDesign>(&config.design);
  if (config.topology().ring_input({0, 0})) {
    if (channels != nullptr && !settings.get<bool>("router.datelines")) {
      settings.refuse("router.datelines", "the RTL needs true");
    }
    if (settings.get<bool>("router.random_half_way")) {
      settings.refuse("router.random_half_way", "the RTL needs false");
    }
    if (channels != nullptr && channels->vcs % 2 == 1 &&
        settings.get<bool>("router.booksim_vc_split")) {
      settings.refuse("router.booksim_vc_split",
                      "the RTL needs false, or an even number of channels");
    }
  }
  return options;
}

std::string read_wave_file(const Settings& settings) {
  std::string name = settings.get<std::string>("wave.file");
  std::string ending = std::filesystem::path(name).extension().string();
  std::ranges::transform(ending, ending.begin(), [](unsigned char letter) {
    return static_cast<char>(std::tolower(letter));
  });
  for (const char* other : {".fst", ".fsdb", ".ghw", ".lxt", ".lxt2", ".vpd", ".vzt", ".wlf"}) {
    if (ending == other) {
      settings.refuse(
          "wave.file",
          fmt::format("this waveform is a VCD, so end its name in .vcd and not in {}{}", ending,
                      ending == ".fst" ? "; GTKWave's vcd2fst converts it" : ""));
    }
  }
  return name;
}

WaveChoice read_wave_choice(const Settings& settings, const Topology& topology) {
  WaveChoice choice{read_routers(settings, "wave.nodes", topology),
                    settings.get<Cycle>("wave.from"), settings.get<Cycle>("wave.cycles")};
  double samples = 0;
  for (const RouterId router : choice.routers) {
    samples += static_cast<double>(choice.cycles) * topology.ports(router);
  }
  check_wave_samples(settings, samples);
  return choice;
}

std::optional<VerificationRequest> read_verification(const ModelInputs& inputs,
                                                     const NetworkConfig& config) {
  Settings& settings = inputs.settings;
  VerificationRequest request{{}, {}, {}, inputs.purpose, inputs.notify};
  VerificationPlan& plan = request.plan;
  plan.longest_packet_flits = std::ranges::max(config.workload.all_flits());
  plan.has_endpoints = config.plan->endpoints != nullptr;
  plan.has_slow_nodes =
      plan.has_endpoints &&
      std::ranges::count(needs_of(settings, config), Feature::endpoint_limits, &Need::feature) > 0;
  if (inputs.purpose != Purpose::run) {
    settings.default_to("rtl.nodes", Names{"all"});
  }
  plan.rtl_routers = read_routers(settings, "rtl.nodes", config.topology());
  plan.monitored_routers = read_routers(settings, "monitor.nodes", largest_subnetwork(config));
  if (settings.given("wave.file") || !plan.monitored_routers.empty()) {
    const Need signals{Feature::signals,
                       settings.given("wave.file") ? "wave.file" : "monitor.nodes"};
    require(settings, kind_of(config), {signals});
    if (const auto* design = std::get_if<VcDesign>(&config.design);
        design != nullptr && design->bypass != Bypass::none) {
      refuse_conflicts(settings, bypass_need(*design), {signals});
    }
    if (const std::string key = link_depth_key(settings); !key.empty()) {
      refuse_conflicts(settings, {Feature::link_depths, key}, {signals});
    }
  }
  if (inputs.purpose != Purpose::run || !plan.rtl_routers.empty()) {
    RtlOptions options = read_rtl(settings, config, plan);
    if (inputs.purpose == Purpose::verify && settings.given("rtl.line_coverage")) {
      options.line_coverage = settings.get<std::string>("rtl.line_coverage");
    }
    request.rtl = options;
  }
  if (inputs.purpose == Purpose::cosim && plan.rtl_routers.empty()) {
    settings.refuse("rtl.nodes", "cosim needs RTL at one router or more");
  }
  if (settings.given("wave.file")) {
    read_wave(settings, config, request);
  }
  if (request.rtl || !plan.monitored_routers.empty()) {
    plan.starvation_cycles = settings.get<Cycle>("monitor.starvation_cycles");
  } else if (request.wave_file.empty()) {
    return std::nullopt;
  }
  return request;
}

Blueprint read_router_job(const ModelInputs& inputs, const NetworkConfig& config,
                          const VerificationRequest& request) {
  constexpr std::int64_t bench_cycles = 100'000;
  NetworkConfig job = config;
  inputs.settings.default_to("run.cycles", bench_cycles);
  job.phases.measured_cycles = inputs.settings.get<Cycle>("run.cycles");
  return [job, request] { return std::make_unique<RouterJob>(job, request); };
}

VerificationPlan VerificationRequest::ready_plan(const RouterDesign& design) const {
  VerificationPlan ready = plan;
  if (rtl && !plan.rtl_routers.empty()) {
    if (!rtl->line_coverage.empty()) {
      std::filesystem::create_directories(rtl->line_coverage);
    }
    ready.rtl.emplace(design, *rtl,
                      [&] { notify("verilating this RTL, which is then kept in the cache"); });
  }
  return ready;
}

void VerificationRequest::report(Outcome& outcome, const NetworkConfig& config,
                                 const Findings& findings,
                                 const std::vector<WaveSample>& waves) const {
  // A waveform needs no more of a design than its kind, its channels and the names in its topology.
  RouterDesign design = config.design;
  if (auto* const channels = std::get_if<VcDesign>(&design);
      channels != nullptr && config.subnetworks.count > 1 && purpose != Purpose::verify) {
    channels->topology = std::make_shared<AllSubnetworks>(config);
  }
  const bool compares = !plan.rtl_routers.empty() && plan.lock_step;
  if (purpose != Purpose::run) {
    outcome.add("compared_flits", findings.counts.compared_flits);
    outcome.add("mismatches", findings.faults);
    outcome.say("Checked", fmt::format("{} flits compared with the model, {} mismatches",
                                       findings.counts.compared_flits, findings.faults));
    const auto points = coverage(config.design, plan, findings, purpose == Purpose::verify);
    add_coverage(outcome, points, points.size());
  }
  if (findings.faults > 0) {
    const std::string file = wave_file.empty() ? "flitloom-fault.vcd" : wave_file;
    outcome.add("fault", findings.first.text);
    outcome.say("Fault", findings.first.text);
    outcome.files.push_back(
        {file, to_vcd(design, findings.first.history,
                      compares && plan.rtl_routers.contains(
                                      AllSubnetworks(config).own(findings.first.router)))});
    outcome.failure = fmt::format("{}\n  waveform: {}", findings.first.text, file);
    outcome.repeatable = true;
  } else if (!plan.traced_routers.empty()) {
    outcome.files.push_back({wave_file, to_vcd(design, waves, false)});
    outcome.say("Waveform", wave_file);
  }
}

}  // namespace flitloom::detail
