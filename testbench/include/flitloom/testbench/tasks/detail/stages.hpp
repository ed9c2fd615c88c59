// A collective as smaller ones along the dimensions of a grid, one after the other.
#pragma once

#include <flitloom/testbench/tasks/detail/collective.hpp>

namespace flitloom::detail {

/// The members of a stage's schedule are `side` members of the whole, `stride` apart.
struct CollectiveStage {
  CollectiveSchedule schedule;
  std::uint32_t stride;
  std::uint32_t side;
  std::uint32_t divisor;  ///< With the next, it turns the task's bytes into the stage's.
  std::uint32_t factor;
  unsigned first_round;  ///< Among those of all stages.

  [[nodiscard]] std::uint32_t place_of(std::uint32_t member) const {
    return member / stride % side;
  }
  [[nodiscard]] std::uint64_t bytes(std::uint64_t whole) const {
    return divide_up(whole, divisor) * factor;
  }
  [[nodiscard]] unsigned end_round() const { return first_round + schedule.rounds(); }
};

/// The others always run in one piece.
inline bool has_stages(Operation operation) {
  return operation >= Operation::all_reduce && operation <= Operation::all_to_all;
}

/// The members count along `sides`, the first one first. One side gives the collective itself.
std::vector<CollectiveStage> stages_of(Operation operation, Algorithm algorithm,
                                       std::span<const std::uint32_t> sides);

/// The sides of the box of the grid that the members fill in their order, but for those of 1. They
/// need not be neighbours. Nodes past the grid's end lie in one more dimension.
std::optional<std::vector<std::uint32_t>> box_sides(std::span<const NodeId> members,
                                                    std::span<const std::uint32_t> grid);

}  // namespace flitloom::detail
