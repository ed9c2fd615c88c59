// flitloom check: what can be said of a network without simulating it.
#include <fmt/core.h>

#include <flitloom/analysis/detail/models.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/kernel/statistics/summary.hpp>
#include <flitloom/platforms/network/detail/capacity.hpp>
#include <flitloom/platforms/network/detail/messages.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/router_graph.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>
#include <flitloom/platforms/network/detail/verilog.hpp>

#include "check/dependencies.hpp"

namespace flitloom::detail {
namespace {

constexpr NodeId max_checked_nodes = 8192;

constexpr std::uint64_t samples = 1'000'000;

struct Distances {
  Summary hops{};     ///< Between routers, over the pairs of different nodes that have a path.
  Verdict verdict{};  ///< Of the other pairs.
};

Distances distances_of(const Topology& topology, const RouterGraph& graph) {
  Distances found;
  for (NodeId source = 0; source < topology.nodes(); ++source) {
    const std::vector<std::uint32_t> hops = graph.hops_from({graph.entries[source]});
    for (NodeId destination = 0; destination < topology.nodes(); ++destination) {
      if (const std::uint32_t way = hops[graph.exits[destination]]; way == RouterGraph::far) {
        found.verdict.add_unreachable(source, destination);
      } else if (destination != source) {
        found.hops.add(way);
      }
    }
  }
  return found;
}

void add_distances(Outcome& outcome, const Summary& distances) {
  outcome.add("diameter", distances.max());
  outcome.add("mean_distance", distances.mean());
  outcome.say("Distances", fmt::format("diameter {}, mean {:.3f} hops", distances.max().value_or(0),
                                       distances.mean().value_or(0)));
}

/// Without routing there is neither a proof nor a cycle.
void add_verdict(Outcome& outcome, const Verdict& verdict) {
  const bool sound = !verdict.proof.empty();
  const bool cyclic = !verdict.cycle.empty();
  outcome.add("status", std::string(cyclic                          ? "deadlock"
                                    : verdict.unreachable_pairs > 0 ? "unreachable"
                                                                    : "ok"));
  outcome.add("proof", sound ? std::optional(verdict.proof) : std::nullopt);
  outcome.add("sampled", verdict.sampled);
  outcome.add("cycle", verdict.cycle);
  outcome.add("unreachable_pairs", verdict.unreachable_pairs);
  outcome.add("unreachable", verdict.unreachable);
  outcome.say("Deadlock", sound ? "impossible: " + verdict.proof +
                                      (verdict.sampled ? ", with random choices sampled" : "")
                          : cyclic ? "not ruled out: these channels can wait for each other"
                                   : "not checked, since no routing fits a disconnected network");
  if (!verdict.replies.empty()) {
    outcome.add("replies", verdict.replies);
    outcome.say("  replies", "never stuck behind requests: " + verdict.replies);
  }
  for (const std::string& channel : verdict.cycle) {
    outcome.say(&channel == &verdict.cycle.front() ? "" : "  waits for", channel);
  }
  outcome.say("Unreachable", verdict.unreachable_pairs == 0
                                 ? "no pair of nodes"
                                 : fmt::format("{} pairs, such as {}", verdict.unreachable_pairs,
                                               joined(verdict.unreachable, ", ")));
  if (cyclic) {
    outcome.failure = fmt::format("the channel dependencies have a cycle of {}, starting with {}",
                                  verdict.cycle.size(), verdict.cycle.front());
  } else if (verdict.unreachable_pairs > 0) {
    outcome.failure = (sound ? "the routing loses packets, such as from node "
                             : "the network is disconnected, such as from node ") +
                      verdict.unreachable.front();
  }
}

void add_capacity(Outcome& outcome, const NetworkConfig& config) {
  const Capacity capacity = estimate_capacity(config, samples);
  outcome.add("hops", capacity.mean_hops);
  outcome.add("busiest_channel", capacity.busiest);
  outcome.add("busiest_load", capacity.busiest_load);
  outcome.add("throughput_bound", capacity.bound);
  outcome.add("bound_kind", std::string(capacity.bound_kind));
  outcome.say("Routes", fmt::format("mean {:.2f} hops under this pattern", capacity.mean_hops));
  outcome.say("Busiest channel", fmt::format("{}, with {:.3g} times a node's load",
                                             capacity.busiest, capacity.busiest_load));
  outcome.say(
      "Throughput",
      fmt::format("at most {:.3g} flits per {} and cycle{}", capacity.bound,
                  offering_nodes(config) < config.topology().nodes() ? "initiator" : "node",
                  config.plan->routing.failures.empty() ? "" : ", with the links of cycle 0"));
  outcome.say("  bounded by", capacity.bound_text);
}

void add_table_load(Outcome& outcome, const Overload& busiest) {
  if (busiest.place.empty()) {
    return;
  }
  outcome.add("busiest_channel", busiest.place);
  outcome.add("busiest_use", busiest.flits);
  outcome.say("Busiest channel", fmt::format("{}, of which the table's steady flows ask {:.3g}%",
                                             busiest.place, 100 * busiest.flits));
}

/// Without replies in the traffic, only a host can have a use for `router.message_vcs`.
void allow_for_a_host(const Settings& settings, NetworkConfig& config) {
  auto* const design = std::get_if<VcDesign>(&config.design);
  if (design == nullptr || !settings.given("router.message_vcs") ||
      config.workload.sends(PacketKind::read_reply)) {
    return;
  }
  read_message_vcs(settings, *design);
  const unsigned least = design->routing->least_vcs();
  if (std::ranges::any_of(design->vcs_by_kind,
                          [&](VcRange own) { return own.count > 0 && own.count < least; })) {
    settings.refuse("router.message_vcs",
                    fmt::format("the routing needs {} virtual channels for each kind", least));
  }
  config.plan->hosted = true;
}

/// A host can also send plain data, which may take any channel, beside the requests and replies.
void warn_hosts(Outcome& outcome, NetworkConfig config) {
  const RouterTraits routers = router_model(config)->traits();
  if (config.plan->hosted || config.plan->endpoints || config.workload.sends(PacketKind::data) ||
      routers.vcs_for(PacketKind::read_reply).mask() == routers.vcs_for(PacketKind::data).mask()) {
    return;
  }
  config.plan->hosted = true;
  if (const Names cycle = check_deadlock(config).cycle; !cycle.empty()) {
    outcome.add("host_cycle", cycle);
    outcome.say("With a host", "deadlock is not ruled out if it also sends plain data");
  }
}

class Check final : public Model {
 public:
  /// A disconnected network has no configuration.
  Check(std::optional<NetworkConfig> config, Distances distances, Outcome heading)
      : config_(std::move(config)),
        distances_(std::move(distances)),
        heading_(std::move(heading)) {}

