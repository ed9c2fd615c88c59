#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/topology/detail/one_way_torus.hpp>
#include <flitloom/kernel/errors.hpp>

namespace flitloom::detail {

OneWayTorus::OneWayTorus(Grid torus, std::vector<int> directions)
    : torus_(std::move(torus)), directions_(std::move(directions)) {
  if (directions_.size() != torus_.dimensions()) {
    throw ModelError(fmt::format("give one direction for each of the {} dimensions, not {}",
                                 torus_.dimensions(), directions_.size()));
  }
}

Channel OneWayTorus::channel(RouterPort output) const {
  const int way = output.port % 2 == 0 ? 1 : -1;
  return output.port < torus_.node_port() && directions_[output.port / 2] == -way
             ? Channel()
             : torus_.channel(output);
}

// A flit goes half-way round a one-way ring on average, and a quarter of the way round the other
// kind, which also has twice the links.
double OneWayTorus::full_flit_rate() const {
  double least = 8;
  for (unsigned dimension = 0; dimension < torus_.dimensions(); ++dimension) {
    least = std::min(least, (directions_[dimension] == 0 ? 8.0 : 2.0) / torus_.sides()[dimension]);
  }
  return least * routers() / nodes();
}

std::string OneWayTorus::description() const {
  std::string text = torus_.description();
  return text.insert(text.find("torus"), "one-way ");
}

}  // namespace flitloom::detail
