#include <algorithm>
#include <flitloom/hw/topology/flattened_butterfly.hpp>
#include <numeric>
#include <utility>

namespace flitloom {
namespace {

std::uint64_t link_ports(std::span<const std::uint32_t> sides) {
  return std::accumulate(sides.begin(), sides.end(), std::uint64_t{0}) - sides.size();
}

}  // namespace

FlattenedButterfly::FlattenedButterfly(const std::vector<std::uint32_t>& sides,
                                       LatticeOptions options)
    : Lattice(sides, std::move(options), link_ports(sides)) {}

unsigned FlattenedButterfly::port_towards(unsigned dimension, int offset) const {
  const int further = offset < 0 ? offset + static_cast<int>(sides()[dimension]) : offset;
  return static_cast<unsigned>(link_ports(sides().first(dimension))) +
         static_cast<unsigned>(further) - 1;
}

Channel FlattenedButterfly::link(RouterPort output) const {
  unsigned dimension = 0;
  unsigned further = output.port + 1;
  for (; further >= sides()[dimension]; ++dimension) {
    further -= sides()[dimension] - 1;
  }
  const std::uint32_t from = coordinate(output.router, dimension);
  const std::uint32_t to = (from + further) % sides()[dimension];
  // Without a floor plan, the dimensions after the first are stacked along y.
  const std::uint32_t columns = floor_columns() > 0 ? floor_columns() : sides()[0];
  const RouterId one = output.router;
  const RouterId other = one + (to - from) * stride(dimension);
  const auto distance = [](std::uint32_t left, std::uint32_t right) {
    return std::max(left, right) - std::min(left, right);
  };
  return link_to(
      one, dimension, to, port_towards(dimension, -static_cast<int>(further)),
      distance(one % columns, other % columns) + distance(one / columns, other / columns));
}

}  // namespace flitloom
