// How a parallel simulation would run on a modelled host. docs/predict.md has the method.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <deque>
#include <flitloom/analysis/detail/models.hpp>
#include <flitloom/kernel/detail/profile.hpp>
#include <flitloom/kernel/host.hpp>
#include <flitloom/platforms/machine/detail/config.hpp>
#include <future>
#include <numeric>

#include "predict/calibration.hpp"

namespace flitloom::detail {
namespace {

/// Miguel Alonso's Table 6.7 gives the seconds of examples/torus32.toml at load 90 for 4,000
/// cycles, which takes this many reactions.
constexpr double reactions_of_table_6_7 = 4.403e6;

struct Host {
  std::string name;
  bool local;  // Its processors are this machine's.
  std::vector<MachineDesign> designs;
  bool conservative;
  bool batches;
  double reaction_ns = 0;
  std::size_t windows = 0;
  Tick first_tick = 0;

  /// Miguel Alonso's Supernode has 14 transputers at 30 MHz, and the rest at 20.
  [[nodiscard]] double slowness(NodeId node) const {
    return name == "supernode" && node >= 14 ? 1.5 : 1;
  }
};

NodeId nodes_of(const MachineDesign& design) {
  return std::visit([](const auto& one) { return one.nodes; }, design);
}

/// Blocks of a grid go to the host's nodes row by row, so that neighbours stay neighbours.
std::vector<NodeId> place_partitions(const Profile& profile) {
  std::vector<NodeId> order(profile.positions.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](NodeId partition) {
    const auto& [x, y, z] = profile.positions[partition];
    return std::tuple(z, y, x);
  });
  std::vector<NodeId> nodes(order.size());
  for (NodeId node = 0; node < order.size(); ++node) {
    nodes[order[node]] = node;
  }
  return nodes;
}

// Under the conservative protocol a channel without messages carries a null message.
void write_program(const Host& host, const Profile& profile, double reaction_ns,
                   MessageProgram& program) {
  constexpr std::uint32_t event_bytes = 32;
  const std::vector<NodeId> nodes = place_partitions(profile);
  for (const Profile::Window& window : profile.windows) {
    const auto for_each_message = [&](auto visit) {
      for (const Profile::Transfer& transfer : window.transfers) {
        const std::uint64_t count =
            std::max<std::uint64_t>(transfer.messages, host.conservative ? 1 : 0);
        const auto bytes = static_cast<std::uint32_t>(
            host.local ? std::max<std::uint64_t>(transfer.bytes, event_bytes)
                       : count * event_bytes);
        for (std::uint64_t sent = 0;
             sent < (host.batches ? std::min<std::uint64_t>(count, 1) : count); ++sent) {
          visit(nodes[transfer.from], nodes[transfer.to], host.batches ? bytes : event_bytes);
        }
      }
    };
    for (std::size_t partition = 0; partition < nodes.size(); ++partition) {
      program.compute(nodes[partition], static_cast<double>(window.reactions[partition]) *
                                            reaction_ns * host.slowness(nodes[partition]));
    }
    for_each_message(
        [&](NodeId from, NodeId to, std::uint32_t bytes) { program.post(from, to, bytes); });
    for (NodeId node = 0; !host.conservative && node < program.nodes(); ++node) {
      program.barrier(node);
    }
    for_each_message(
        [&](NodeId from, NodeId to, std::uint32_t /*bytes*/) { program.receive(to, from); });
  }
}

class Prediction final : public Model {
 public:
  Prediction(const Blueprint& guest, Host host)
      : guest_(guest()),
        root_(sc_core::sc_get_top_level_objects().front()),
        host_(std::move(host)) {
    const CoreCosts cores = host_.local ? measure_cores() : CoreCosts();
    for (MachineDesign& design : host_.designs) {
      if (auto* linear = std::get_if<LinearDesign>(&design);
          linear != nullptr && host_.name == "multicore") {
        *linear = {linear->nodes,
                   cores.latency_ns,
                   0,
                   {cores.latency_ns, cores.latency_ns, cores.byte_ns}};
      } else if (linear != nullptr) {
        linear->costs.byte_ns += cores.byte_ns;
      }
      computers_.emplace_back(
          fmt::format("host_{}", computers_.size()).c_str(), design,
          programs_.emplace_back(std::make_shared<MessageProgram>(nodes_of(design))));
    }
  }

  [[nodiscard]] SimulationOptions options() const override {
    SimulationOptions options = guest_->options();
    options.root = root_;
    options.reactions_per_tick = 0;
    return options;
  }

  [[nodiscard]] Outcome run(Simulation& /*simulation*/,
                            const ProgressWatcher& watcher) const override {
    Outcome outcome;
    outcome.add("status", std::string("ok"));
    outcome.say("Prediction",
                fmt::format("the {} protocol on the {} host; times are estimates",
                            host_.conservative ? "conservative" : "synchronous", host_.name));
    const ProgressWatcher watch = [&](Tick done, Tick total) {
      outcome.partial = outcome.partial || (watcher && !watcher(done, total));
      return !outcome.partial;
    };
    for (std::size_t index = 0; index < computers_.size() && !outcome.partial; ++index) {
      predict(index, watch, outcome);
    }
    outcome.add("partial", outcome.partial);
    return outcome;
  }

