#include "routing/lattice_steps.hpp"

#include <numeric>

namespace flitloom::detail {

LatticeSteps::LatticeSteps(const Lattice& lattice)
    : dimensions_(lattice.dimensions()), node_port_(lattice.node_port()) {
  const auto sides = lattice.sides();
  moves_.reserve(2 * std::accumulate(sides.begin(), sides.end(), std::size_t{0}));
  for (unsigned dimension = 0; dimension < dimensions_; ++dimension) {
    const auto side = static_cast<int>(sides[dimension]);
    for (int offset = 1 - side; offset < side; ++offset) {
      const unsigned port = offset == 0 ? node_port_ : lattice.port_towards(dimension, offset);
      moves_.push_back(static_cast<std::uint8_t>(4 * port +
                                                 (crosses_dateline(port, 0, offset) ? 2 : 0) +
                                                 (lattice.half_way(dimension, offset) ? 1 : 0)));
    }
    at_offset_zero_.push_back(&*(moves_.end() - side));
  }
  coordinates_.reserve(std::size_t{lattice.routers()} * dimensions_);
  for (RouterId router = 0; router < lattice.routers(); ++router) {
    for (unsigned dimension = 0; dimension < dimensions_; ++dimension) {
      coordinates_.push_back(static_cast<std::uint16_t>(lattice.coordinate(router, dimension)));
    }
  }
  for (NodeId node = 0; lattice.nodes() > lattice.routers() && node < lattice.nodes(); ++node) {
    exits_.push_back(lattice.exit(node));
  }
}

// The destination's own coordinate is left out: it follows from the source's and would cancel it.
unsigned LatticeSteps::parity(RouterId source, RouterId destination, unsigned dimension) const {
  int sum = -coordinate(destination, dimension);
  for (unsigned other = 0; other < dimensions_; ++other) {
    sum += coordinate(source, other) + coordinate(destination, other);
  }
  return static_cast<unsigned>(sum % 2);
}

}  // namespace flitloom::detail
