// The synchronous parallel event-driven engine (Miguel Alonso, sections 2.5 and 5.6.3).
// Nothing sent within one lookahead of the earliest pending event can arrive in that window, so
// all partitions simulate it at once. One barrier both ends a window and finds the next one.
#include <algorithm>

#include "engines/crowding.hpp"
#include "engines/site.hpp"

namespace flitloom::detail {
namespace {

using Clock = std::chrono::steady_clock;
using Doing = Site::Worker::Doing;

class SynchronousEngine final : public Engine {
 public:
  explicit SynchronousEngine(const EngineInputs& inputs)
      : site_(inputs, false, [this](Site::Worker& worker) { work(worker); }),
        window_ticks_(std::min(site_.lookahead_ticks(), max_window_ticks)),
        may_go_solo_(site_.threads() > 1 && !site_.spans_ranks() &&
                     inputs.tuning.jitter_microseconds == 0),
        posts_(site_.threads()) {}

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
  /// What a thread writes in the last window of an epoch, and the first thread reads in the next.
  struct alignas(2 * cache_line_bytes) Post {
    Clock::duration simulating{};
  };

  struct Totals {
    Clock::duration elapsed{};
    Clock::duration simulating{};
  };

  void work(Site::Worker& worker) {
    const bool leads = worker.index == 0 && may_go_solo_;
    for (Tick start = begin_; start < end_;) {
      const std::uint64_t meeting = worker.meetings + 1;
      const bool ends_epoch = meeting % Crowding::windows_in_an_epoch == 0;
      const Tick earliest = !solo_[worker.meetings % 2]
                                ? run_parts(worker, worker.first_part, worker.end_part, start)
                            : leads ? run_solo(worker, start)
                                    : never;
      if (leads && solo_[meeting % 2] != solo_until_.has_value()) {
        solo_[meeting % 2] = solo_until_.has_value();
      }
      if (ends_epoch) {
        posts_[worker.index].simulating = worker.spent(Doing::simulating);
      }
      start = site_.meet(worker, earliest);
      if (start == Site::failed) {
        return;
      }
      if (leads && ends_epoch) {
        judge_epoch(worker);
      }
    }
  }

  void judge_epoch(const Site::Worker& leader) {
    Totals now{leader.spent(Doing::simulating) + leader.spent(Doing::waiting) +
               leader.spent(Doing::synchronising)};
    for (const Post& post : posts_) {
      now.simulating += post.simulating;
    }
    const Totals before = std::exchange(totals_, now);
    if (std::exchange(solo_windows_judged_, solo_windows_) == solo_windows_) {
      const auto span =
          crowding_.judge(now.elapsed - before.elapsed, now.simulating - before.simulating);
      solo_until_ = span.count() > 0 ? std::optional(Clock::now() + span) : std::nullopt;
    }
  }

  /// The other threads are at the next meeting, so all partitions are this one's.
  Tick run_solo(Site::Worker& worker, Tick start) {
    do {
      start = run_parts(worker, 0, site_.parts().size(), start);
      if (++solo_windows_ % Crowding::windows_in_an_epoch == 0 && Clock::now() > solo_until_) {
        solo_until_.reset();
      }
    } while (start != Site::failed && start < end_ && solo_until_);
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
  std::vector<Post> posts_;
  /// Whether the first thread works alone after a meeting, by the parity of that meeting. It writes
  /// the one that nobody reads before the next meeting.
  std::array<bool, 2> solo_{};
  Tick begin_ = 0;
  Tick end_ = 0;

  // The first thread's own.
  alignas(2 * cache_line_bytes) Crowding crowding_;
  Totals totals_;
  std::optional<Clock::time_point> solo_until_;
  std::uint64_t solo_windows_ = 0;
  std::uint64_t solo_windows_judged_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_synchronous_engine(const EngineInputs& inputs) {
  return std::make_unique<SynchronousEngine>(inputs);
}

}  // namespace flitloom::detail
