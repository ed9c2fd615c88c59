// The frames of one partition, for the current tick and the next few.
#pragma once

#include <cstddef>
#include <flitloom/kernel/detail/arena.hpp>
#include <flitloom/kernel/detail/reaction_context.hpp>

#include "partition/placement.hpp"

namespace flitloom::detail {

/// Keeps ReactionContext::ahead in order, so that a sender finds a frame by its distance alone.
class FrameRing {
 public:
  FrameRing(ReactionContext& context, Arena& arena, const Placement::Partition& partition,
            Tick reach_ticks);

  /// Moves on by some ticks. The frames that are passed must be empty.
  void advance(Tick ticks);

  [[nodiscard]] bool has_mail(Tick ahead_ticks) const;

  /// Puts the components that have mail now on the agenda, and clears their marks.
  void take_marks();

  void clear();

  /// Call it when all mail of the current frame has been read.
  void empty_pool() { context_.ahead[0].pool_end = pool_start_; }

 private:
  ReactionContext& context_;
  std::size_t group_bytes_;
  std::size_t pool_start_;
};

}  // namespace flitloom::detail
