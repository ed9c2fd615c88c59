// A multicomputer under a workload, as a kind of model. docs/machines.md describes its fields.
#include <fmt/core.h>

#include <flitloom/platforms/detail/models.hpp>
#include <flitloom/platforms/detail/pacer.hpp>
#include <flitloom/platforms/machine/detail/config.hpp>

namespace flitloom::detail {
namespace {

std::optional<double> in_us(std::optional<double> ns) {
  return ns ? std::optional(*ns / 1000) : ns;
}

class MachineModel final : public Model {
 public:
  MachineModel(const MachineDesign& design, MessageWorkload workload, std::string title,
               std::uint64_t seed)
      : workload_(std::move(workload)),
        computer_("machine", design, workload_.program),
        title_(std::move(title)),
        seed_(seed) {}

  // Lookahead is a few bits, and messages are far between.
  [[nodiscard]] SimulationOptions options() const override {
    return {.seed = seed_, .reactions_per_tick = 0};
  }

  [[nodiscard]] Outcome run(Simulation& simulation, const ProgressWatcher& watcher) const override {
    const ProgramResults found = computer_.run(simulation, watcher);
    Outcome outcome{.partial = !found.finished, .ticks = simulation.now()};
    const std::string status = found.blocked.empty() ? "ok" : "deadlock";
    outcome.add("status", status);
    outcome.add("partial", outcome.partial);
    outcome.add("time_us", found.time_ns / 1000);
    outcome.add("blocked", found.blocked);
    outcome.say("Machine", title_);
    outcome.say("Status", fmt::format("{} after {:.6g} us{}", status, found.time_ns / 1000,
                                      outcome.partial ? "; partial: interrupted" : ""));
    for (const std::string& wait : found.blocked) {
      outcome.say(outcome.failure.empty() ? "Blocked" : "", wait);
      outcome.failure = "deadlock: " + found.blocked.front();
    }
    outcome.say("", "");
    add_totals(outcome, found);
    add_series(outcome, found.marks_ns);
    outcome.add_digest(found.digest);
    return outcome;
  }

 private:
  static void add_totals(Outcome& outcome, const ProgramResults& found) {
    outcome.add("messages", found.messages);
    outcome.add("bytes", found.bytes);
    outcome.add("latency_us.mean", in_us(found.mean_latency_ns));
    outcome.add("latency_us.max", in_us(found.max_latency_ns));
    outcome.say("Messages",
                fmt::format("{} with {} bytes; latency mean {:.5g}, max {:.5g} us", found.messages,
                            found.bytes, in_us(found.mean_latency_ns).value_or(0),
                            in_us(found.max_latency_ns).value_or(0)));
    add_time_shares(outcome, found);
    const MachineCounts& counts = found.counts;
    outcome.add("frames", counts.frames);
    outcome.add("collisions", counts.collisions);
    outcome.add("dropped_frames", counts.dropped_frames);
    outcome.add("forwarded_messages", counts.forwarded_messages);
    if (counts.collisions > 0) {
      outcome.say("Frames", fmt::format("{} sent, {} collisions, {} dropped and sent again",
                                        counts.frames, counts.collisions, counts.dropped_frames));
    }
  }

  void add_series(Outcome& outcome, const std::vector<double>& marks_ns) const {
    std::vector<double> sizes;
    std::vector<double> times;
    std::vector<double> rates;
    for (std::size_t index = 0; index + 1 < marks_ns.size(); ++index) {
      sizes.push_back(workload_.sizes[index]);
      times.push_back((marks_ns[index + 1] - marks_ns[index]) / 1000 / workload_.transfers);
      rates.push_back(8 * sizes.back() / times.back());
      outcome.say(fmt::format("{:>9} bytes", sizes.back()),
                  fmt::format("{:>10.5g} us a message {:>10.4g} Mb/s", times.back(), rates.back()));
    }
    if (!workload_.sizes.empty()) {
      outcome.add("series.bytes", sizes);
      outcome.add("series.us", times);
      outcome.add("series.mbps", rates);
      outcome.plot("Data rate", "message (bytes)", "Mb/s", sizes, rates);
    }
  }

  MessageWorkload workload_;
  Multicomputer computer_;
  std::string title_;
  std::uint64_t seed_;
};

}  // namespace

void add_time_shares(Outcome& outcome, const ProgramResults& found, const std::string& prefix) {
  const double whole = std::max({found.time_ns, found.computing_ns + found.messaging_ns, 1.0});
  const double computing = found.computing_ns / whole;
  const double messaging = found.messaging_ns / whole;
  const double waiting = std::max(0.0, 1 - computing - messaging);
  outcome.add(prefix + "share.computing", computing);
  outcome.add(prefix + "share.messaging", messaging);
  outcome.add(prefix + "share.waiting", waiting);
  outcome.say(prefix.empty() ? "Processors" : "",
              fmt::format("{:.0f}% computing, {:.0f}% handling messages, {:.0f}% waiting",
                          100 * computing, 100 * messaging, 100 * waiting));
}

Multicomputer::Multicomputer(const sc_core::sc_module_name& name, const MachineDesign& design,
                             std::shared_ptr<const MessageProgram> program)
    : sc_module(name),
      machine_(std::visit([](const auto& one) { return make_machine(one); }, design)),
      processors_(*machine_, std::move(program)) {}

// The checks depend on the tick alone, so every engine stops at the same one.
ProgramResults Multicomputer::run(Simulation& simulation, const ProgressWatcher& watcher) const {
  constexpr Tick least_gap_ticks = 1000;
  Pacer pacer(simulation, watcher);
  while (!processors_.at_rest(simulation) &&
         pacer.run_until(simulation.now() + std::max(least_gap_ticks, simulation.now() / 8))) {
  }
  return processors_.results(simulation);
}

Blueprint read_machine_model(const ModelInputs& inputs) {
  Settings& settings = inputs.settings;
  if (!settings.members("script").empty()) {
    settings.default_to("workload.kind", "script");
  }
  const auto kind = settings.get<std::string>("machine.kind");
  const auto nodes = settings.get<NodeId>("machine.nodes");
  return [design = read_machine(settings, kind, nodes),
          workload = read_message_workload(settings, nodes),
          title = fmt::format("{} with {} nodes, {} workload", kind, nodes,
                              settings.get<std::string>("workload.kind")),
          seed = settings.get<std::uint64_t>("run.seed")] {
    return std::make_unique<MachineModel>(design, workload, title, seed);
  };
}

}  // namespace flitloom::detail
