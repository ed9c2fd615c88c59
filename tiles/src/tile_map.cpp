#include "tile_map.hpp"

#include <algorithm>
#include <array>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/kernel/errors.hpp>
#include <map>
#include <numeric>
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

PlaneMap plane_map_of(std::span<const VcDesign> subnetworks, unsigned longest_packet_flits) {
  unsigned ports = 1;
  bool trees = false;
  bool slow_links = false;
  for (const VcDesign& design : subnetworks) {
    const Topology& topology = *design.topology;
    for (RouterId router = 0, routers = topology.routers(); router < routers; ++router) {
      ports = std::max(ports, topology.ports(router));
    }
    trees = trees || design.trees;
    slow_links = slow_links || topology.has_slow_links();
  }
  return {subnetworks[0], Extras(subnetworks[0], trees, slow_links), ports, longest_packet_flits};
}

TileMap::TileMap(const std::string& name, std::span<const VcDesign> checked_designs,
                 PortPlan port_plan, const TileOptions& tile_options)
    : design(checked_designs[0]),
      port(std::move(port_plan)),
      options(tile_options),
      planes(plane_map_of(checked_designs, port.longest_packet_flits)),
      of_node(design.topology->nodes()) {
  for (const VcDesign& own : checked_designs) {
    const auto index = static_cast<unsigned>(subnetworks.size());
    subnetworks.emplace_back(subnetwork_module(name, index), own, index,
                             static_cast<RouterId>(of_router.size()));
    of_router.resize(of_router.size() + own.topology->routers());
  }
  cut();
  for (NodeId node = 0; node < of_node.size(); ++node) {
    const std::uint32_t tile = of_router[design.topology->entry(node).router].tile;
    of_node[node] = {tile, static_cast<std::uint32_t>(tiles[tile].nodes.size())};
    tiles[tile].nodes.push_back(node);
  }
  for (std::uint32_t tile = 0; tiles.size() > 1 && tile < tiles.size(); ++tile) {
    find_neighbours(tile);
  }
}

/// For each router, the lowest of those that must share its tile.
std::vector<RouterId> TileMap::find_leaders() const {
  std::vector<RouterId> leaders(of_router.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader_of = [&](RouterId router) {
    while (leaders[router] != router) {
      router = leaders[router] = leaders[leaders[router]];
    }
    return router;
  };
  const auto join = [&](RouterId one, RouterId other) {
    const auto [low, high] = std::minmax({leader_of(one), leader_of(other)});
    leaders[high] = low;
  };
  const bool joins_any = subnetworks.size() > 1 || port.intake != PortPlan::Intake::all;
  for (NodeId node = 0; joins_any && node < of_node.size(); ++node) {
    const RouterId first = design.topology->entry(node).router;
    for (const Subnetwork& own : subnetworks) {
      join(first, own.first_router + own.topology.entry(node).router);
      if (port.holds_back(node)) {
        join(first, own.first_router + own.topology.exit(node).router);
      }
    }
  }
  for (RouterId& leader : leaders) {
    leader = leaders[leader];
  }
  return leaders;
}

void TileMap::cut() {
  const std::vector<RouterId> leaders = find_leaders();
  std::vector<PlacedRouter> placed;
  placed.reserve(leaders.size());
  for (const Subnetwork& own : subnetworks) {
    for (RouterId id = 0, routers = own.topology.routers(); id < routers; ++id) {
      if (const RouterId router = own.first_router + id; leaders[router] == router) {
        placed.push_back({own.topology.position(id).value_or(std::array{id, 0U, 0U}), router});
      }
    }
  }
  bisect(placed,
         std::min(std::max<std::size_t>(options.tiles,
                                        divide_up(leaders.size(), TileOptions::full_routers)),
                  placed.size()),
         tiles);
  for (std::uint32_t tile = 0; tile < tiles.size(); ++tile) {
    for (const RouterId leader : tiles[tile].routers) {
      of_router[leader].tile = tile;
    }
    tiles[tile].routers.clear();
  }
  for (RouterId router = 0; router < leaders.size(); ++router) {
    const std::uint32_t tile = of_router[leaders[router]].tile;
    of_router[router] = {tile, static_cast<std::uint32_t>(tiles[tile].routers.size())};
    tiles[tile].routers.push_back(router);
    if (of_router[router].index > lane_of(~Event{0})) {
      throw ModelError(
          "the nodes' links tie more than 65,536 routers into one tile; set "
          "engine.routers=modules");
    }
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
  for (const RouterId whole : tiles[tile].routers) {
    const Subnetwork& own = subnetwork_of(whole);
    const RouterId router = whole - own.first_router;
    for (unsigned at = 0, ports = own.topology.ports(router); at < ports; ++at) {
      if (const Channel out = own.topology.channel({router, at}); out.to != Channel::To::nothing) {
        note((out.to == Channel::To::router ? place_of(own, out.id) : of_node[out.id]).tile,
             router_flit_cycles(design, out.latency_cycles));
      }
      if (const auto& in = own.port_table.feeder({router, at}); in.from == Channel::To::router) {
        note(place_of(own, in.id).tile, router_credit_cycles(design, in.latency_cycles));
      }
    }
  }
  for (const auto& [other, cycles] : latencies) {
    tiles[tile].neighbours.push_back({other, cycles});
  }
}

}  // namespace flitloom::detail
