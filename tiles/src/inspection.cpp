// Reads the routers' counts and buffers out of tiles, between two cycles.
#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/deadlock.hpp>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/tiles/detail/network.hpp>

#include "parts.hpp"

namespace flitloom::detail {
namespace {

/// Calls `visit(lane, channel)` for each input channel that has one of its planes set.
template <class Visit>
void for_each_input(const TileParts& tile, unsigned plane, Visit visit) {
  const TilePlan& plan = *tile.plan;
  for (unsigned channel = 0; channel < plan.planes.channels; ++channel) {
    const std::size_t offset = std::size_t{plan.planes.input(channel) + plane} * plan.plane_words;
    for (unsigned word = 0; word < plan.row_words; ++word) {
      for_each_bit(tile.state.planes[plan.first_words[word] + offset],
                   [&](unsigned place) { visit(word * word_bits + place, channel); });
    }
  }
}

/// Calls `visit(lane, input, flits)` with the flits that each packet in a switch has yet to send.
template <class Visit>
void for_each_remainder(const TileParts& tile, Visit visit) {
  const PlaneMap& map = tile.plan->planes;
  for_each_input(tile, map.active, [&](unsigned lane, unsigned channel) {
    visit(lane, tile.channels.input(lane, channel),
          tile.state.lane(lane).number(map.input(channel) + map.remaining, map.length_digits) + 1);
  });
}

class TileBuffers final : public BufferView {
 public:
  TileBuffers(const TileMap& map, std::vector<const TileParts*> tiles)
      : map_(map), tiles_(std::move(tiles)) {}

  [[nodiscard]] bool shows(RouterId router) const override { return tile(router) != nullptr; }

  void for_each_filled(const std::function<void(RouterId, unsigned)>& visit) const override {
    for (const TileParts* own : tiles_) {
      if (own != nullptr) {
        for_each_input(*own, PlaneMap::filled, [&](unsigned lane, unsigned channel) {
          if (own->state.flits(lane, channel) > 0) {
            visit(own->plan->extent.routers[lane], channel);
          }
        });
      }
    }
  }

  [[nodiscard]] unsigned flits(RouterId router, unsigned input) const override {
    return tile(router)->state.flits(lane(router), input);
  }

  [[nodiscard]] std::optional<unsigned> held_by(RouterId router, unsigned input) const override {
    const TileChannels::Input& last = tile(router)->channels.input(lane(router), input);
    const unsigned output = last.output * map_.design.vcs + last.output_vc;
    return holder(router, output) == input ? std::optional(output) : std::nullopt;
  }

  [[nodiscard]] std::optional<unsigned> holder(RouterId router, unsigned output) const override {
    const unsigned vcs = map_.design.vcs;
    return tile(router)->channels.holder(lane(router), output / vcs, output % vcs);
  }

  [[nodiscard]] Head head(RouterId router, unsigned input) const override {
    const TileParts& own = *tile(router);
    const auto& entry = own.pool[own.channels.input(lane(router), input).packets.first];
    return {entry.choices, entry.header.packet.flits};
  }

  [[nodiscard]] unsigned credits(RouterId router, unsigned output) const override {
    const TileState& state = tile(router)->state;
    const PlaneMap& map = state.plan->planes;
    return static_cast<unsigned>(
               state.lane(lane(router))
                   .number(map.output(output) + PlaneMap::credits, map.level_digits)) -
           state.just_sent(output, lane(router));
  }

  void count_sent_flits(RouterId router, std::span<std::uint32_t> flits) const override {
    const TileParts& own = *tile(router);
    const PlaneMap& map = own.plan->planes;
    const unsigned index = lane(router);
    for (unsigned port = 0; port < flits.size(); ++port) {
      std::uint64_t sent = 0;
      for (unsigned vc = 0; vc < map.vcs; ++vc) {
        sent += own.channels.output_vc(index, port * map.vcs + vc).flits;
      }
      for_each_bit(
          low_bits(map.vcs) & ~own.channels.output(index, port).free_vcs, [&](unsigned vc) {
            const unsigned input = own.channels.output_vc(index, port * map.vcs + vc).holder;
            sent -=
                own.state.lane(index).number(map.input(input) + map.remaining, map.length_digits) +
                1;
          });
      flits[port] = static_cast<std::uint32_t>(sent);
    }
  }

