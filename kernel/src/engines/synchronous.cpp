// The synchronous parallel event-driven engine (Miguel Alonso, sections 2.5 and 5.6.3).
// Nothing sent within one lookahead of the earliest pending event can arrive in that window, so
// all partitions simulate it at once. One barrier both ends a window and finds the next one.
#include <algorithm>

#include "engines/parallel_runtime.hpp"
#include "engines/thread_count_tuner.hpp"

namespace flitloom::detail {
namespace {

using Activity = ParallelRuntime::Worker::Activity;

class SynchronousEngine final : public Engine {
 public:
  explicit SynchronousEngine(const EngineInputs& inputs)
      : runtime_(inputs, false, [this](ParallelRuntime::Worker& worker) { work(worker); }),
        window_ticks_(std::min(runtime_.lookahead_ticks(), max_window_ticks)),
        may_use_one_thread_(runtime_.threads() > 1 && !runtime_.spans_ranks() &&
                            inputs.tuning.jitter_microseconds == 0),
        tuner_(runtime_.threads(), inputs.threads_are_a_guess ? 1.1 : 3) {}

  void run_until(Tick end) override {
    begin_ = std::exchange(end_, end);
    runtime_.run();
  }

  void wake(std::uint32_t vertex, Tick tick) override { runtime_.wake(vertex, tick); }

  [[nodiscard]] Tick now() const override { return end_; }

  [[nodiscard]] EngineReport report() override {
    std::uint64_t messages = 0;
    for (const ParallelRuntime::Part& part : runtime_.parts()) {
      messages += part.executor.exported_messages();
    }
    return runtime_.report(
        "synchronous", {{"useful_messages", messages}, {"solo_windows", single_threaded_windows_}});
  }

 private:
  void work(ParallelRuntime::Worker& worker) {
    const bool leads = worker.index == 0 && may_use_one_thread_;
    for (Tick start = begin_; start < end_;) {
      const bool single_threaded = single_threaded_[worker.meetings % 2];
      const Tick earliest = !single_threaded
                                ? run_parts(worker, worker.first_part, worker.end_part, start)
                            : leads ? run_single_threaded(worker, start)
                                    : never;
      if (leads) {
        if (!single_threaded) {
          note_window(worker);
        }
        if (bool& next = single_threaded_[(worker.meetings + 1) % 2];
            next != tuner_.single_threaded()) {
          next = tuner_.single_threaded();
        }
      }
      start = runtime_.meet(worker, earliest);
      if (start == ParallelRuntime::failed) {
        return;
      }
    }
  }

  void note_window(const ParallelRuntime::Worker& leader) {
    const auto simulating = leader.spent(Activity::simulating);
    tuner_.note_window(
        simulating + leader.spent(Activity::waiting) + leader.spent(Activity::synchronising),
        simulating);
  }

  /// The other threads are at the next meeting, so all partitions are this one's.
  Tick run_single_threaded(ParallelRuntime::Worker& worker, Tick start) {
    do {
      start = run_parts(worker, 0, runtime_.parts().size(), start);
      ++single_threaded_windows_;
      note_window(worker);
    } while (start != ParallelRuntime::failed && start < end_ && tuner_.single_threaded());
    return start;
  }

  /// Runs one window. Returns the next one's earliest start, or ParallelRuntime::failed.
  Tick run_parts(ParallelRuntime::Worker& worker, std::size_t first, std::size_t last, Tick start) {
    const Tick end = std::min(later_by(start, window_ticks_), end_);
    Tick earliest = never;
    const bool fine = ParallelRuntime::guarded(worker, [&] {
      for (std::size_t part = first; part < last; ++part) {
        earliest = std::min(earliest, run_window(worker, runtime_.parts()[part], end));
      }
    });
    return fine ? earliest : ParallelRuntime::failed;
  }

  /// Returns the earliest tick at which this partition, or a message from it, has work.
  Tick run_window(ParallelRuntime::Worker& worker, ParallelRuntime::Part& part, Tick end) {
    Executor& executor = part.executor;
    for (const ParallelRuntime::Inlet& inlet : part.inlets) {
      inlet.channel->receive(
          [&](const Batch& batch, Instant /*promise*/) { executor.accept(batch); });
    }
    if (executor.next().tick < end) {
      worker.pause_at_random();
      worker.turn_to(Activity::simulating);
      executor.run_until({end});
      worker.turn_to(Activity::synchronising);
      for (std::size_t outbox = 0; outbox < part.outlets.size(); ++outbox) {
        if (Batch& batch = executor.outboxes()[outbox].batch; !batch.empty()) {
          runtime_.send(part, outbox, batch);
        }
      }
    }
    return std::min(executor.next().tick, executor.take_earliest_export());
  }

  ParallelRuntime runtime_;
  Tick window_ticks_;
  bool may_use_one_thread_;
  /// Whether the first thread works alone after a meeting, by the parity of that meeting. It writes
  /// the one that nobody reads before the next meeting.
  std::array<bool, 2> single_threaded_{};
  Tick begin_ = 0;
  Tick end_ = 0;

  // The first thread's own.
  alignas(2 * cache_line_bytes) ThreadCountTuner tuner_;
  std::uint64_t single_threaded_windows_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_synchronous_engine(const EngineInputs& inputs) {
  return std::make_unique<SynchronousEngine>(inputs);
}

}  // namespace flitloom::detail
