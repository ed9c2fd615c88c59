// A network under synthetic traffic as a kind of model. docs/results.md describes its fields.
#include <fmt/core.h>

#include <flitloom/formats/detail/traces.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/detail/models.hpp>
#include <flitloom/platforms/network/detail/capacity.hpp>
#include <flitloom/platforms/network/detail/explanation.hpp>
#include <flitloom/platforms/network/detail/outcome.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>
#include <flitloom/platforms/network/detail/verilog.hpp>
#include <flitloom/platforms/network/experiment.hpp>
#include <flitloom/testbench/described/detail/setting.hpp>

#include "network/cost/report.hpp"
#include "network/reading/memory_check.hpp"
#include "network/reading/unused_capacity.hpp"
#include "network/report/details.hpp"
#include "network/routers/tile_choice.hpp"
#include "network/rtl/verification.hpp"
#include "network/rtl/verilog_run.hpp"
#include "network/run/packet_files.hpp"
#include "network/run/repeats.hpp"
#include "network/run/saturation.hpp"
#include "network/sources/endpoints.hpp"
#include "network/sources/source.hpp"

namespace flitloom::detail {
namespace {

std::string workload_text(const Workload& workload) {
  const std::string packets =
      workload.request_reply ? "requests and replies"
                             : fmt::format("{}-flit packets", joined(workload.all_flits(), "/"));
  if (workload.process == Process::batch) {
    return fmt::format("{}, a batch of {} for each node", packets, workload.batch_packets);
  }
  return fmt::format("{}, flit rate {:.4g}", packets, workload.packet_rate * workload.mean_flits());
}

/// Such as "4 targets (memory)". It names the groups that those nodes are made of.
std::string nodes_text(const EndpointTraffic& traffic, const std::vector<bool>& chosen,
                       const char* role) {
  Names names;
  std::vector<bool> covered(chosen.size());
  for (const EndpointTraffic::Group& group : traffic.groups) {
    if (!group.nodes.empty() &&
        std::ranges::all_of(group.nodes, [&](NodeId node) { return chosen[node]; })) {
      names.push_back(group.name);
      std::ranges::for_each(group.nodes, [&](NodeId node) { covered[node] = true; });
    }
  }
  const auto count = std::ranges::count(chosen, true);
  return fmt::format("{} {}{}{}", count, role, count == 1 ? "" : "s",
                     covered == chosen ? " (" + joined(names, ", ") + ")" : "");
}

std::string requests_text(const EndpointTraffic& traffic, unsigned index,
                          const Workload& workload) {
  const EndpointTraffic::Requests& requests = traffic.requests[index];
  return fmt::format("requests of {} bytes from {} to {}, {}", requests.bytes,
                     nodes_text(traffic, requests.initiators, "initiator"),
                     nodes_text(traffic, requests.targets, "target"),
                     workload.process == Process::batch
                         ? fmt::format("a batch of {} for each", workload.batch_packets)
                         : fmt::format("{:.4g} a cycle from each", workload.packet_rate));
}

void say_agents(Outcome& outcome, const Settings& settings, const NetworkConfig& config) {
  for (const char* label = "Agents"; const Agent& agent : config.plan->endpoints->agents) {
    const std::vector<Workload>& classes = config.workload.classes;
    outcome.say(
        std::exchange(label, ""),
        fmt::format("{}: {} {} {} bytes {} {}, {}{}", agent.name,
                    agent.nodes.size() == 1 ? config.plan->endpoints->node_text(agent.nodes[0])
                                            : fmt::format("each of {} nodes", agent.nodes.size()),
                    agent.write_fraction == 0   ? "reads"
                    : agent.write_fraction == 1 ? "writes"
                                                : "reads and writes",
                    agent.burst_requests > 1
                        ? fmt::format("{} x {}", agent.burst_requests, agent.request_bytes())
                        : std::to_string(agent.request_bytes()),
                    agent.write_fraction == 0   ? "from"
                    : agent.write_fraction == 1 ? "to"
                                                : "in",
                    joined(settings.get<Names>("agent." + agent.name + ".targets"), " and "),
                    agent.timing == Agent::Timing::greedy
                        ? fmt::format("with {} outstanding", agent.outstanding)
                    : agent.start_cycle >= Agent::no_start
                        ? "never"
                        : fmt::format("every {:.6g} cycles", agent.gap_cycles),
                    classes.empty()
                        ? ""
                        : ", in the class " + classes[agent.orders[0].traffic_class].class_name));
  }
}

void say_routing(Outcome& outcome, const RoutingChoice& choice, const RouterTraits& routers) {
  if (!choice.selection.empty() && choice.selection != "credits") {
    outcome.say("", "selection: " + choice.selection);
  }
  if (!choice.over_graph) {
    return;
  }
  const unsigned least = choice.over_graph->least_vcs();
  const unsigned layers = choice.over_graph->layers();
  unsigned vcs = routers.vcs;
  for (unsigned kind = 0; kind < packet_kinds; ++kind) {
    vcs = std::min<unsigned>(vcs, routers.vcs_for(static_cast<PacketKind>(kind)).count);
  }
  outcome.say("",
              fmt::format("the routing needs {} virtual channel{}{}", least, least == 1 ? "" : "s",
                          vcs >= layers ? ""
                                        : fmt::format("; with fewer than {}, the first is an "
                                                      "escape, whose paths may be longer",
                                                      layers)));
}

void say_failures(Outcome& outcome, const std::vector<LinkFailure>& failures) {
  std::map<std::pair<Cycle, Cycle>, Names> links;
  for (const auto& [routers, from, until] : failures) {
    links[{from, until}].push_back(joined(routers, "-"));
  }
  for (const char* label = "Failures"; const auto& [cycles, own] : links) {
    outcome.say(std::exchange(label, ""),
                fmt::format("{} from cycle {}{}", joined(own, ", "), cycles.first,
                            cycles.second != never ? fmt::format(" until {}", cycles.second) : ""));
  }
}

void say_network(Outcome& outcome, const NetworkConfig& config) {
  const unsigned count = config.subnetworks.count;
  const std::string routers = router_model(config)->traits().description;
  if (!follows_routing(config)) {
    outcome.say("Network", fmt::format("{}, {}", config.topology().description(), routers));
    return;
  }
  if (config.plan->parts.empty()) {
    outcome.say("Network",
                fmt::format("{}{}, {}, {} routing",
                            count > 1 ? fmt::format("{} subnetworks, each a ", count) : "",
                            config.topology().description(), routers, config.plan->routing.name));
    say_routing(outcome, config.plan->routing, router_model(config)->traits());
    return;
  }
  outcome.say("Network", fmt::format("{} subnetwork{}, {}", count, count == 1 ? "" : "s", routers));
  for (unsigned index = 0; const SubnetworkDesign& part : config.plan->parts) {
    outcome.say(fmt::format("  subnetwork {}", index++),
                fmt::format("{}, {} routing", part.topology->description(), part.name));
    say_routing(outcome, part, router_model(config)->traits());
  }
}

/// All that is reported beside the results.
struct Extras {
  Outcome heading{};
  std::optional<VerificationRequest> verification{};
  std::optional<VerilogRun> verilog{};
  std::optional<DetailRequest> details{};
  std::optional<Explanation> explanation{};
  std::optional<CostPlan> costs{};
  unsigned repeats = 1;
  EngineChoice engine{};
  std::string task_log{};
};

/// Costs need the activity, but not the other details.
NetworkConfig with_activity(NetworkConfig config, const Extras& extras) {
  config.details = config.details || (extras.costs && !extras.costs->is_whole_network);
  return config;
}

class NetworkModel final : public Model {
 public:
  NetworkModel(const NetworkConfig& config, Extras extras)
      : config_(config),
        experiment_("noc", with_activity(config, extras)),
        extras_(std::move(extras)) {}