 private:
  /// Returns the last tick of the record.
  Tick record(Profile& profile, const ProgressWatcher& watcher) const {
    SimulationOptions chosen = options();
    chosen.profile = &profile;
    Simulation simulation(chosen);
    return guest_
        ->run(simulation,
              [&](Tick done, Tick total) {
                return watcher(done, total) && profile.windows.size() < profile.wanted_windows;
              })
        .ticks;
  }

  /// The median time of some copies of the model that run side by side, each on a core.
  [[nodiscard]] double local_ns(Tick ticks, unsigned copies) const {
    std::array<double, 5> times{};
    SimulationOptions chosen = options();
    chosen.engine = "sequential";
    for (double& time : times) {
      std::deque<Simulation> simulations;
      for (unsigned copy = 0; copy < copies; ++copy) {
        simulations.emplace_back(chosen);
      }
      std::vector<std::future<void>> runs;
      runs.reserve(copies);
      const auto start = std::chrono::steady_clock::now();
      for (Simulation& simulation : simulations) {
        runs.push_back(std::async(std::launch::async, [&] { simulation.run_until(ticks); }));
      }
      std::ranges::for_each(runs, &std::future<void>::get);
      time = std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start)
                 .count();
    }
    std::ranges::sort(times);
    return times[times.size() / 2];
  }

  void predict(std::size_t index, const ProgressWatcher& watcher, Outcome& outcome) const {
    const NodeId nodes = nodes_of(host_.designs[index]);
    Profile profile{nodes, host_.windows, host_.first_tick};
    const Tick ticks = record(profile, watcher);
    if (outcome.partial) {
      return;
    }
    if (profile.positions.size() < nodes) {
      throw ModelError(fmt::format("the model has only {} pieces for {} processors",
                                   profile.positions.size(), nodes));
    }
    if (profile.windows.empty()) {
      throw ModelError("the run ends before predict.from; lower that, or lengthen the run");
    }
    // Cores share caches, and may be threads of one core, so they are slower when all are busy.
    const bool measures = host_.reaction_ns == 0;
    const auto total = static_cast<double>(profile.reactions);
    const double reaction_ns = measures ? local_ns(ticks, 1) / total : host_.reaction_ns;
    const double crowded_ns = measures && usable_cores() > 1 ? local_ns(ticks, 2) / total : 0;
    write_program(host_, profile, std::max(reaction_ns, crowded_ns), *programs_[index]);
    Simulation simulation({.engine = "sequential", .root = &computers_[index]});
    const ProgramResults found = computers_[index].run(simulation, watcher);
    if (!found.finished) {
      return;
    }
    double reactions = 0;
    for (const Profile::Window& window : profile.windows) {
      reactions +=
          static_cast<double>(std::reduce(window.reactions.begin(), window.reactions.end()));
    }
    const double speedup = reactions * reaction_ns / found.time_ns;
    const std::string prefix = fmt::format("processors.{}.", nodes);
    outcome.add(prefix + "speedup", speedup);
    outcome.add(prefix + "windows", std::uint64_t{profile.windows.size()});
    outcome.add(prefix + "sequential_seconds", reactions * reaction_ns / 1e9);
    outcome.add(prefix + "parallel_seconds", found.time_ns / 1e9);
    outcome.add(prefix + "messages", found.messages);
    outcome.say(fmt::format("{} processors", nodes),
                fmt::format("speed-up {:.3g}, efficiency {:.0f}%", speedup, 100 * speedup / nodes));
    add_time_shares(outcome, found, prefix);
  }

  std::unique_ptr<Model> guest_;
  const sc_core::sc_object* root_;
  Host host_;
  std::vector<std::shared_ptr<MessageProgram>> programs_;
  std::deque<Multicomputer> computers_;
};

}  // namespace

Blueprint read_prediction(const ModelInputs& inputs, const Blueprint& guest) {
  constexpr std::size_t max_sizes = 16;
  Settings& settings = inputs.settings;
  if (inputs.ranks.size() > 1) {
    settings.refuse("predict.host", "a prediction needs only one rank; run it without mpirun");
  }
  const auto name = settings.get<std::string>("predict.host");
  const bool local = name == "multicore" || name == "cluster";
  const double seconds = local ? 0 : name == "paragon" ? 904 : name == "supernode" ? 5597 : 817;
  settings.default_to("predict.batches", local);
  settings.default_to("predict.reaction_us", seconds * 1e6 / reactions_of_table_6_7);
  Host host{name,
            local,
            {},
            settings.get<std::string>("predict.protocol") == "conservative",
            settings.get<bool>("predict.batches"),
            settings.get<double>("predict.reaction_us") * 1000,
            settings.get<std::size_t>("predict.windows"),
            settings.get<Tick>("predict.from")};
  const auto listed = settings.get<std::vector<NodeId>>("predict.processors");
  if (listed.empty() || listed.size() > max_sizes) {
    settings.refuse("predict.processors", "give 1 to 16 sizes");
  }
  for (const NodeId nodes : std::set(listed.begin(), listed.end())) {
    host.designs.push_back(name == "multicore"
                               ? LinearDesign{nodes}
                               : read_machine(settings, local ? "linear" : name, nodes));
  }
  return [guest, host] { return std::make_unique<Prediction>(guest, host); };
}

}  // namespace flitloom::detail