 private:
  [[nodiscard]] const TileParts* tile(RouterId router) const {
    return tiles_[map_.of_router[router].tile];
  }
  [[nodiscard]] unsigned lane(RouterId router) const { return map_.of_router[router].index; }

  const TileMap& map_;
  std::vector<const TileParts*> tiles_;
};

}  // namespace

VcCensus TiledNetwork::census(States states) const {
  VcCensus census;
  for (const Tile* state : states) {
    if (state == nullptr) {
      continue;
    }
    const TileParts& tile = *state->parts_;
    std::uint64_t inputs = tile.plan->extent.nodes.size();
    for (unsigned lane = 0; lane < tile.plan->lanes; ++lane) {
      for (unsigned port = 0; port < map_->ports; ++port) {
        inputs += tile.channels.output(lane, port).hops;
      }
    }
    census.flit_hops += tile.channels.allotted_flit_hops();
    for_each_remainder(tile, [&](unsigned lane, const auto& input, std::uint64_t flits) {
      census.flit_hops -= tile.channels.output(lane, input.output).hops * flits;
    });
    census.buffers += inputs * design().vcs;
    census.held_packets += tile.pool.size();
    census.header_balance += tile.transit.packet_balance();
    census.buffered_flit_cycles += tile.buffered_flit_cycles;
    census.peak_flits = std::max(census.peak_flits, tile.state.peak_flits);
  }
  return census;
}

Activity TiledNetwork::activity(States states) const {
  if (!design().counts_channels) {
    throw ModelError("tiles have no activity to show unless the design counts channels");
  }
  const Topology& topology = *design().topology;
  const unsigned vcs = design().vcs;
  Activity found{std::vector<std::uint64_t>(map_->port_table.size()),
                 std::vector<std::uint64_t>(map_->port_table.size() * vcs),
                 std::vector<std::uint64_t>(topology.routers())};
  for (const Tile* state : states) {
    if (state == nullptr) {
      continue;
    }
    const TileParts& tile = *state->parts_;
    const PlaneMap& map = tile.plan->planes;
    const std::vector<RouterId>& routers = tile.plan->extent.routers;
    for (unsigned lane = 0; lane < routers.size(); ++lane) {
      found.occupied_cycles[routers[lane]] = tile.state.lane(lane).number(
          map.occupied_cycles, map.column_planes - map.occupied_cycles);
      for (unsigned port = 0, ports = topology.ports(routers[lane]); port < ports; ++port) {
        const std::size_t index = map_->port_table.index({routers[lane], port});
        for (unsigned vc = 0; vc < vcs; ++vc) {
          const std::uint64_t flits = tile.channels.allotted_flits(lane, port * vcs + vc);
          found.channel_flits[index * vcs + vc] = flits;
          found.output_flits[index] += flits;
        }
      }
    }
    for_each_remainder(tile, [&](unsigned lane, const auto& input, std::uint64_t flits) {
      const std::size_t first = map_->port_table.index({routers[lane], 0});
      found.output_flits[first + input.output] -= flits;
      found.channel_flits[(first + input.output) * vcs + input.output_vc] -= flits;
    });
  }
  return found;
}

void TiledNetwork::view_buffers(States states,
                                const std::function<void(const BufferView&)>& visit) const {
  std::vector<const TileParts*> tiles;
  for (const Tile* state : states) {
    tiles.push_back(state != nullptr ? &*state->parts_ : nullptr);
  }
  visit(TileBuffers(*map_, std::move(tiles)));
}

std::vector<InputChannel> TiledNetwork::find_deadlock(States states, const Ranks& ranks) const {
  std::vector<InputChannel> cycle;
  view_buffers(states,
               [&](const BufferView& view) { cycle = find_stuck_cycle(design(), view, ranks); });
  return cycle;
}

}  // namespace flitloom::detail
