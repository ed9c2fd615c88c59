// The synchronous parallel event-driven engine (Miguel Alonso, sections 2.5 and 5.6.3).
// Nothing sent within one lookahead of the earliest pending event can arrive in that window, so
// all partitions simulate it at once. One barrier both ends a window and finds the next one.
#include <algorithm>

#include "engines/site.hpp"
#include "engines/solo_tuner.hpp"

namespace flitloom::detail {
namespace {

using Doing = Site::Worker::Doing;

class SynchronousEngine final : public Engine {
 public:
  explicit SynchronousEngine(const EngineInputs& inputs)
      : site_(inputs, false, [this](Site::Worker& worker) { work(worker); }),
        window_ticks_(std::min(site_.lookahead_ticks(), max_window_ticks)),
        may_go_solo_(site_.threads() > 1 && !site_.spans_ranks() &&
                     inputs.tuning.jitter_microseconds == 0),
        tuner_(site_.threads(), inputs.threads_are_a_guess ? 1.1 : 3) {}

  void run_until(Tick end) override {
    begin_ = std::exchange(end_, end);
    site_.run();
  }

  void wake(std::uint32_t vertex, Tick tick) override { site_.wake(vertex, tick); }

  [[nodiscard]] Tick now() const override { return end_; }

  [[nodiscard]] EngineReport report() override {
    std::uint64_t messages = 0;
    for (const Site::Part& part : site_.parts()) {
      messages += part.executor.exported_messages();
    }
    return site_.report("synchronous",
                        {{"useful_messages", messages}, {"solo_windows", solo_windows_}});
  }

 private:
  void work(Site::Worker& worker) {
    const bool leads = worker.index == 0 && may_go_solo_;
    for (Tick start = begin_; start < end_;) {
      const bool solo = solo_[worker.meetings % 2];
      const Tick earliest = !solo   ? run_parts(worker, worker.first_part, worker.end_part, start)
                            : leads ? run_solo(worker, start)
                                    : never;
      if (leads) {
        if (!solo) {
          note_window(worker);
        }
        if (bool& next = solo_[(worker.meetings + 1) % 2]; next != tuner_.solo()) {
          next = tuner_.solo();
        }
      }
      start = site_.meet(worker, earliest);
      if (start == Site::failed) {
        return;
      }
    }
  }

  void note_window(const Site::Worker& leader) {
    const auto simulating = leader.spent(Doing::simulating);
    tuner_.note_window(
        simulating + leader.spent(Doing::waiting) + leader.spent(Doing::synchronising), simulating);
  }

  /// The other threads are at the next meeting, so all partitions are this one's.
  Tick run_solo(Site::Worker& worker, Tick start) {
    do {
      start = run_parts(worker, 0, site_.parts().size(), start);
      ++solo_windows_;
      note_window(worker);
    } while (start != Site::failed && start < end_ && tuner_.solo());
    return start;
  }

  /// Runs one window. Returns the next one's earliest start, or Site::failed.
  Tick run_parts(Site::Worker& worker, std::size_t first, std::size_t last, Tick start) {
    const Tick end = std::min(later_by(start, window_ticks_), end_);
    Tick earliest = never;
    const bool fine = Site::guarded(worker, [&] {
      for (std::size_t part = first; part < last; ++part) {
        earliest = std::min(earliest, run_window(worker, site_.parts()[part], end));
      }
    });
    return fine ? earliest : Site::failed;
  }

  /// Returns the earliest tick at which this partition, or a message from it, has work.
  Tick run_window(Site::Worker& worker, Site::Part& part, Tick end) {
    Executor& executor = part.executor;
    for (const Site::Inlet& inlet : part.inlets) {
      inlet.channel->receive(
          [&](const Batch& batch, Instant /*promise*/) { executor.accept(batch); });
    }
    if (executor.next().tick < end) {
      worker.dawdle();
      worker.turn_to(Doing::simulating);
      executor.run_until({end});
      worker.turn_to(Doing::synchronising);
      for (std::size_t outbox = 0; outbox < part.outlets.size(); ++outbox) {
        if (Batch& batch = executor.outboxes()[outbox].batch; !batch.empty()) {
          site_.send(part, outbox, batch);
        }
      }
    }
    return std::min(executor.next().tick, executor.take_earliest_export());
  }

  Site site_;
  Tick window_ticks_;
  bool may_go_solo_;
  /// Whether the first thread works alone after a meeting, by the parity of that meeting. It writes
  /// the one that nobody reads before the next meeting.
  std::array<bool, 2> solo_{};
  Tick begin_ = 0;
  Tick end_ = 0;

  // The first thread's own.
  alignas(2 * cache_line_bytes) SoloTuner tuner_;
  std::uint64_t solo_windows_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_synchronous_engine(const EngineInputs& inputs) {
  return std::make_unique<SynchronousEngine>(inputs);
}

}  // namespace flitloom::detail