  [[nodiscard]] SimulationOptions options() const override { return {}; }
  [[nodiscard]] bool simulates() const override { return false; }

  [[nodiscard]] Outcome run(Simulation& /*simulation*/,
                            const ProgressWatcher& /*watcher*/) const override {
    Outcome outcome = heading_;
    const Verdict verdict = config_ ? check_deadlock(*config_) : distances_.verdict;
    add_verdict(outcome, verdict);
    if (config_ && kind_of(*config_) == NetworkKind::deflection) {
      const std::string proof = "the oldest flit is never deflected";
      outcome.add("livelock_proof", proof);
      outcome.say("Livelock", "impossible: " + proof + ", so every finite workload ends");
    }
    if (config_ && !config_->plan->trees.empty() && !verdict.proof.empty()) {
      outcome.say("  trees", "the proof covers the tasks' multicasts and reductions");
    }
    if (config_ && !verdict.proof.empty()) {
      warn_hosts(outcome, *config_);
    }
    add_distances(outcome, distances_.hops);
    if (config_ && verdict.unreachable_pairs == 0 && config_->workload.pattern &&
        !has_agents(*config_)) {
      add_capacity(outcome, *config_);
    } else if (config_ && verdict.unreachable_pairs == 0 && has_table_of_flows(*config_)) {
      add_table_load(outcome, busiest_under_table(*config_));
    }
    return outcome;
  }

 private:
  std::optional<NetworkConfig> config_;
  Distances distances_;
  Outcome heading_;
};

class Screen final : public Model {
 public:
  /// RTL has no configuration, since its routing is not known.
  explicit Screen(std::optional<NetworkConfig> config) : config_(std::move(config)) {}

  [[nodiscard]] SimulationOptions options() const override { return {}; }
  [[nodiscard]] bool simulates() const override { return false; }

  [[nodiscard]] Outcome run(Simulation& /*simulation*/,
                            const ProgressWatcher& /*watcher*/) const override {
    const Verdict verdict = config_ ? check_deadlock(*config_, true) : Verdict();
    Outcome outcome;
    outcome.add("status", std::string(!verdict.cycle.empty()          ? "deadlock"
                                      : verdict.cut_short || !config_ ? "undecided"
                                                                      : "ok"));
    outcome.add("cycle", verdict.cycle);
    outcome.add("searched", config_.has_value());
    return outcome;
  }

 private:
  std::optional<NetworkConfig> config_;
};

}  // namespace

Blueprint read_screen(const ModelInputs& inputs) {
  if (!chosen_verilog(inputs.settings).empty()) {
    return [] { return std::make_unique<Screen>(std::nullopt); };
  }
  return [config = read_network_config(inputs.settings, inputs.catalogue,
                                       read_topology(inputs.settings, inputs.catalogue),
                                       inputs.ranks)] { return std::make_unique<Screen>(config); };
}

Blueprint read_check(const ModelInputs& inputs) {
  Settings& settings = inputs.settings;
  if (const std::string table = chosen_verilog(settings); !table.empty()) {
    settings.refuse(table + ".top",
                    "check cannot see into RTL; verify tests it, and rtl.router=model checks the "
                    "design of the [router] table");
  }
  const auto topology = read_topology(settings, inputs.catalogue);
  if (topology->nodes() > max_checked_nodes) {
    settings.refuse("network.size",
                    "check takes up to 8,192 nodes; check a smaller network of the same design");
  }
  // All distances take long to find, so they wait for the keys to be checked where they can.
  const RouterGraph graph(*topology);
  std::optional<Distances> distances;
  if (!graph.strongly_connected()) {
    distances = distances_of(*topology, graph);
  }
  std::optional<NetworkConfig> config;
  Outcome heading;
  if (distances && distances->verdict.unreachable_pairs > 0) {
    heading.say("Network", topology->description());
  } else {
    // A run refuses a torus with one channel; a check shows why.
    if (settings.given("router.vcs") && settings.get<unsigned>("router.vcs") == 1) {
      settings.default_to("router.datelines", false);
    }
    config = read_network_config(settings, inputs.catalogue, topology, inputs.ranks);
    note_unused_paths(settings, *config, 2 * samples);
    heading = network_heading(settings, *config);
    heading.add("least_vcs", std::uint64_t{config->routing().least_vcs()});
    allow_for_a_host(settings, *config);
    if (const char* assumed = router_model(*config)->traits().assumed_by_check) {
      heading.notes.emplace_back(assumed);
    }
  }
  return [=] {
    return std::make_unique<Check>(config, distances ? *distances : distances_of(*topology, graph),
                                   heading);
  };
}

}  // namespace flitloom::detail
