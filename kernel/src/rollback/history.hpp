// The saved past of one partition.
#pragma once

#include <deque>
#include <flitloom/kernel/engines.hpp>
#include <optional>

#include "executor/executor.hpp"
#include "rollback/images.hpp"

namespace flitloom::detail {

/// Periodic saving copies every state at a checkpoint. Incremental saving copies a state when it
/// first reacts after one.
class History final : private Executor::Observer {
 public:
  struct Checkpoint {
    Tick time;  ///< It stands after all ticks before this one.
    std::uint64_t committed_reactions;
    Executor::Pending pending;
    Images images{};
  };

  History(Executor& executor, const StateStore& store, const EngineTuning& tuning);

  /// Call it before each tick that may be undone; `time` is past the last one simulated.
  void prepare(Tick time);

  /// Restores the latest checkpoint that is not after `tick`, and returns its time. With
  /// `changed_until`, the checkpoints after that tick and the present are kept as a future.
  Tick rewind(Tick tick, Tick present, std::optional<Tick> changed_until);

  /// Where re-evaluation may stop, if it finds all as it was; `never` without a future.
  [[nodiscard]] Tick rejoin_time() const { return future_.empty() ? never : future_.front().time; }
  [[nodiscard]] Tick future_end() const { return future_.empty() ? 0 : future_.back().time; }

  /// Jumps to the end of the future if the present equals its start, and forgets it either way.
  bool rejoin();
  void forget_future() { future_.clear(); }

  /// Nothing before `safe` will be undone. Returns the time before which no input is needed again.
  Tick collect_fossils(Tick safe, Tick present);

  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] std::uint64_t committed_reactions() const {
    return executor_.reactions() - undone_;
  }

 private:
  void before(std::span<const std::uint32_t> components, ReactionContext& context) override;
  [[nodiscard]] Checkpoint checkpoint(Tick time) const;
  void restore(const Checkpoint& saved);

  Executor& executor_;
  const StateStore& store_;
  bool incremental_;
  bool checks_;
  std::uint32_t interval_ticks_;
  std::deque<Checkpoint> past_;
  std::deque<Checkpoint> future_;
  std::uint64_t busy_ticks_ = 0;
  std::uint64_t next_checkpoint_ = 0;    // In busy ticks, or without an interval in reactions.
  std::uint64_t period_ = 0;             // Changes with each checkpoint and each rewind.
  std::vector<std::uint64_t> saved_in_;  // By component.
  std::uint64_t undone_ = 0;
};

}  // namespace flitloom::detail
