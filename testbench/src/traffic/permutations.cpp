// Patterns that give each source one destination. A node that maps to itself sends through its own
// router.
#include <fmt/format.h>

#include <bit>
#include <flitloom/kernel/errors.hpp>
#include <numeric>

#include "traffic/patterns.hpp"

namespace flitloom::detail {
namespace {

unsigned address_bits(const Topology& topology, std::string_view pattern) {
  if (!std::has_single_bit(topology.nodes())) {
    throw ModelError(
        fmt::format("{} needs a power of two of nodes, such as {} or {}, but this {} has {}",
                    pattern, std::bit_floor(topology.nodes()), std::bit_ceil(topology.nodes()),
                    topology.description(), topology.nodes()));
  }
  return static_cast<unsigned>(std::countr_zero(topology.nodes()));
}

template <class Function>
std::shared_ptr<const Pattern> permutation(Function function) {
  return pattern_from(
      [function](NodeId source, RandomStream& /*unused*/) -> NodeId { return function(source); });
}

NodeId square_side(const Topology& topology, const std::string& pattern) {
  const std::vector<std::uint32_t> sides = topology.node_sides();
  const NodeId nodes = topology.nodes();
  const NodeId side =
      sides.size() == 2 && sides[0] == sides[1] ? sides[0] : 1U << (std::countr_zero(nodes) / 2);
  if (side * side != nodes) {
    throw ModelError(pattern + " needs a square network or a power of four of nodes, not this " +
                     topology.description());
  }
  return side;
}

}  // namespace

std::shared_ptr<const Pattern> make_transpose(const Topology& topology,
                                              const PatternParameters& /*unused*/) {
  return permutation([side = square_side(topology, "transpose")](NodeId source) {
    return source % side * side + source / side;
  });
}

std::shared_ptr<const Pattern> make_anti_transpose(const Topology& topology,
                                                   const PatternParameters& /*unused*/) {
  return permutation([side = square_side(topology, "anti-transpose")](NodeId source) {
    return side * side - 1 - (source % side * side + source / side);
  });
}

std::shared_ptr<const Pattern> make_butterfly(const Topology& topology,
                                              const PatternParameters& /*unused*/) {
  return permutation([highest = address_bits(topology, "butterfly") - 1](NodeId source) {
    const bool ends_differ = ((source ^ source >> highest) & 1U) != 0;
    return ends_differ ? source ^ (1U | 1U << highest) : source;
  });
}

std::shared_ptr<const Pattern> make_bit_reversal(const Topology& topology,
                                                 const PatternParameters& /*unused*/) {
  return permutation([bits = address_bits(topology, "bit-reversal")](NodeId source) {
    NodeId reversed = 0;
    for (unsigned index = 0; index < bits; ++index) {
      reversed = reversed << 1U | (source >> index & 1U);
    }
    return reversed;
  });
}

std::shared_ptr<const Pattern> make_perfect_shuffle(const Topology& topology,
                                                    const PatternParameters& /*unused*/) {
  return permutation([bits = address_bits(topology, "perfect-shuffle")](NodeId source) {
    return (source << 1U | source >> (bits - 1)) & ((1U << bits) - 1);
  });
}

std::shared_ptr<const Pattern> make_bit_complement(const Topology& topology,
                                                   const PatternParameters& /*unused*/) {
  return permutation([bits = address_bits(topology, "bit-complement")](NodeId source) {
    return ~source & ((1U << bits) - 1);
  });
}

std::shared_ptr<const Pattern> make_tornado(const Topology& topology,
                                            const PatternParameters& /*unused*/) {
  return permutation([sides = topology.node_sides()](NodeId source) {
    return moved(sides, source, [](NodeId side, NodeId here) { return here + (side - 1) / 2; });
  });
}

std::shared_ptr<const Pattern> make_neighbor(const Topology& topology,
                                             const PatternParameters& /*unused*/) {
  return permutation([sides = topology.node_sides()](NodeId source) {
    return moved(sides, source, [](NodeId /*side*/, NodeId here) { return here + 1; });
  });
}

std::shared_ptr<const Pattern> make_random_permutation(const Topology& topology,
                                                       const PatternParameters& parameters) {
  std::vector<NodeId> destinations(topology.nodes());
  std::iota(destinations.begin(), destinations.end(), 0);
  RandomStream random(parameters.permutation_seed, "permutation");
  for (NodeId left = topology.nodes(); left > 1; --left) {
    std::swap(destinations[left - 1], destinations[random.below(left)]);
  }
  return permutation([destinations](NodeId source) { return destinations[source]; });
}

}  // namespace flitloom::detail