  [[nodiscard]] SimulationOptions options() const override { return experiment_.options(); }

  [[nodiscard]] Outcome run(Simulation& simulation, const ProgressWatcher& watcher) const override {
    const NetworkResults results = run_repeatedly(simulation, watcher);
    Outcome outcome = extras_.heading;
    add_network_results(outcome, results, config_, extras_.task_log);
    if (extras_.verification) {
      extras_.verification->report(outcome, config_, results.findings, results.waves);
    }
    if (extras_.verilog) {
      extras_.verilog->report(outcome, config_, results, watcher);
    }
    if (extras_.details) {
      add_details(outcome, *extras_.details, config_, results);
    }
    if (extras_.costs) {
      add_cost_results(outcome, *extras_.costs, config_, results);
    }
    if (extras_.explanation) {
      extras_.explanation->report(outcome, config_, results);
    }
    const Phases& phases = config_.phases;
    if (config_.plan->packet_files) {
      const Recording::Phases run{results.warmup_cycles, results.measured_cycles,
                                  phases.drain_cycles, results.batched_cycles};
      const Recording::Phases planned{phases.warmup_cycles, phases.measured_cycles,
                                      phases.drain_cycles};
      const bool cut_short = results.measured_cycles < phases.measured_cycles &&
                             (!phases.stopping_rule || results.measured_cycles == 0);
      config_.plan->packet_files->hand_over(
          outcome,
          {config_.workload.is_finite() ? std::nullopt : std::optional(cut_short ? planned : run)});
    }
    if (phases.precision > 0 && !results.precise_to(phases.precision) && !results.partial &&
        results.status == NetworkResults::Status::ok) {
      outcome.notes.emplace_back(
          "the confidence interval is still wider than run.precision; raise run.max_cycles");
    }
    return outcome;
  }

