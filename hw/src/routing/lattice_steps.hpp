// The next step between two routers of a lattice, from tables: a division costs more than a hop.
#pragma once

#include <algorithm>
#include <cstdint>
#include <flitloom/hw/routing/algorithms.hpp>
#include <flitloom/hw/topology/lattice.hpp>
#include <utility>
#include <vector>

namespace flitloom::detail {

class LatticeSteps {
 public:
  /// A port, and whether the next port would do as well.
  struct Step {
    unsigned port;
    bool half_way;
  };

  explicit LatticeSteps(const Lattice& lattice);
  LatticeSteps(const LatticeSteps&) = delete;
  LatticeSteps& operator=(const LatticeSteps&) = delete;
  ~LatticeSteps() = default;

  [[nodiscard]] unsigned dimensions() const { return dimensions_; }

  /// The port of every step between a router and itself.
  [[nodiscard]] unsigned arrived() const { return node_port_; }

  [[nodiscard]] RouterPort exit(NodeId node) const {
    return exits_.empty() ? RouterPort{node, node_port_} : exits_[node];
  }

  [[nodiscard]] int coordinate(RouterId router, unsigned dimension) const {
    return coordinates_[std::size_t{router} * dimensions_ + dimension];
  }

  [[nodiscard]] Step along(unsigned dimension, RouterId from, RouterId to) const {
    return step_of(move(dimensions_, dimension, from, to));
  }

  /// Along the first dimension in which they differ. Ports rise with the dimension, so that is the
  /// least of the moves, and takes no branch.
  [[nodiscard, gnu::always_inline]] Step first(RouterId from, RouterId to) const {
    return step_of(first_move(from, to));
  }

  /// That step, and whether its way round a ring crosses the dateline.
  [[nodiscard, gnu::always_inline]] std::pair<Step, bool> first_on_ring(RouterId from,
                                                                        RouterId to) const {
    const unsigned least = first_move(from, to);
    return {step_of(least), (least & 2U) != 0};
  }

  /// Along the last dimension in which they differ.
  [[nodiscard]] Step last(RouterId from, RouterId to) const {
    unsigned dimension = dimensions_ - 1;
    while (dimension > 0 && coordinate(from, dimension) == coordinate(to, dimension)) {
      --dimension;
    }
    return along(dimension, from, to);
  }

  /// 0 or 1, for a tie along a dimension. Exactly half of the half-way pairs get each, and a pair
  /// always takes the same path, which keeps its packets in order.
  [[nodiscard]] unsigned parity(RouterId source, RouterId destination, unsigned dimension) const;

 private:
  static Step step_of(unsigned move) { return {move / 4, move % 2 != 0}; }

  [[nodiscard, gnu::always_inline]] unsigned first_move(RouterId from, RouterId to) const {
    if (dimensions_ == 2) [[likely]] {
      return std::min(move(2, 0, from, to), move(2, 1, from, to));
    }
    unsigned least = ~0U;
    for (unsigned dimension = 0; dimension < dimensions_; ++dimension) {
      least = std::min(least, move(dimensions_, dimension, from, to));
    }
    return least;
  }

  [[nodiscard]] unsigned move(std::size_t dimensions, std::size_t dimension, RouterId from,
                              RouterId to) const {
    return (at_offset_zero_[dimension] -
            coordinates_[from * dimensions + dimension])[coordinates_[to * dimensions + dimension]];
  }

  unsigned dimensions_;
  unsigned node_port_;
  std::vector<std::uint16_t> coordinates_;
  // By dimension and offset: four times the port, plus 2 across a dateline, plus 1 for a tie.
  std::vector<std::uint8_t> moves_;
  std::vector<const std::uint8_t*> at_offset_zero_;
  std::vector<RouterPort> exits_;  // Empty where each router has one node.
};

/// The lower (0) or upper (1) half of some virtual channels.
inline VcRange half(VcRange vcs, unsigned which, bool share_middle) {
  const unsigned lower = vcs.count / 2U;
  const unsigned upper = vcs.count - lower;
  return VcRange::of(vcs.first + which * lower,
                     lower + (upper - lower) * (unsigned{which == 1} | unsigned{share_middle}));
}

/// Whether the path round a ring from one coordinate to another passes its wrap-around link.
/// Packets that do and packets that do not use different channels, and neither kind can close the
/// ring, since no path is longer than half of it.
inline bool crosses_dateline(unsigned port, int from, int to) {
  return port % 2 == 0 ? to < from : to > from;
}

}  // namespace flitloom::detail
