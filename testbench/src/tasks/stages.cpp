#include <flitloom/testbench/tasks/detail/stages.hpp>
#include <functional>
#include <numeric>

namespace flitloom::detail {

std::vector<CollectiveStage> stages_of(Operation operation, Algorithm algorithm,
                                       std::span<const std::uint32_t> sides) {
  std::vector<std::uint32_t> strides(sides.size() + 1, 1);
  std::partial_sum(sides.begin(), sides.end(), strides.begin() + 1, std::multiplies<>());
  std::vector<CollectiveStage> stages;
  const auto add = [&](Operation own, std::size_t place, std::uint32_t divisor,
                       std::uint32_t factor = 1) {
    stages.push_back({CollectiveSchedule(own, algorithm, sides[place]), strides[place],
                      sides[place], divisor, factor,
                      stages.empty() ? 0 : stages.back().end_round()});
  };
  const std::size_t last = sides.size() - 1;
  for (std::size_t place = 0; place <= last; ++place) {
    if (operation == Operation::all_gather) {
      add(operation, last - place, 1, strides.back() / strides[last - place + 1]);
    } else if (operation == Operation::all_reduce && place < last) {
      add(Operation::reduce_scatter, place, strides[place]);
    } else {
      add(operation, place, operation == Operation::all_to_all ? 1 : strides[place]);
    }
  }
  for (std::size_t place = last; operation == Operation::all_reduce && place-- > 0;) {
    add(Operation::all_gather, place, strides[place + 1]);
  }
  return stages;
}

std::optional<std::vector<std::uint32_t>> box_sides(std::span<const NodeId> members,
                                                    std::span<const std::uint32_t> grid) {
  std::vector<std::uint32_t> sides;
  std::size_t member_stride = 1;
  std::uint64_t node_stride = 1;
  for (std::size_t dimension = 0; dimension <= grid.size(); ++dimension) {
    const std::uint64_t extent = dimension < grid.size() ? grid[dimension] : ~NodeId{0};
    const auto coordinate = [&](std::size_t member) {
      return members[member] / node_stride % extent;
    };
    std::uint32_t side = 1;
    while (side * member_stride < members.size() &&
           coordinate(side * member_stride) != coordinate(0)) {
      ++side;
    }
    for (std::size_t member = 0; member < members.size(); ++member) {
      if (coordinate(member) != coordinate(member / member_stride % side * member_stride)) {
        return std::nullopt;
      }
    }
    sides.resize(sides.size() + (side > 1 ? 1 : 0), side);
    member_stride *= side;
    node_stride *= extent;
  }
  return member_stride == members.size() ? std::optional(sides) : std::nullopt;
}

}  // namespace flitloom::detail
