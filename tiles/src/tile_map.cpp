#include "tile_map.hpp"

#include <algorithm>
#include <array>
#include <flitloom/hw/virtual_channel/detail/selection_board.hpp>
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

TileMap::TileMap(const std::string& name, std::span<const VcDesign> checked_designs,
                 PortPlan port_plan, const TileOptions& tile_options)
    : design(checked_designs[0]),
      port(std::move(port_plan)),
      options(tile_options),
      of_node(design.topology->nodes()) {
  for (const VcDesign& own : checked_designs) {
    const auto index = static_cast<unsigned>(subnetworks.size());
    subnetworks.emplace_back(subnetwork_module(name, index), own, index,
                             static_cast<RouterId>(of_router.size()));
    of_router.resize(of_router.size() + own.topology->routers());
  }
  cut();
  map_planes();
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
  std::vector<bool> leads_wide(leaders.size());
  for (const Subnetwork& own : subnetworks) {
    for (RouterId id = 0; options.wide && id < own.topology.routers(); ++id) {
      if (own.topology.ports(id) >= options.wide->least_ports) {
        leads_wide[leaders[own.first_router + id]] = true;
      }
    }
  }
  std::array<std::vector<PlacedRouter>, 2> placed;
  std::array<std::size_t, 2> routers{};
  placed[0].reserve(leaders.size());
  for (const Subnetwork& own : subnetworks) {
    for (RouterId id = 0, count = own.topology.routers(); id < count; ++id) {
      const RouterId router = own.first_router + id;
      const std::size_t kind = leads_wide[leaders[router]] ? 1 : 0;
      ++routers[kind];
      if (leaders[router] == router) {
        placed[kind].push_back(
            {own.topology.position(id).value_or(std::array{id, 0U, 0U}), router});
      }
    }
  }
  std::array<std::vector<Extent>, 2> kinds;
  for (const unsigned kind : {0U, 1U}) {
    const std::size_t wanted = kind == 1 && options.wide ? options.wide->tiles : options.tiles;
    if (!placed[kind].empty()) {
      bisect(placed[kind],
             std::min(std::max(wanted, divide_up(routers[kind], TileOptions::full_routers)),
                      placed[kind].size()),
             kinds[kind]);
    }
  }
  // Threads get runs of tiles, so the wide ones are spread evenly among the others.
  const auto& [narrow, wide] = kinds;
  for (std::size_t one = 0, other = 0; one < narrow.size() || other < wide.size();) {
    const bool is_wide =
        one == narrow.size() || (other < wide.size() && other * narrow.size() < one * wide.size());
    tiles.push_back({is_wide ? wide[other++].routers : narrow[one++].routers, is_wide});
  }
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

void TileMap::map_planes() {
  const bool trees = std::ranges::any_of(
      subnetworks, [](const Subnetwork& own) { return own.design.trees != nullptr; });
  std::array<unsigned, 2> ports = {1, 1};
  std::array<bool, 2> slow_links{};
  for (const Subnetwork& own : subnetworks) {
    const bool any_slow = own.topology.has_slow_links();
    for (RouterId id = 0, routers = own.topology.routers(); id < routers; ++id) {
      const std::size_t kind = tiles[place_of(own, id).tile].is_wide ? 1 : 0;
      ports[kind] = std::max(ports[kind], own.topology.ports(id));
      for (unsigned at = 0; any_slow && at < own.topology.ports(id); ++at) {
        slow_links[kind] = slow_links[kind] || own.topology.link_flit_rate({id, at}) < 1;
      }
    }
  }
  for (const unsigned kind : {0U, 1U}) {
    const bool lists = kind == 1 && options.wide ? options.wide->lists_bids : options.lists_bids;
    planes.emplace_back(
        design,
        Extras(design, trees, slow_links[kind],
               must_list_bids(design) || (lists && design.switch_allocation_cycles <= 1)),
        ports[kind], port.longest_packet_flits);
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
        if (has_signals(own.design)) {
          note(place_of(own, in.id).tile, signal_cycles(own.design, in.latency_cycles));
        }
      }
    }
  }
  for (const auto& [other, cycles] : latencies) {
    tiles[tile].neighbours.push_back({other, cycles});
  }
}

}  // namespace flitloom::detail
