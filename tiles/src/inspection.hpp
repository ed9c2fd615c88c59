// Reads the routers' counts and buffers out of tiles, between two cycles.
#pragma once

#include <flitloom/hw/virtual_channel/detail/deadlock.hpp>

#include "tile.hpp"

namespace flitloom::detail {

/// All tiles of a network, with null for those of other ranks.
using Tiles = std::span<const Tile* const>;

VcCensus tile_census(Tiles tiles);

/// By subnetwork. Throws ModelError unless the design counts channels.
std::vector<Activity> tile_activity(const TileMap& network, Tiles tiles);

/// Of one subnetwork.
class TileBuffers final : public BufferView {
 public:
  TileBuffers(const TileMap& map, const TileMap::Subnetwork& subnetwork, Tiles tiles)
      : map_(map), subnetwork_(subnetwork), tiles_(tiles) {}

  [[nodiscard]] bool shows(RouterId router) const override { return tile(router) != nullptr; }
  void for_each_filled(const std::function<void(RouterId, unsigned)>& visit) const override;
  [[nodiscard]] unsigned flits(RouterId router, unsigned input) const override;
  [[nodiscard]] std::optional<unsigned> held_by(RouterId router, unsigned input) const override;
  [[nodiscard]] std::optional<unsigned> holder(RouterId router, unsigned output) const override;
  [[nodiscard]] Head head(RouterId router, unsigned input) const override;
  [[nodiscard]] unsigned credits(RouterId router, unsigned output) const override;
  void count_sent_flits(RouterId router, std::span<std::uint32_t> flits) const override;

 private:
  [[nodiscard]] const Tile* tile(RouterId router) const {
    return tiles_[map_.place_of(subnetwork_, router).tile];
  }
  [[nodiscard]] unsigned lane(RouterId router) const {
    return map_.place_of(subnetwork_, router).index;
  }

  const TileMap& map_;
  const TileMap::Subnetwork& subnetwork_;
  Tiles tiles_;
};

}  // namespace flitloom::detail
