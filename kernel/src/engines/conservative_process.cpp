#include "engines/conservative_process.hpp"

#include <algorithm>

namespace flitloom::detail {
namespace {

/// A partition that nothing holds back still hands on its messages this often.
constexpr std::uint64_t instants_per_turn = 256;

}  // namespace

ConservativeProcess::ConservativeProcess(ParallelRuntime& runtime, ParallelRuntime::Part& part,
                                         const EngineTuning& tuning)
    : runtime_(runtime),
      part_(part),
      sends_nulls_(tuning.deadlock == EngineTuning::Deadlock::avoidance),
      asks_components_(tuning.promises),
      clocks_(part.inlets.size()),
      promised_(part.outlets.size()) {
  recover({});
}

Instant ConservativeProcess::catch_up() {
  for (std::size_t inlet = 0; inlet < clocks_.size(); ++inlet) {
    part_.inlets[inlet].channel->receive([&](const Batch& batch, Instant promise) {
      part_.executor.accept(batch);
      clocks_[inlet] = std::max(clocks_[inlet], promise);
    });
  }
  return part_.executor.next();
}

void ConservativeProcess::recover(Instant earliest) {
  for (std::size_t inlet = 0; inlet < clocks_.size(); ++inlet) {
    clocks_[inlet] = std::max(clocks_[inlet], earliest.across(part_.inlets[inlet].lookahead_ticks));
  }
  for (std::size_t outbox = 0; outbox < promised_.size(); ++outbox) {
    promised_[outbox] = std::max(
        promised_[outbox], earliest.across(part_.executor.outboxes()[outbox].lookahead_ticks));
  }
}

Instant ConservativeProcess::promise(const Executor::Outbox& outbox) const {
  return asks_components_ ? part_.executor.promise(outbox, quiet_until_)
                          : quiet_until_.across(outbox.lookahead_ticks);
}

ConservativeProcess::Progress ConservativeProcess::take_turn(ParallelRuntime::Worker& worker,
                                                             Tick end) {
  using Activity = ParallelRuntime::Worker::Activity;
  Executor& executor = part_.executor;
  Instant next = catch_up();
  const Instant horizon = clocks_.empty() ? Instant{never} : std::ranges::min(clocks_);
  const Instant bound = std::min(horizon, Instant{end});
  Progress progress = Progress::none;
  if (next < bound) {
    worker.pause_at_random();
    worker.turn_to(Activity::simulating);
    executor.run_until(bound, instants_per_turn);
    worker.turn_to(Activity::synchronising);
    next = executor.next();
    progress = Progress::events;
  } else if (std::min(next, bound) == quiet_until_) {
    return progress;
  }
  // Nothing is promised past the end, where the world outside may wake a component.
  quiet_until_ = std::min(next, bound);
  const bool about_to_block = next >= bound;
  for (std::size_t index = 0; index < promised_.size(); ++index) {
    Executor::Outbox& outbox = executor.outboxes()[index];
    const bool null = outbox.batch.empty();
    if (null && !(sends_nulls_ && about_to_block && promised_[index].tick < never)) {
      continue;
    }
    if (!outbox.promising_links.empty()) {
      executor.check_promise(outbox, promised_[index]);
    }
    if (const Instant clock = promise(outbox); !null || clock > promised_[index]) {
      promised_[index] = std::max(promised_[index], clock);
      runtime_.send(part_, index, outbox.batch, promised_[index]);
      null_messages_ += null ? 1 : 0;
      progress = std::max(progress, Progress::null_messages);
    }
  }
  return progress;
}

}  // namespace flitloom::detail
