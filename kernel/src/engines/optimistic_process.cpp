#include "engines/optimistic_process.hpp"

#include <algorithm>

namespace flitloom::detail {

OptimisticProcess::OptimisticProcess(ParallelRuntime& runtime, ParallelRuntime::Part& part,
                                     const EngineInputs& inputs, std::size_t memory_bytes)
    : runtime_(runtime),
      part_(part),
      lazy_(inputs.tuning.cancellation == EngineTuning::Cancellation::lazy ||
            inputs.tuning.lazy_reevaluation),
      reevaluates_lazily_(inputs.tuning.lazy_reevaluation),
      memory_bytes_(memory_bytes),
      history_(part.executor, inputs.store, inputs.tuning),
      outputs_(part.outlets.size()) {
  for (std::uint32_t component = 0; component < part.executor.components().size(); ++component) {
    const std::uint32_t vertex = part.executor.vertex(component);
    if (!inputs.store.behaviour(vertex).reversible) {
      irreversible_.push_back(vertex);
      memory_bytes_ = 0;
    }
  }
  look_ahead();
}

Tick OptimisticProcess::next_work() const {
  return std::min(part_.executor.next().tick, inputs_.next(present_));
}

void OptimisticProcess::receive() {
  Tick earliest = never;
  Tick latest = 0;
  for (const ParallelRuntime::Inlet& inlet : part_.inlets) {
    inlet.channel->receive([&](const Batch& batch, Instant /*promise*/) {
      inputs_.take(inlet.from, batch, [&](Tick arrival) {
        earliest = std::min(earliest, arrival);
        latest = arrival < present_ ? std::max(latest, arrival) : latest;
      });
    });
  }
  if (earliest < history_.future_end()) {
    history_.forget_future();
  }
  if (earliest < present_) {
    roll_back(earliest, latest);
  }
  if (earliest != never) {
    look_ahead();
  }
}

// Coasting forward repeats ticks whose messages are still right, so it sends nothing.
void OptimisticProcess::roll_back(Tick earliest, Tick latest) {
  ++rollbacks_;
  const bool keeps_future = reevaluates_lazily_ && !failure_;
  failure_.reset();
  // Suspects of an earlier rollback lie beyond this future, which could not vouch for them.
  if (keeps_future) {
    outputs_.cancel_before(never);
  }
  present_ =
      history_.rewind(earliest, present_, keeps_future ? std::optional(latest) : std::nullopt);
  for (Tick tick = next_work(); tick < earliest; tick = next_work()) {
    simulate(tick);
    for (Executor::Outbox& outbox : part_.executor.outboxes()) {
      outbox.batch.clear();
    }
  }
  outputs_.suspect_from(earliest);
  if (!lazy_) {
    outputs_.cancel_before(never);
  }
}

void OptimisticProcess::simulate(Tick tick) {
  if (tick >= safe_) {
    history_.prepare(present_);
  }
  present_ = tick + 1;
  inputs_.deliver(tick, part_.executor);
  part_.executor.run_until({present_});
}

// Inputs that are about to be cancelled can make a sound component throw.
void OptimisticProcess::step() {
  const Tick tick = next_;
  try {
    simulate(tick);
    outputs_.collect(part_.executor, tick, tick < safe_);
  } catch (const Failure& failure) {
    if (tick < safe_) {
      throw;
    }
    failure_ = failure;
    history_.forget_future();
  }
  look_ahead();
}

void OptimisticProcess::look_ahead() {
  next_ = failure_ ? present_ - 1 : next_work();
  if (const Tick time = history_.rejoin_time(); time != never && next_ >= time) {
    outputs_.cancel_before(time);
    if (const Tick end = history_.future_end(); history_.rejoin()) {
      ++rejoins_;
      outputs_.acquit();
      present_ = end;
      next_ = next_work();
    }
  }
  outputs_.cancel_before(next_);
}

bool OptimisticProcess::may_step(Tick limit) const {
  return next_ < limit && !failure_ && (next_ < safe_ || history_.bytes() < memory_bytes_);
}

void OptimisticProcess::commit(Tick safe) {
  safe_ = std::max(safe_, safe);
  if (failure_ && present_ <= safe_) {
    throw Failure(*failure_);
  }
  inputs_.forget_before(history_.collect_fossils(safe_, present_));
  outputs_.forget_before(safe_);
}

void OptimisticProcess::flush() {
  for (std::size_t outbox = 0; outbox < part_.outlets.size(); ++outbox) {
    if (Batch& batch = outputs_.batches()[outbox]; !batch.empty()) {
      runtime_.send(part_, outbox, batch);
    }
  }
}

void OptimisticProcess::count(std::map<std::string, std::uint64_t>& counters) const {
  counters["useful_messages"] += outputs_.messages() - outputs_.antimessages();
  counters["antimessages"] += outputs_.antimessages();
  counters["rollbacks"] += rollbacks_;
  counters["skipped_reevaluations"] += rejoins_;
  counters["reactions"] += part_.executor.reactions();
  counters["committed_reactions"] += history_.committed_reactions();
  counters["irreversible_components"] += irreversible_.size();
  counters["irreversible_partitions"] += irreversible_.empty() ? 0U : 1U;
}

}  // namespace flitloom::detail
