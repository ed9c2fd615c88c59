#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/routing/detail/chosen_order.hpp>
#include <flitloom/hw/topology/detail/one_way_torus.hpp>
#include <numeric>

#include "routing/fit.hpp"
#include "routing/lattice_steps.hpp"

namespace flitloom::detail {
namespace {

/// A path can be nearly as long as a one-way ring, so a packet changes its class of channels on the
/// way: it takes the lower half up to the wrap-around link, and the upper half from there on.
class ChosenOrder final : public Routing {
 public:
  ChosenOrder(std::shared_ptr<const Topology> owner, const Lattice& lattice,
              std::vector<int> directions, std::vector<std::uint32_t> order, bool datelines)
      : owner_(std::move(owner)),
        lattice_(lattice),
        steps_(lattice),
        directions_(std::move(directions)),
        order_(std::move(order)),
        datelines_(datelines) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const RouterPort exit = steps_.exit(packet.destination);
    for (const unsigned dimension : order_) {
      const int from = steps_.coordinate(hop.router, dimension);
      const int offset = steps_.coordinate(exit.router, dimension) - from;
      if (offset == 0) {
        continue;
      }
      const unsigned port = port_along(dimension, offset, from);
      if (!datelines_) {
        return Choices::only(port, hop.vcs);
      }
      const int last = port % 2 == 0 ? static_cast<int>(lattice_.sides()[dimension]) - 1 : 0;
      packet.set_phase(from == last ? 1 : hop.input / 2 == dimension ? packet.phase : 0U);
      return Choices::only(port, half(hop.vcs, packet.phase, false));
    }
    return Choices::only(exit.port, hop.vcs);
  }

  [[nodiscard]] unsigned least_vcs() const override { return datelines_ ? 2 : 1; }

 private:
  /// Routers at odd and even places take turns where both ways round are equally long.
  [[nodiscard]] unsigned port_along(unsigned dimension, int offset, int from) const {
    if (directions_[dimension] != 0) {
      return 2 * dimension + (directions_[dimension] > 0 ? 0 : 1);
    }
    return lattice_.port_towards(dimension, offset) +
           (lattice_.half_way(dimension, offset) && from % 2 == 1 ? 1 : 0);
  }

  std::shared_ptr<const Topology> owner_;
  const Lattice& lattice_;
  LatticeSteps steps_;
  std::vector<int> directions_;
  std::vector<std::uint32_t> order_;
  bool datelines_;
};

}  // namespace

std::shared_ptr<const Routing> make_chosen_order(const std::shared_ptr<const Topology>& topology,
                                                 std::vector<std::uint32_t> order,
                                                 const RoutingOptions& options) {
  const auto* one_way = dynamic_cast<const OneWayTorus*>(topology.get());
  const Lattice& lattice = one_way != nullptr ? one_way->two_way() : fitting_lattice(*topology);
  std::vector<std::uint32_t> usual(lattice.dimensions());
  std::iota(usual.begin(), usual.end(), 0);
  if (order.empty()) {
    order = usual;
  } else if (!std::ranges::is_permutation(order, usual)) {
    throw ModelError(fmt::format("the order must name each of the dimensions 0 to {} once",
                                 lattice.dimensions() - 1));
  }
  return std::make_shared<ChosenOrder>(
      topology, lattice,
      one_way != nullptr ? one_way->directions() : std::vector<int>(lattice.dimensions()),
      std::move(order), options.virtual_channels && is_torus(lattice));
}

}  // namespace flitloom::detail
