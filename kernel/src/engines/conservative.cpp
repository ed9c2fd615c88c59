// The conservative engine (Miguel Alonso, section 2.6; Reed, Malony and McCredie): deals partitions
// out to threads, and recovers when none of them can move.
#include <algorithm>

#include "engines/conservative_process.hpp"
#include "engines/work_queue.hpp"

namespace flitloom::detail {
namespace {

using Assignment = EngineTuning::Assignment;
using Activity = ParallelRuntime::Worker::Activity;
using Progress = ConservativeProcess::Progress;

/// Null messages cross an idle stretch one lookahead at a time. After this many rounds of nothing
/// else, a recovery jumps to its end.
constexpr std::uint64_t most_null_rounds = 1024;
constexpr std::uint64_t least_null_rounds = 8;

/// Other ranks cannot be seen, so a rank that is blocked only suspects a deadlock, after this wait.
constexpr unsigned rank_backoff_rounds = 64;

class ConservativeEngine final : public Engine {
 public:
  explicit ConservativeEngine(const EngineInputs& inputs)
      : avoids_(inputs.tuning.deadlock == EngineTuning::Deadlock::avoidance),
        assignment_(inputs.tuning.assignment),
        runtime_(inputs, !avoids_, [this](ParallelRuntime::Worker& worker) { work(worker); }),
        queue_(runtime_.parts().size()),
        habits_(runtime_.threads()) {
    for (ParallelRuntime::Part& part : runtime_.parts()) {
      processes_.emplace_back(runtime_, part, inputs.tuning);
    }
    if (assignment_ == Assignment::dynamic_waiting) {
      runtime_.on_delivery([this](std::size_t part) { queue_.wake(part); });
    }
  }

  void run_until(Tick end) override {
    end_ = end;
    unfinished_ = static_cast<std::size_t>(std::ranges::count_if(
        processes_, [&](const ConservativeProcess& process) { return !process.finished(end); }));
    for (std::size_t part = 0; part < processes_.size(); ++part) {
      queue_.wake(part);
    }
    runtime_.run();
  }

  void wake(std::uint32_t vertex, Tick tick) override { runtime_.wake(vertex, tick); }

  [[nodiscard]] Tick now() const override { return end_; }

  [[nodiscard]] EngineReport report() override {
    std::uint64_t useful = 0;
    std::uint64_t nulls = 0;
    for (std::size_t part = 0; part < processes_.size(); ++part) {
      useful += runtime_.parts()[part].executor.exported_messages();
      nulls += processes_[part].null_messages();
    }
    // The meeting at the end of a run_until is no part of the protocol.
    EngineReport report = runtime_.report(
        "conservative", {{"useful_messages", useful}, {"null_messages", nulls}, {"barriers", 0}});
    report.counters["barriers"] = report.counters["recoveries"] = habits_[0].recoveries;
    report.measures["efficiency"] =
        share(report.counters["useful_messages"],
              report.counters["useful_messages"] + report.counters["null_messages"]);
    return report;
  }

 private:
  struct alignas(cache_line_bytes) Habit {
    std::uint64_t null_rounds = most_null_rounds;
    std::uint64_t recoveries = 0;
    Tick last_recovery = 0;
  };

  void work(ParallelRuntime::Worker& worker) {
    do {
      if (!ParallelRuntime::guarded(worker, [&] { run_until_stuck(worker); })) {
        runtime_.request_meeting(worker);
        runtime_.meet(worker, ParallelRuntime::failed);
        return;
      }
    } while (runtime_.meet(worker, never) != ParallelRuntime::failed && recover(worker));
  }

