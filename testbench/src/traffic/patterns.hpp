// The makers of the built-in patterns. traffic/table.cpp gives them their names.
#pragma once

#include <flitloom/testbench/traffic/pattern.hpp>

namespace flitloom::detail {

using PatternMaker = std::shared_ptr<const Pattern>(const Topology&, const PatternParameters&);

PatternMaker make_uniform;
PatternMaker make_hot_spot;
PatternMaker make_local;
PatternMaker make_diagonal;
PatternMaker make_asymmetric;
PatternMaker make_next_group;
PatternMaker make_transpose;
PatternMaker make_anti_transpose;
PatternMaker make_butterfly;
PatternMaker make_bit_reversal;
PatternMaker make_perfect_shuffle;
PatternMaker make_bit_complement;
PatternMaker make_tornado;
PatternMaker make_neighbor;
PatternMaker make_random_permutation;

/// The node whose coordinate along each side is `move(side, coordinate)`, modulo the side.
template <class Move>
NodeId moved(const std::vector<std::uint32_t>& sides, NodeId node, Move move) {
  NodeId result = 0;
  NodeId stride = 1;
  for (const std::uint32_t side : sides) {
    result += move(side, node % side) % side * stride;
    node /= side;
    stride *= side;
  }
  return result;
}

}  // namespace flitloom::detail
