#include <deque>
#include <flitloom/hw/port/detail/abilities.hpp>
#include <flitloom/hw/virtual_channel/detail/deadlock.hpp>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/kernel/permanent.hpp>

#include "inspection.hpp"

namespace flitloom::detail {
namespace {

/// Tiles are few, so every rank builds the modules of all. It holds the states of its own.
class TiledRouters final : public Routers {
 public:
  TiledRouters(const std::string& name, std::span<const VcDesign> subnetworks, PortPlan plan,
               const TileOptions& options)
      : whole_(make_permanent<Whole>(name, subnetworks, std::move(plan), options)) {}

  [[nodiscard]] bool has_detailed_ports() const override { return true; }

  [[nodiscard]] Census census(const Simulation& simulation) const override {
    return census_of(tile_census(tiles(simulation)), simulation.now());
  }

  [[nodiscard]] std::vector<std::string> find_deadlock(
      const Simulation& simulation) const override {
    const std::deque<TileMap::Subnetwork>& subnetworks = whole_.map.subnetworks;
    const std::vector<const Tile*> all = tiles(simulation);
    for (const TileMap::Subnetwork& own : subnetworks) {
      const std::vector<InputChannel> cycle =
          find_stuck_cycle(own.design, TileBuffers(whole_.map, own, all), simulation.ranks());
      if (!cycle.empty()) {
        return in_subnetwork(channel_names(own.topology, cycle), own.index, subnetworks.size());
      }
    }
    return {};
  }

  [[nodiscard]] std::vector<Activity> activity(const Simulation& simulation) const override {
    return tile_activity(whole_.map, tiles(simulation));
  }

  void view_buffers(const Simulation& simulation, const BufferVisitor& visit) const override {
    const std::vector<const Tile*> all = tiles(simulation);
    for (const TileMap::Subnetwork& own : whole_.map.subnetworks) {
      visit(TileBuffers(whole_.map, own, all), own.first_router);
    }
  }

 private:
  /// What the components refer to, and so must last as long as they do.
  struct Whole {
    Whole(const std::string& name, std::span<const VcDesign> subnetworks, PortPlan plan,
          const TileOptions& options)
        : map(name, subnetworks, std::move(plan), options),
          out_of(map.tiles.size()),
          into(map.tiles.size()) {
      for (std::size_t tile = 0; tile < map.tiles.size(); ++tile) {
        for (const TileMap::Neighbour& neighbour : map.tiles[tile].neighbours) {
          Link<Parcel>& link = links.emplace_back(neighbour.latency_cycles);
          out_of[tile].push_back(&link);
          into[neighbour.tile].push_back(&link);
        }
      }
    }

    const TileMap map;
    std::deque<Link<Parcel>> links;
    std::vector<std::vector<Link<Parcel>*>> out_of;  // By tile, in the order of its neighbours.
    std::vector<std::vector<Link<Parcel>*>> into;
  };

  [[nodiscard]] std::vector<Grouping> grouping() const override {
    std::vector<Grouping> groups;
    for (const TileMap::Extent& tile : whole_.map.tiles) {
      groups.push_back({"tile_" + std::to_string(groups.size()), tile.nodes});
    }
    return groups;
  }

  // Tiles with close numbers are close in the network, so threads get runs of them.
  NodeGroup::PortMaker connect(NodeGroup& group) override {
    const auto ports = std::make_shared<TilePorts>();
    for (Link<Parcel>* link : whole_.out_of[group.index]) {
      ports->out(*link);
    }
    for (Link<Parcel>* link : whole_.into[group.index]) {
      ports->in(*link);
    }
    group.component().place({group.index, 0, 0});
    return [ports, &map = whole_.map, tile = group.index](Setup& setup) {
      return Boxed<NodePort>(
          std::make_shared<Tile>(setup, *ports, std::make_shared<TilePlan>(map, tile)));
    };
  }

  /// With null for those of other ranks.
  [[nodiscard]] std::vector<const Tile*> tiles(const Simulation& simulation) const {
    std::vector<const Tile*> found;
    found.reserve(groups().size());
    for (const NodeGroup* group : groups()) {
      const GroupState* const state = group->state(simulation);
      found.push_back(state != nullptr ? static_cast<const Tile*>(&*state->port) : nullptr);
    }
    return found;
  }

  Whole& whole_;
};

}  // namespace

std::vector<unsigned> tile_vector_widths() {
  std::vector<unsigned> widths;
  for (const TileLogic& logic : tile_logics()) {
    widths.push_back(logic.vector_bits);
  }
  return widths;
}

std::unique_ptr<Routers> make_tiles(const std::string& name, std::span<const VcDesign> subnetworks,
                                    PortPlan plan, const TileOptions& options) {
  for (const VcDesign& design : subnetworks) {
    design.check();
  }
  if (const std::vector<Need> lacks = lacks_of(NetworkKind::tiles, needs_of(subnetworks));
      !lacks.empty()) {
    throw ModelError(std::string("tiles do not model ") + ability(lacks[0].feature).name);
  }
  const sc_core::sc_object* const parent = sc_core::sc_get_current_object();
  return std::make_unique<TiledRouters>(parent != nullptr ? parent->name() + ('.' + name) : name,
                                        subnetworks, std::move(plan), options);
}

}  // namespace flitloom::detail