 private:
  [[nodiscard]] NetworkResults run_repeatedly(Simulation& first,
                                              const ProgressWatcher& watcher) const {
    NetworkResults all = experiment_.run(first, watcher);
    for (unsigned done = 1; done < extras_.repeats && !all.partial && all.blocked_cycle.empty();
         ++done) {
      SimulationOptions own = extras_.engine.applied_to(options());
      own.ranks = first.ranks();
      own.seed = mix(mix(own.seed) + done);
      Simulation simulation(own);
      add_repeat(all, experiment_.run(simulation, watcher), done);
    }
    return all;
  }

  NetworkConfig config_;
  NetworkExperiment experiment_;
  Extras extras_;
};

/// The details come from the model's routers, or from the wires between a user's.
bool shows_routers(const NetworkConfig& config, const Extras& extras) {
  return config.plan->described ? !config.plan->described->network->description.whole_network
                                : !extras.verification || extras.verification->plan.lock_step;
}

unsigned read_repeats(const ModelInputs& inputs, const NetworkConfig& config,
                      const Extras& extras) {
  const Settings& settings = inputs.settings;
  const unsigned repeats = settings.has("run.repeats") ? settings.get<unsigned>("run.repeats") : 1;
  if (repeats == 1) {
    return repeats;
  }
  std::vector<Need> needs;
  const auto need = [&](bool asked, Feature feature, const std::string& key) {
    if (asked) {
      needs.push_back({feature, key});
    }
  };
  need(config.workload.trace != nullptr, Feature::trace,
       config.workload.trace ? chosen_source(settings)->key.name : "");
  need(config.logs_packets, Feature::recording, "traffic.record");
  need(config.logs_deliveries, Feature::deliveries, "traffic.deliveries");
  need(extras.verilog.has_value(), Feature::rtl, "verilog");
  for (const char* key : {"wave.file", "monitor.nodes"}) {
    need(extras.verification && settings.given(key), Feature::signals, key);
  }
  need(extras.verification && settings.given("rtl.nodes"), Feature::rtl, "rtl.nodes");
  need(inputs.engine.name == "systemc", Feature::systemc_engine, "");
  refuse_conflicts(settings, {Feature::repeats, "run.repeats"}, needs);
  if (extras.verification || !inputs.engine.needs_modules.empty()) {
    settings.refuse("run.repeats", "this command allows only one run");
  }
  return repeats;
}

}  // namespace

Outcome network_heading(const Settings& settings, const NetworkConfig& config) {
  Outcome outcome;
  say_network(outcome, config);
  say_failures(outcome, config.plan->routing.failures);
  if (chosen_source(settings) != nullptr) {
    outcome.say("Traffic", source_text(settings));
  }
  if (has_agents(config)) {
    say_agents(outcome, settings, config);
  }
  if (chosen_source(settings) != nullptr || has_agents(config)) {
    return outcome;
  }
  const std::vector<Workload>& classes = config.workload.classes;
  const auto text_of = [&](unsigned index) {
    const Workload& own = config.workload.of_class(index);
    return config.plan->endpoints ? requests_text(*config.plan->endpoints, index, own)
                                  : workload_text(own);
  };
  for (unsigned index = 0; index < classes.size(); ++index) {
    outcome.say(index == 0 ? "Traffic" : "",
                fmt::format("class {}: {}", classes[index].class_name, text_of(index)));
  }
  if (classes.empty() && config.plan->endpoints) {
    outcome.say("Traffic", text_of(0));
  } else if (config.workload.classes.empty()) {
    const Names alone = settings.members("class");
    const std::string own = alone.empty() ? "" : "class." + alone[0] + ".pattern";
    outcome.say(
        "Traffic",
        fmt::format("{}, {}",
                    settings.get<std::string>(settings.given(own) ? own : "traffic.pattern"),
                    workload_text(config.workload)));
  }
  return outcome;
}

bool has_open_load(const Settings& settings) {
  return chosen_source(settings) == nullptr && settings.members("class").empty() &&
         settings.members("agent").empty() &&
         settings.get<Process>("traffic.process") != Process::batch;
}

Blueprint read_network(const ModelInputs& inputs) { return read_network_run(inputs, false); }

Blueprint read_network_run(const ModelInputs& inputs, bool wants_costs) {
  Settings& settings = inputs.settings;
  const auto topology = read_topology(settings, inputs.catalogue);
  NetworkConfig config;
  Extras extras;
  if (const std::string table = chosen_verilog(settings); table.empty()) {
    config = read_network_config(settings, inputs.catalogue, topology, inputs.ranks, least_bytes);
    extras.verification = read_verification(inputs, config);
  } else {
    extras.verilog.emplace(inputs, table, topology, config);
  }
  note_unused_capacity(settings, config);
  constexpr std::uint64_t routing_steps = 150'000;
  note_unused_paths(settings, config, routing_steps);
  extras.heading = network_heading(settings, config);
  if (extras.verification && inputs.purpose >= Purpose::verify) {
    return read_router_job(inputs, config, *extras.verification);
  }
  if (extras.verilog && inputs.purpose == Purpose::verilate) {
    return extras.verilog->build_only(config);
  }
  if (shows_routers(config, extras)) {
    extras.details = read_details(settings, config);
  }
  config.details = extras.details.has_value();
  const auto path_of = [&](const char* key) {
    return settings.given(key) ? settings.get<std::string>(key) : "";
  };
  const std::string record_path = path_of("traffic.record");
  const std::string deliveries_path = path_of("traffic.deliveries");
  config.logs_packets = !record_path.empty();
  config.logs_deliveries = !deliveries_path.empty();
  if (config.logs_packets) {
    refuse_conflicts(settings, {Feature::recording, "traffic.record"}, needs_of(settings, config));
  }
  if (config.logs_packets && config.plan->endpoints) {
    settings.add_notice(
        "traffic.record lists what the endpoints send as plain packets at fixed cycles, so a "
        "replay has other results: in it, no answer waits for its request, no task waits for "
        "another, and packets take any subnetwork");
  }
  if (const auto& trace = config.workload.trace;
      config.logs_packets && trace && trace->burst &&
      trace->burst->packets * trace->burst->nodes > 5'000'000) {
    settings.refuse("traffic.record",
                    "a recording of a collective holds at most 5 million packets");
  }
  extras.task_log = has_tasks(settings) ? path_of("traffic.task_log") : "";
  extras.repeats = read_repeats(inputs, config, extras);
  if (inputs.purpose != Purpose::cosim) {
    extras.explanation.emplace(inputs, config, shows_routers(config, extras), extras.repeats > 1);
  }
  if (!config.plan->described) {
    extras.heading.buffer_bits = [config, bits = peek_flit_bits(settings, config)] {
      return buffer_bits(config, bits);
    };
  }
  if (wants_costs) {
    extras.costs = read_cost_plan(inputs, config);
  }
  extras.engine = inputs.engine;
  choose_tiles(inputs, extras.verification.has_value(), config, extras.heading);
  return [=, first_rank = inputs.ranks.rank() == 0] {
    NetworkConfig ready = config;
    Extras own = extras;
    if (ready.plan->tiles && ready.plan->reactions_per_cycle > 0 && ready.ranks.size() == 1) {
      seek_overload_early(ready);
    }
    if (own.costs) {
      own.costs = own.costs->synthesised();
    }
    if (own.explanation) {
      own.explanation->watch(ready, first_rank);
    }
    if (ready.logs_packets || ready.logs_deliveries) {
      ready.plan->packet_files =
          std::make_shared<PacketFiles>(record_path, deliveries_path, first_rank);
    }
    if (extras.verilog) {
      extras.verilog->build(config);
      ready.logs_deliveries = ready.logs_deliveries || extras.verilog->comparison;
    }
    if (extras.verification) {
      ready.verification = extras.verification->ready_plan(config.design);
    }
    return std::make_unique<NetworkModel>(ready, own);
  };
}

}  // namespace flitloom::detail
