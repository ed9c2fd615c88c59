#include "selection.hpp"

namespace flitloom::detail {

TileSelection::TileSelection(Setup& setup, const TilePlan& plan, const TileChannels& channels) {
  const TileMap& network = plan.network;
  std::vector<SelectionBoard::Router> routers;
  std::vector<Border> borders;
  for (unsigned lane = 0; lane < plan.lanes; ++lane) {
    const TileMap::Subnetwork& own = plan.subnetwork_of(lane);
    routers.push_back({&own.design, plan.ids[lane]});
    for (unsigned port = 0; port < own.topology.ports(plan.ids[lane]); ++port) {
      if (has_signals(own.design) &&
          plan.target_of(lane, plan.planes.ports + port).neighbour < TilePlan::Target::own_node) {
        borders.push_back({lane, port});
      }
    }
  }
  std::ranges::copy(borders, (borders_ = setup.array<Border>(borders.size())).begin());
  board = SelectionBoard(
      setup, routers, plan.planes.ports, std::size_t{plan.row_words} * word_bits,
      [&](std::uint32_t lane, const Channel& link) -> SelectionBoard::Source {
        const TileMap::Place next = network.place_of(plan.subnetwork_of(lane), link.id);
        if (next.tile == plan.index) {
          return {next.index};
        }
        return {{},
                std::ranges::find(network.tiles[next.tile].neighbours, plan.index,
                                  &TileMap::Neighbour::tile)
                    ->latency_cycles};
      },
      [&](std::uint32_t lane, unsigned port) { return &channels.output(lane, port).free_vcs; });
}

void TileSelection::hear(const TilePlan& plan, std::span<const Transit::Signalled> pieces,
                         Cycle now) {
  board.begin_cycle(now);
  for (const auto& [where, piece] : pieces) {
    board.hear(lane_of(where), plan.rows[row_of(where)].side_port - plan.planes.ports, piece);
  }
}

void TileSelection::signal(const TilePlan& plan, Transit& transit, Cycle now) {
  board.begin_cycle(now);
  board.signal();
  for (const auto [lane, input] : borders_) {
    const TilePlan::Target& target = plan.target_of(lane, plan.planes.ports + input);
    board.for_each_change(lane,
                          [&](const SignalPiece& piece) { transit.send_piece(target, piece); });
  }
}

}  // namespace flitloom::detail