  /// Returns when it has finished, or a meeting is called.
  void run_until_stuck(ParallelRuntime::Worker& worker) {
    std::uint64_t null_rounds = 0;
    unsigned blocked_rounds = 0;
    for (Backoff backoff; !runtime_.meeting_requested(worker);) {
      runtime_.poll();
      bool finished = true;
      const Progress progress = assignment_ == Assignment::fixed ? own_round(worker, finished)
                                                                 : queue_round(worker, finished);
      if (finished && avoids_) {
        return;
      }
      null_rounds = progress == Progress::events ? 0
                    : progress == Progress::none ? null_rounds
                                                 : null_rounds + 1;
      if (null_rounds > habits_[worker.index].null_rounds) {
        runtime_.request_meeting(worker);
      }
      if (progress != Progress::none) {
        blocked_ -= !avoids_ && std::exchange(blocked_rounds, 0) > 0 ? 1 : 0;
        backoff = {};
        continue;
      }
      worker.turn_to(Activity::waiting);
      blocked_ += !avoids_ && blocked_rounds++ == 0 ? 1 : 0;
      if (blocked_rounds > (runtime_.spans_ranks() ? rank_backoff_rounds : 1) &&
          blocked_ == runtime_.threads()) {
        runtime_.request_meeting(worker);
      }
      backoff.wait();
    }
    blocked_ -= blocked_rounds > 0 ? 1 : 0;
  }

  Progress own_round(ParallelRuntime::Worker& worker, bool& finished) {
    Progress most = Progress::none;
    for (std::size_t part = worker.first_part; part < worker.end_part; ++part) {
      most = std::max(most, processes_[part].take_turn(worker, end_));
      finished = finished && processes_[part].finished(end_);
    }
    return most;
  }

  Progress queue_round(ParallelRuntime::Worker& worker, bool& finished) {
    Progress most = Progress::none;
    for (std::size_t turn = 0; turn < processes_.size(); ++turn) {
      const auto part = queue_.take();
      if (!part) {
        break;
      }
      ConservativeProcess& process = processes_[*part];
      const bool was_finished = process.finished(end_);
      const Progress progress = process.take_turn(worker, end_);
      unfinished_ -= process.finished(end_) && !was_finished ? 1 : 0;
      queue_.give_back(
          *part, process.finished(end_) ||
                     (assignment_ == Assignment::dynamic_waiting && progress != Progress::events));
      most = std::max(most, progress);
    }
    finished = unfinished_ == 0;
    return most;
  }

  /// Finds the earliest event of all, which is safe. False if the run is over.
  bool recover(ParallelRuntime::Worker& worker) {
    Instant own{never};
    for (std::size_t part = worker.first_part; part < worker.end_part; ++part) {
      own = std::min(own, processes_[part].catch_up());
    }
    const Tick least = runtime_.meet(worker, later_by(own.tick, 1));
    Instant earliest{least == never ? never : least - 1};
    if (runtime_.lookahead_ticks() == 0) {
      earliest.step = runtime_.meet(worker, own.tick == earliest.tick ? own.step + 1 : never) - 1;
    }
    for (std::size_t part = worker.first_part; part < worker.end_part; ++part) {
      processes_[part].recover(std::min(earliest, Instant{end_}));
    }
    if (earliest.tick >= end_) {
      return false;
    }
    Habit& habit = habits_[worker.index];
    const bool long_jump = (earliest.tick - std::exchange(habit.last_recovery, earliest.tick)) / 8 /
                               habit.null_rounds >
                           runtime_.lookahead_ticks();
    habit.null_rounds = std::clamp(long_jump ? habit.null_rounds / 2 : 2 * habit.null_rounds,
                                   least_null_rounds, most_null_rounds);
    ++habit.recoveries;
    if (assignment_ != Assignment::fixed) {
      // No thread may take a partition while another is still setting its clocks.
      runtime_.meet(worker, never);
      for (std::size_t part = worker.first_part; part < worker.end_part; ++part) {
        queue_.wake(part);
      }
    }
    return true;
  }

  bool avoids_;
  Assignment assignment_;
  ParallelRuntime runtime_;
  WorkQueue queue_;
  std::deque<ConservativeProcess> processes_;
  std::vector<Habit> habits_;  // By worker.
  Tick end_ = 0;
  // Hints for when to call a meeting, which settles the matter; they order nothing.
  std::atomic<unsigned> blocked_{0};
  std::atomic<std::size_t> unfinished_{0};
};

}  // namespace

std::unique_ptr<Engine> make_conservative_engine(const EngineInputs& inputs) {
  return std::make_unique<ConservativeEngine>(inputs);
}

}  // namespace flitloom::detail
