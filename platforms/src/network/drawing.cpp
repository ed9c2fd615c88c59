#include "network/drawing.hpp"

#include <algorithm>
#include <cmath>
#include <flitloom/kernel/component.hpp>
#include <flitloom/platforms/network/detail/router_graph.hpp>
#include <map>
#include <numbers>

namespace flitloom::detail {
namespace {

/// The planes are tiled, and the routers that share a position make a column.
Drawing as_grid(const Topology& topology) {
  const Position far = topology.position(topology.routers() - 1).value_or(Position());
  const auto columns = static_cast<std::uint32_t>(std::ceil(std::sqrt(far[2] + 1)));
  const std::uint32_t rows = far[2] / columns + 1;
  std::map<Position, std::uint32_t> sharers;
  Drawing drawing;
  for (RouterId router = 0; router < topology.routers(); ++router) {
    const Position place = topology.position(router).value_or(Position());
    const auto [x, y, z] = place;
    const std::uint32_t row = z / columns + rows * sharers[place]++;
    drawing.x.push_back(x + z % columns * (far[0] + 2));
    drawing.y.push_back(y + row * (far[1] + 2));
  }
  return drawing;
}

Drawing as_stages(const std::vector<std::uint32_t>& stages) {
  std::map<std::uint32_t, double> widths;
  double widest = 0;
  for (const std::uint32_t stage : stages) {
    widest = std::max(widest, ++widths[stage]);
  }
  const double gap = std::max(1.0, 0.55 * widest / static_cast<double>(widths.size() - 1));
  std::map<std::uint32_t, double> placed;
  Drawing drawing;
  for (const std::uint32_t stage : stages) {
    drawing.x.push_back((placed[stage]++ + 0.5) * widest / widths[stage] - 0.5);
    drawing.y.push_back(gap *
                        static_cast<double>(std::distance(widths.begin(), widths.find(stage))));
  }
  return drawing;
}

Drawing as_circle(RouterId routers) {
  const double angle = 2 * std::numbers::pi / std::max(routers, 2U);
  const double radius = 0.5 / std::sin(angle / 2);
  Drawing drawing;
  for (RouterId router = 0; router < routers; ++router) {
    drawing.x.push_back(radius * (1 + std::sin(angle * router)));
    drawing.y.push_back(radius * (1 + std::cos(angle * router)));
  }
  return drawing;
}

}  // namespace

Drawing drawing_of(const Topology& topology) {
  if (topology.position(0)) {
    return as_grid(topology);
  }
  const RouterGraph graph(topology);
  const std::vector<std::uint32_t> stages = graph.hops_from(graph.entries);
  return std::ranges::max(stages) > 0 ? as_stages(stages) : as_circle(graph.routers());
}

}  // namespace flitloom::detail
