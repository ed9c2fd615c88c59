#include <algorithm>
#include <flitloom/testbench/detail/traffic_tile.hpp>

namespace flitloom::detail {
namespace {

/// One node of a tile, as a TrafficSource sees it.
struct NodeInterface {
  Tile& tile;
  std::uint32_t node;

  [[nodiscard]] bool can_inject(Cycle /*now*/) const { return tile.can_inject(node); }
  void inject(Reaction& /*reaction*/, const Packet& packet) const { tile.inject(node, packet); }
};

}  // namespace

NodeAgenda::NodeAgenda(Setup& setup, std::size_t nodes)
    : words_(divide_up(nodes, word_bits)),
      cycles_(setup.array<Cycle>(nodes)),
      wheel_(setup.array<std::uint64_t>(wheel_cycles * words_).data()) {
  for (std::uint32_t node = 0; node < nodes; ++node) {
    move(node, 0);
  }
}

// A bit of a later turn makes the tile wake for nothing, so bits are trusted only close by.
Cycle NodeAgenda::next(Cycle now) const {
  constexpr Cycle close_cycles = 16;
  for (Cycle cycle = now + 1; cycle <= now + close_cycles; ++cycle) {
    for (std::uint32_t first = 0; first < cycles_.size(); first += word_bits) {
      if (word(first, cycle) != 0) {
        return cycle;
      }
    }
  }
  return cycles_.empty() ? never : std::ranges::min(cycles_);
}

TrafficTileState::TrafficTileState(Setup& setup, const TrafficTile& component)
    : tile_(component.routers_.make_tile(setup, component.tile_, component.network)),
      ids_(component.routers_.nodes(component.tile_)),
      agenda_(setup, ids_.size()),
      dispatcher_address_(component.routers_.tiles()) {
  const std::string_view own = setup.name();
  const std::string prefix = std::string(own.substr(0, own.rfind('.') + 1)) + "node_";
  sources_.reserve(ids_.size());
  for (const NodeId id : ids_) {
    sources_.emplace_back(setup, prefix + std::to_string(id), *component.setting_, id);
  }
  if (component.dispatcher) {
    dispatcher_.emplace(setup, *component.dispatcher);
  }
}

Tick TrafficTileState::react(Reaction& reaction) {
  const Cycle now = reaction.now();
  for (const auto& [packet, zero_load_cycles, node] : tile_.begin_cycle(reaction)) {
    if (sources_[node].receive(reaction, packet, zero_load_cycles)) {
      agenda_.move(node, now);
    }
    if (dispatcher_ && sources_[node].reports_deliveries()) {
      dispatcher_->send(reaction, dispatcher_address_,
                        {packet.sequence, packet.source, ids_[node]});
    }
  }
  if (dispatcher_) {
    dispatcher_->for_each_received(reaction, [&](Address /*from*/, const ListedPacket& packet) {
      const auto node =
          static_cast<std::uint32_t>(std::ranges::lower_bound(ids_, packet.source) - ids_.begin());
      sources_[node].list(packet);
      agenda_.move(node, now);
    });
  }
  agenda_.for_each_due(now, [&](std::uint32_t node) {
    TrafficSource& source = sources_[node];
    NodeInterface port{tile_, node};
    source.act(reaction, port);
    agenda_.move(node,
                 source.has_waiting() && tile_.can_inject(node) ? now + 1 : source.next_offer());
  });
  const Tile::CycleEnd end = tile_.end_cycle(reaction);
  for (const std::uint32_t node : end.freed) {
    if (sources_[node].has_waiting()) {
      agenda_.move(node, now + 1);
    }
  }
  return end.wake == now + 1 ? now + 1 : std::min(end.wake, agenda_.next(now));
}

TrafficTile::TrafficTile(const sc_core::sc_module_name& name, TiledNetwork& routers,
                         std::uint32_t tile,
                         std::shared_ptr<const TrafficSetting<VcInterface>> setting)
    : Component(name), routers_(routers), tile_(tile), setting_(std::move(setting)) {
  routers.attach(tile, *this, network);
  if (setting_->workload.trace) {
    dispatcher = std::make_unique<Terminal<ListedPacket>>("dispatcher");
  }
}

TrafficTileState TrafficTile::initial_state(Setup& setup) const {
  setting_->workload.check();
  return {setup, *this};
}

}  // namespace flitloom::detail
