#include "rollback/history.hpp"

#include <algorithm>

#include "rollback/repeat_check.hpp"

namespace flitloom::detail {

History::History(Executor& executor, const StateStore& store, const EngineTuning& tuning)
    : executor_(executor),
      store_(store),
      incremental_(tuning.state_saving == EngineTuning::StateSaving::incremental &&
                   !tuning.lazy_reevaluation),
      checks_(tuning.check),
      interval_ticks_(tuning.checkpoint_ticks),
      saved_in_(executor.components().size()) {
  executor.observe(this);
}

void History::before(std::span<const std::uint32_t> components, ReactionContext& context) {
  if (!checks_ && (!incremental_ || past_.empty())) {
    return;
  }
  for (const std::uint32_t component : components) {
    if (incremental_ && !past_.empty() && std::exchange(saved_in_[component], period_) != period_) {
      past_.back().images.add_state(store_, executor_.vertex(component));
    }
    if (checks_ && store_.behaviour(executor_.vertex(component)).reversible) {
      check_repeatable(executor_, store_, component, context);
    }
  }
}

History::Checkpoint History::checkpoint(Tick time) const {
  Checkpoint saved{time, committed_reactions(), executor_.pending()};
  saved.images.add_totals(executor_.memory());
  for (std::uint32_t component = 0; !incremental_ && component < executor_.components().size();
       ++component) {
    saved.images.add_state(store_, executor_.vertex(component));
  }
  return saved;
}

void History::prepare(Tick time) {
  const std::uint64_t progress = interval_ticks_ > 0 ? ++busy_ticks_ : executor_.reactions();
  if (past_.empty() || progress >= next_checkpoint_) {
    constexpr std::size_t bytes_copied_in_a_reaction = 16;
    const Executor::Pending& saved = past_.emplace_back(checkpoint(time)).pending;
    const std::size_t cost =
        4 * saved.wakes.size() + saved.messages.bytes().size() / bytes_copied_in_a_reaction;
    next_checkpoint_ = progress + (interval_ticks_ > 0 ? interval_ticks_ : cost + 32);
    ++period_;
  }
}

void History::restore(const Checkpoint& saved) {
  saved.images.restore();
  executor_.restore(saved.pending);
  undone_ = executor_.reactions() - saved.committed_reactions;
  next_checkpoint_ = 0;
  ++period_;
}

Tick History::rewind(Tick tick, Tick present, std::optional<Tick> changed_until) {
  future_.clear();
  if (changed_until && past_.back().time > *changed_until) {
    future_.push_back(checkpoint(present));
  }
  for (; past_.back().time > tick; past_.pop_back()) {
    if (incremental_) {
      past_.back().images.restore();
    } else if (changed_until && past_.back().time > *changed_until) {
      future_.push_front(std::move(past_.back()));
    }
  }
  restore(past_.back());
  const Tick time = past_.back().time;
  past_.pop_back();
  return time;
}

bool History::rejoin() {
  const Checkpoint& start = future_.front();
  const Executor::Pending pending = executor_.pending();
  const bool same = start.images.current(false) && pending.wakes == start.pending.wakes &&
                    std::ranges::equal(pending.messages.bytes(), start.pending.messages.bytes());
  if (same) {
    restore(future_.back());
    std::move(future_.begin(), future_.end() - 1, std::back_inserter(past_));
  }
  future_.clear();
  return same;
}

Tick History::collect_fossils(Tick safe, Tick present) {
  if (present <= safe && future_.empty()) {
    past_.clear();
  }
  while (past_.size() > 1 && past_[1].time <= safe) {
    past_.pop_front();
  }
  return past_.empty() ? present : past_.front().time;
}

std::size_t History::bytes() const {
  std::size_t total = 0;
  for (const auto* side : {&past_, &future_}) {
    for (const Checkpoint& saved : *side) {
      total += saved.images.bytes() + saved.pending.messages.bytes().size() +
               saved.pending.wakes.size() * sizeof(Tick);
    }
  }
  return total;
}

}  // namespace flitloom::detail
