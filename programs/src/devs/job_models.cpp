// A generator, a processor and a transducer; and a chain of Banyan fabrics between the outer two.
#include <fmt/core.h>

#include <flitloom/platforms/detail/memory.hpp>
#include <flitloom/platforms/detail/pacer.hpp>
#include <flitloom/programs/detail/models.hpp>
#include <flitloom/programs/devs/coupled.hpp>
#include <utility>

#include "devs/jobs.hpp"

namespace flitloom::detail {
namespace {

using devs::Coupled;

struct Population {
  devs::Ensemble<JobGenerator> generators;
  devs::Ensemble<JobProcessor> processors;
  devs::Ensemble<SwitchElement> elements;
  devs::Ensemble<JobTransducer> transducers;
};

struct JobPlan {
  std::string title;
  std::function<Coupled(Population&)> build;
  Tick observed_ticks;
  Tick drain_ticks;
  double reactions_per_tick;
};

class JobModel final : public Model {
 public:
  explicit JobModel(JobPlan plan) : plan_(std::move(plan)), system_("devs", plan_.build(all_)) {
    all_.generators.tell_all(
        [](std::size_t /*member*/, JobGenerator& generator) { generator.draw(); });
  }

  [[nodiscard]] SimulationOptions options() const override {
    return {.reactions_per_tick = plan_.reactions_per_tick};
  }

  [[nodiscard]] Outcome run(Simulation& simulation, const ProgressWatcher& watcher) const override {
    Outcome outcome{
        .partial =
            !Pacer(simulation, watcher).run_until(plan_.observed_ticks + plan_.drain_ticks + 1)};
    outcome.ticks = simulation.now();
    constexpr std::uint64_t zero = 0;
    const std::uint64_t made = all_.generators.reduce(simulation, zero, &JobGenerator::made);
    const std::uint64_t solved = all_.transducers.reduce(simulation, zero, &JobTransducer::solved);
    const std::uint64_t ticks =
        all_.transducers.reduce(simulation, zero, &JobTransducer::turnaround);
    const std::uint64_t lost = all_.processors.reduce(simulation, zero, &JobProcessor::lost) +
                               all_.elements.reduce(simulation, zero, &SwitchElement::lost);
    const std::uint64_t transitions =
        all_.generators.transitions(simulation) + all_.processors.transitions(simulation) +
        all_.elements.transitions(simulation) + all_.transducers.transitions(simulation);
    const double turnaround =
        static_cast<double>(ticks) / static_cast<double>(std::max<std::uint64_t>(solved, 1));
    outcome.add("status", std::string("ok"));
    outcome.add("partial", outcome.partial);
    outcome.add("generated", made);
    outcome.add("solved", solved);
    outcome.add("lost", lost);
    outcome.add("throughput", static_cast<double>(all_.transducers.reduce(
                                  simulation, zero, &JobTransducer::solved_while_observing)) /
                                  static_cast<double>(plan_.observed_ticks));
    outcome.add("turnaround", solved > 0 ? Figure(turnaround) : Figure());
    outcome.add("transitions", transitions);
    outcome.say("Model", plan_.title + (outcome.partial ? "; partial: interrupted" : ""));
    outcome.say("Jobs",
                fmt::format("{} generated, {} solved, {} lost; mean turnaround {:.4g} ticks", made,
                            solved, lost, turnaround));
    outcome.say("Transitions", std::to_string(transitions));
    outcome.add_digest(mix(mix(mix(ticks) + lost) + transitions));
    return outcome;
  }

 private:
  JobPlan plan_;
  Population all_;
  devs::System<Job> system_;
};

std::vector<std::string> numbered(unsigned count) {
  std::vector<std::string> names;
  for (unsigned index = 0; index < count; ++index) {
    names.push_back(std::to_string(index));
  }
  return names;
}

struct Banyan {
  unsigned stages;
  unsigned blocks;
  unsigned blocks_per_partition;
  std::size_t buffer;
  double load;
  Tick ticks;
  std::uint64_t seed;
  std::vector<std::string> ports = numbered(1U << stages);

  /// A perfect shuffle leads into each stage.
  [[nodiscard]] Coupled fabric(Population& all, unsigned number) const {
    Coupled block(fmt::format("block_{}", number), ports, ports);
    const auto half = static_cast<unsigned>(ports.size() / 2);
    std::vector<std::pair<Coupled::Part, std::string>> lines;
    for (const std::string& port : ports) {
      lines.emplace_back(Coupled::self, port);
    }
    for (unsigned stage = 0; stage < stages; ++stage) {
      const auto before = std::exchange(lines, {});
      for (unsigned row = 0; row < half; ++row) {
        const auto element = block.add(fmt::format("element_{}_{}", stage, row), all.elements,
                                       SwitchElement{buffer});
        for (unsigned side = 0; side < 2; ++side) {
          block.couple(before[row + side * half].first, before[row + side * half].second, element,
                       "in");
          lines.emplace_back(element, SwitchElement::outputs[side]);
        }
      }
    }
    for (std::size_t line = 0; line < lines.size(); ++line) {
      block.couple(lines[line].first, lines[line].second, Coupled::self, ports[line]);
    }
    return block;
  }

