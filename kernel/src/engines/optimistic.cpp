// The optimistic engine (Miguel Alonso, section 2.7). Threads run Time Warp within a window, and
// then meet to find the global virtual time. Nothing can arrive within one lookahead of that, so
// only the ticks beyond it are saved, and may be undone.
#include <algorithm>
#include <flitloom/kernel/component.hpp>

#include "engines/optimistic_process.hpp"
#include "engines/window_tuner.hpp"

namespace flitloom::detail {
namespace {

using Activity = ParallelRuntime::Worker::Activity;

class OptimisticEngine final : public Engine {
 public:
  explicit OptimisticEngine(const EngineInputs& inputs)
      : graph_(inputs.graph),
        ranks_(inputs.ranks),
        runtime_(inputs, false, [this](ParallelRuntime::Worker& worker) { work(worker); }),
        lookahead_ticks_(std::min(runtime_.lookahead_ticks(), max_window_ticks)),
        fixed_window_ticks_(inputs.tuning.window_ticks),
        habits_(runtime_.threads(), Habit{WindowTuner(lookahead_ticks_)}) {
    for (ParallelRuntime::Part& part : runtime_.parts()) {
      processes_.push_back(std::make_unique<OptimisticProcess>(
          runtime_, part, inputs, inputs.tuning.memory_bytes / runtime_.parts().size()));
    }
  }

  void run_until(Tick end) override {
    end_ = end;
    runtime_.run();
  }

  void wake(std::uint32_t vertex, Tick tick) override {
    processes_[runtime_.wake(vertex, tick)]->look_ahead();
  }

  [[nodiscard]] Tick now() const override { return end_; }

  [[nodiscard]] EngineReport report() override {
    std::map<std::string, std::uint64_t> counters;
    for (const char* name :
         {"useful_messages", "antimessages", "rollbacks", "skipped_reevaluations", "reactions",
          "committed_reactions", "irreversible_components", "irreversible_partitions"}) {
      counters[name] = 0;
    }
    for (const auto& process : processes_) {
      process->count(counters);
    }
    EngineReport report = runtime_.report("optimistic", counters);
    report.measures["efficiency"] =
        share(report.counters["committed_reactions"], report.counters["reactions"]);
    report.irreversible_example = irreversible_example();
    return report;
  }

 private:
  using Processes = std::span<const std::unique_ptr<OptimisticProcess>>;

  struct alignas(cache_line_bytes) Habit {
    WindowTuner window;
    Tick gvt = 0;  // The same for all workers.
  };

  /// The first in the hierarchy, of the first rank that has one. All ranks must call it.
  [[nodiscard]] std::string irreversible_example() const {
    std::uint32_t first = no_component;
    for (const auto& process : processes_) {
      for (const std::uint32_t vertex : process->irreversible()) {
        first = std::min(first, vertex);
      }
    }
    const std::string own = first == no_component ? "" : graph_.vertices[first].component->name();
    for (const std::string& name : ranks_.gather(own)) {
      if (!name.empty()) {
        return name;
      }
    }
    return "";
  }

  void work(ParallelRuntime::Worker& worker) {
    const Processes own =
        Processes(processes_).subspan(worker.first_part, worker.end_part - worker.first_part);
    Habit& habit = habits_[worker.index];
    habit.window.resume();
    while (habit.gvt < end_) {
      Tick earliest = never;
      const bool fine = ParallelRuntime::guarded(worker, [&] {
        run_round(worker, own, habit);
        for (const auto& process : own) {
          process->flush();
          earliest = std::min(earliest, process->take_earliest());
        }
      });
      habit.gvt = runtime_.meet(worker, fine ? earliest : ParallelRuntime::failed);
      if (habit.gvt == ParallelRuntime::failed) {
        return;
      }
      if (!fixed_window_ticks_ && habit.window.epoch_over()) {
        habit.window.adopt(runtime_.meet(worker, habit.window.propose(std::min(habit.gvt, end_))));
      }
    }
    habit.window.pause();
    habit.gvt = end_;  // The world outside may wake a component there.
    // A failure would have held the global virtual time back, so this cannot throw.
    for (const auto& process : own) {
      process->commit(end_);
    }
  }

  void run_round(ParallelRuntime::Worker& worker, Processes own, const Habit& habit) {
    const Tick safe = later_by(habit.gvt, lookahead_ticks_);
    for (const auto& process : own) {
      process->receive();
      process->commit(safe);
    }
    worker.turn_to(Activity::simulating);
    for (const auto& process : own) {
      for (worker.pause_at_random(); process->may_step(std::min(safe, end_));) {
        process->step();
      }
    }
    const Tick limit =
        std::min(later_by(safe, fixed_window_ticks_.value_or(habit.window.ticks())), end_);
    while (limit > safe && speculate(worker, own, limit)) {
    }
    worker.turn_to(Activity::synchronising);
  }

  /// A thread's partitions take the earliest tick first. False if none can move.
  bool speculate(ParallelRuntime::Worker& worker, Processes own, Tick limit) {
    worker.turn_to(Activity::synchronising);
    for (const auto& process : own) {
      process->flush();
    }
    runtime_.poll();
    Tick earliest = never;
    for (const auto& process : own) {
      process->receive();
      earliest = process->may_step(limit) ? std::min(earliest, process->next()) : earliest;
    }
    worker.pause_at_random();
    worker.turn_to(Activity::simulating);
    for (const auto& process : own) {
      if (process->next() == earliest && process->may_step(limit)) {
        process->step();
      }
    }
    return earliest != never;
  }

  const Graph& graph_;
  Ranks ranks_;
  ParallelRuntime runtime_;
  Tick lookahead_ticks_;
  std::optional<Tick> fixed_window_ticks_;
  std::vector<Habit> habits_;  // By worker.
  std::vector<std::unique_ptr<OptimisticProcess>> processes_;
  Tick end_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_optimistic_engine(const EngineInputs& inputs) {
  return std::make_unique<OptimisticEngine>(inputs);
}

}  // namespace flitloom::detail
