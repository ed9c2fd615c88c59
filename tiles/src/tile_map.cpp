#include "tile_map.hpp"

#include <algorithm>
#include <array>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <map>
#include <span>

namespace flitloom::detail {
namespace {

struct PlacedRouter {
  std::array<std::uint32_t, 3> position;
  RouterId id;
};

/// Among equals the last, so that rows stay whole.
std::size_t longest_axis(std::span<const PlacedRouter> routers) {
  std::array<std::uint32_t, 3> low = routers[0].position;
  std::array<std::uint32_t, 3> high = low;
  for (const PlacedRouter& router : routers) {
    for (std::size_t axis = 0; axis < low.size(); ++axis) {
      low[axis] = std::min(low[axis], router.position[axis]);
      high[axis] = std::max(high[axis], router.position[axis]);
    }
  }
  std::size_t longest = 0;
  for (std::size_t axis = 1; axis < low.size(); ++axis) {
    longest = high[axis] - low[axis] >= high[longest] - low[longest] ? axis : longest;
  }
  return longest;
}

/// Moves about `wanted` routers to the front, keeps the order on both sides, and returns how many.
/// It cuts between two slices of the grid if one is near, since a box has the fewest links to
/// others and the most that are shifts.
std::size_t split(std::span<PlacedRouter> routers, std::size_t wanted) {
  const std::size_t axis = longest_axis(routers);
  std::vector<std::uint32_t> coordinates;
  coordinates.reserve(routers.size());
  for (const PlacedRouter& router : routers) {
    coordinates.push_back(router.position[axis]);
  }
  std::ranges::nth_element(coordinates, coordinates.begin() + static_cast<std::ptrdiff_t>(wanted));
  const std::uint64_t slice = coordinates[wanted];
  std::size_t before = 0;
  std::size_t through = 0;
  for (const std::uint32_t coordinate : coordinates) {
    before += coordinate < slice ? 1 : 0;
    through += coordinate <= slice ? 1 : 0;
  }
  if (4 * std::min(wanted - before, through - wanted) > wanted) {
    return wanted;
  }
  const bool takes_slice = through - wanted < wanted - before;
  std::stable_partition(routers.begin(), routers.end(), [&](const PlacedRouter& router) {
    return router.position[axis] < slice + (takes_slice ? 1 : 0);
  });
  return takes_slice ? through : before;
}

void bisect(std::span<PlacedRouter> routers, std::size_t count,
            std::vector<TileMap::Extent>& tiles) {
  if (count > 1) {
    const std::size_t cut = split(routers, routers.size() * (count / 2) / count);
    // Neither side can make more tiles than it has routers.
    const std::size_t first_count =
        std::clamp(count / 2, count - std::min(count, routers.size() - cut), cut);
    bisect(routers.first(cut), first_count, tiles);
    bisect(routers.subspan(cut), count - first_count, tiles);
    return;
  }
  std::vector<RouterId>& ids = tiles.emplace_back().routers;
  ids.reserve(routers.size());
  for (const PlacedRouter& router : routers) {
    ids.push_back(router.id);
  }
}

}  // namespace

unsigned most_ports(const Topology& topology) {
  unsigned ports = 1;
  for (RouterId router = 0, routers = topology.routers(); router < routers; ++router) {
    ports = std::max(ports, topology.ports(router));
  }
  return ports;
}

TileMap::TileMap(std::string network_name, VcDesign checked_design, const TileOptions& tile_options)
    : name(std::move(network_name)),
      design(std::move(checked_design)),
      options(tile_options),
      port_table(*design.topology),
      ports(most_ports(*design.topology)),
      of_router(design.topology->routers()),
      of_node(design.topology->nodes()) {
  const Topology& topology = *design.topology;
  std::vector<PlacedRouter> routers(of_router.size());
  for (RouterId id = 0; id < routers.size(); ++id) {
    routers[id] = {topology.position(id).value_or(std::array{id, 0U, 0U}), id};
  }
  bisect(routers,
         std::clamp<std::size_t>(
             options.tiles, divide_up(routers.size(), TileOptions::full_routers), routers.size()),
         tiles);
  for (std::uint32_t tile = 0; tile < tiles.size(); ++tile) {
    for (std::uint32_t lane = 0; lane < tiles[tile].routers.size(); ++lane) {
      of_router[tiles[tile].routers[lane]] = {tile, lane};
    }
  }
  for (NodeId node = 0; node < of_node.size(); ++node) {
    const std::uint32_t tile = of_router[topology.entry(node).router].tile;
    of_node[node] = {tile, static_cast<std::uint32_t>(tiles[tile].nodes.size())};
    tiles[tile].nodes.push_back(node);
  }
  for (std::uint32_t tile = 0; tiles.size() > 1 && tile < tiles.size(); ++tile) {
    find_neighbours(tile);
  }
}

void TileMap::find_neighbours(std::uint32_t tile) {
  std::map<std::uint32_t, Cycle> latencies;
  const auto note = [&](std::uint32_t other, Cycle cycles) {
    if (other != tile) {
      Cycle& least = latencies.try_emplace(other, cycles).first->second;
      least = std::min(least, cycles);
    }
  };
  const Topology& topology = *design.topology;
  for (const RouterId router : tiles[tile].routers) {
    for (unsigned port = 0, own = topology.ports(router); port < own; ++port) {
      if (const Channel out = topology.channel({router, port}); out.to != Channel::To::nothing) {
        note((out.to == Channel::To::router ? of_router : of_node)[out.id].tile,
             router_flit_cycles(design, out.latency_cycles));
      }
      if (const auto& in = port_table.feeder({router, port}); in.from == Channel::To::router) {
        note(of_router[in.id].tile, router_credit_cycles(design, in.latency_cycles));
      }
    }
  }
  for (const auto& [other, cycles] : latencies) {
    tiles[tile].neighbours.push_back({other, cycles});
  }
}

}  // namespace flitloom::detail
