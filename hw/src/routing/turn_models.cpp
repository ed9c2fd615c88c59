// Minimal adaptive routing on a mesh that forbids enough turns to need no virtual channels.
// East is up dimension 0 and north is up dimension 1.
#include "routing/fit.hpp"
#include "routing/lattice_steps.hpp"

namespace flitloom {
namespace {

constexpr std::uint64_t east = 1;
constexpr std::uint64_t west = 2;
constexpr std::uint64_t north = 4;
constexpr std::uint64_t south = 8;
constexpr std::uint64_t downwards = 0xaaaaaaaaaaaaaaaaU;

/// The columns of a packet's source, of the router that it is in, and of its destination.
struct Columns {
  int source;
  int here;
  int destination;
};

/// Narrows the minimal ports, of which there is at least one, to those allowed.
using Rule = std::uint64_t (*)(std::uint64_t minimal, const Columns& columns);

class TurnModel final : public Routing {
 public:
  TurnModel(const Grid& mesh, Rule rule) : steps_(mesh), rule_(rule) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const RouterPort exit = steps_.exit(packet.destination);
    if (hop.router == exit.router) {
      return Choices::only(exit.port, hop.vcs);
    }
    std::uint64_t minimal = 0;
    for (unsigned dimension = 0; dimension < steps_.dimensions(); ++dimension) {
      minimal |= detail::bit(steps_.along(dimension, hop.router, exit.router).port);
    }
    return {rule_(minimal & ~detail::bit(steps_.arrived()),
                  {steps_.coordinate(steps_.exit(packet.source).router, 0),
                   steps_.coordinate(hop.router, 0), steps_.coordinate(exit.router, 0)}),
            hop.vcs};
  }

  [[nodiscard]] bool adaptive() const override { return true; }

 private:
  detail::LatticeSteps steps_;
  Rule rule_;
};

std::uint64_t prefer(std::uint64_t minimal, std::uint64_t first) {
  return (minimal & first) != 0 ? minimal & first : minimal;
}

// No turn from east to north or south in an even column, nor from those to west in an odd one.
std::uint64_t odd_even(std::uint64_t minimal, const Columns& columns) {
  const std::uint64_t vertical = minimal & ~(east | west);
  if (vertical == 0 || vertical == minimal) {
    return minimal;
  }
  const bool odd = columns.here % 2 == 1;
  if ((minimal & west) != 0) {
    return odd ? west : minimal;
  }
  const bool last_chance = columns.destination == columns.here + 1 && odd;
  return (odd || columns.here == columns.source ? vertical : 0) | (last_chance ? 0 : east);
}

std::shared_ptr<const Routing> planar(const Topology& topology, Rule rule) {
  const Grid& mesh = detail::fitting_mesh(topology);
  if (mesh.dimensions() != 2) {
    detail::refuse_topology(mesh, "a mesh of two dimensions");
  }
  return std::make_shared<TurnModel>(mesh, rule);
}

}  // namespace

std::shared_ptr<const Routing> make_west_first(const std::shared_ptr<const Topology>& topology,
                                               const RoutingOptions& /*unused*/) {
  return planar(*topology, [](std::uint64_t minimal, const Columns& /*unused*/) {
    return prefer(minimal, west);
  });
}

std::shared_ptr<const Routing> make_north_last(const std::shared_ptr<const Topology>& topology,
                                               const RoutingOptions& /*unused*/) {
  return planar(*topology, [](std::uint64_t minimal, const Columns& /*unused*/) {
    return prefer(minimal, ~north);
  });
}

std::shared_ptr<const Routing> make_south_last(const std::shared_ptr<const Topology>& topology,
                                               const RoutingOptions& /*unused*/) {
  return planar(*topology, [](std::uint64_t minimal, const Columns& /*unused*/) {
    return prefer(minimal, ~south);
  });
}

std::shared_ptr<const Routing> make_west_north_first(
    const std::shared_ptr<const Topology>& topology, const RoutingOptions& /*unused*/) {
  return planar(*topology, [](std::uint64_t minimal, const Columns& /*unused*/) {
    return prefer(minimal, west | north);
  });
}

std::shared_ptr<const Routing> make_negative_first(const std::shared_ptr<const Topology>& topology,
                                                   const RoutingOptions& /*unused*/) {
  return std::make_shared<TurnModel>(
      detail::fitting_mesh(*topology),
      [](std::uint64_t minimal, const Columns& /*unused*/) { return prefer(minimal, downwards); });
}

// It forbids none, and so can deadlock.
std::shared_ptr<const Routing> make_unrestricted_adaptive(
    const std::shared_ptr<const Topology>& topology, const RoutingOptions& /*unused*/) {
  return std::make_shared<TurnModel>(
      detail::fitting_mesh(*topology),
      [](std::uint64_t minimal, const Columns& /*unused*/) { return minimal; });
}

std::shared_ptr<const Routing> make_odd_even(const std::shared_ptr<const Topology>& topology,
                                             const RoutingOptions& /*unused*/) {
  return planar(*topology, odd_even);
}

}  // namespace flitloom