  void join(Coupled& outer, Coupled::Part from, Coupled::Part to) const {
    for (const std::string& port : ports) {
      outer.couple(from, port, to, port, from == Coupled::self || to == Coupled::self ? 0 : 1);
    }
  }

  Coupled operator()(Population& all) const {
    Coupled whole("banyan");
    std::vector<Coupled::Part> groups;
    for (unsigned first = 0; first < blocks; first += blocks_per_partition) {
      Coupled group(fmt::format("group_{}", groups.size()), ports, ports);
      Coupled::Part last = Coupled::self;
      for (unsigned block = first; block < std::min(blocks, first + blocks_per_partition);
           ++block) {
        const Coupled::Part next = group.add(fabric(all, block));
        join(group, std::exchange(last, next), next);
      }
      join(group, last, Coupled::self);
      group.make_partition();
      if (groups.push_back(whole.add(std::move(group))); first > 0) {
        join(whole, groups[groups.size() - 2], groups.back());
      }
    }
    const auto transducer = whole.add("transducer", all.transducers,
                                      JobTransducer{devs::passive, static_cast<devs::Time>(ticks)});
    const auto timer =
        whole.add("timer", all.transducers, JobTransducer{static_cast<devs::Time>(ticks)});
    for (const std::string& port : ports) {
      const auto generator =
          whole.add("generator_" + port, all.generators, JobGenerator{1, load, {seed, port}});
      whole.couple(timer, "stop", generator, "stop");
      whole.couple(generator, "out", groups.front(), port);
      whole.couple(groups.back(), port, transducer, "solved");
    }
    return whole;
  }
};

}  // namespace

Blueprint read_frame(const ModelInputs& inputs) {
  const Settings& settings = inputs.settings;
  const auto service = settings.get<devs::Time>("frame.service_ticks");
  const auto build = [service, period = settings.get<devs::Time>("frame.period_ticks"),
                      end = settings.get<devs::Time>("run.cycles")](Population& all) {
    Coupled frame("frame", {"solved"}, {"job"});
    const auto generator =
        frame.add("generator", all.generators, JobGenerator{period, 1, {0, "generator"}});
    const auto transducer = frame.add("transducer", all.transducers, JobTransducer{end});
    frame.couple(generator, "out", Coupled::self, "job");
    frame.couple(Coupled::self, "solved", transducer, "solved");
    frame.couple(transducer, "stop", generator, "stop");
    Coupled whole("whole");
    const auto block = whole.add(std::move(frame));
    const auto processor = whole.add("processor", all.processors, JobProcessor{service});
    whole.couple(block, "job", processor, "in");
    whole.couple(processor, "out", block, "solved");
    return whole;
  };
  return [plan = JobPlan{"generator, processor and transducer", build,
                         settings.get<Tick>("run.cycles"), static_cast<Tick>(service), 0}] {
    return std::make_unique<JobModel>(plan);
  };
}

Blueprint read_banyan(const ModelInputs& inputs) {
  const Settings& settings = inputs.settings;
  const Banyan banyan{settings.get<unsigned>("banyan.stages"),
                      settings.get<unsigned>("banyan.blocks"),
                      settings.get<unsigned>("banyan.blocks_per_partition"),
                      settings.get<std::size_t>("banyan.buffer"),
                      settings.get<double>("banyan.load"),
                      settings.get<Tick>("run.cycles"),
                      settings.get<std::uint64_t>("run.seed")};
  if (banyan.load < 1e-6) {
    settings.refuse("banyan.load", "must be at least 0.000001");
  }
  const double elements =
      0.5 * banyan.blocks * banyan.stages * static_cast<double>(banyan.ports.size());
  check_memory(settings, "banyan.blocks", "this fabric", 4000 * elements);
  return [plan = JobPlan{
              fmt::format("{} Banyan blocks with {} ports", banyan.blocks, banyan.ports.size()),
              banyan, banyan.ticks, banyan.blocks * (banyan.stages * banyan.buffer + 1),
              2 * banyan.load * elements}] { return std::make_unique<JobModel>(plan); };
}

}  // namespace flitloom::detail
