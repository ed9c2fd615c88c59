// One cycle of a tile. The gates and the code for single packets take turns, in the order of a
// router module: the switch is allocated before the channels, so a packet cannot use it in the
// cycle of its VC allocation, and a channel that a tail frees is not allocated before the next.
#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/tiles/detail/tile.hpp>

#include "parts.hpp"

namespace flitloom::detail {
namespace {

/// The widest vector, so that planes are aligned for any.
struct alignas(cache_line_bytes) Line {
  std::array<std::uint64_t, 8> words;
};

std::size_t lines_for(std::size_t words) { return divide_up(words, Line().words.size()); }

/// Storage whose pages cost nothing until they are used.
template <class T>
class Buffer {
 public:
  T* with_room_for(std::size_t count) {
    if (count > size_) {
      items_ = std::make_unique_for_overwrite<T[]>(count);
      size_ = count;
    }
    return items_.get();
  }

 private:
  std::unique_ptr<T[]> items_;
  std::size_t size_ = 0;
};

/// What lives only during a reaction. All tiles of a thread share it, which keeps it in the cache
/// and out of their saved states.
struct Workspace {
  Buffer<Line> planes;
  Buffer<Event> events;
  Buffer<TileChannels::Bid> bids;
  std::vector<Transit::Import> imports;
  std::vector<GroupArrival> arrivals;
};

thread_local Workspace workspace;

TileState empty_board(Setup& setup, const TilePlan& plan) {
  const PlaneMap& map = plan.planes;
  const std::size_t margin = lines_for(plan.row_words + 1);
  const std::size_t ring = lines_for(std::size_t{plan.frames} * 2 * map.channels * plan.row_words);
  const TileState state{
      &plan,
      setup.array<Line>(lines_for(std::size_t{map.column_planes} * plan.row_words))[0].words.data(),
      setup.array<Line>(ring + 2 * margin)[margin].words.data()};
  const auto fill = [&](unsigned first_plane, std::uint64_t digits) {
    for_each_bit(digits, [&](unsigned digit) {
      for (const std::uint32_t word : plan.first_words) {
        state.planes[word + (first_plane + digit) * plan.plane_words] = ~std::uint64_t{0};
      }
    });
  };
  for (unsigned channel = 0; channel < map.channels; ++channel) {
    fill(map.input(channel) + map.remaining, low_bits(map.length_digits));
    fill(map.output(channel) + PlaneMap::credits, plan.network.design.depth_flits);
  }
  return state;
}

void step_routers(TileParts& tile, Reaction& reaction) {
  const TilePlan& plan = *tile.plan;
  const PlaneMap& map = plan.planes;
  const std::size_t most = std::size_t{plan.lanes} * map.channels + GateOutputs::spare_events;
  // A list has room for every channel. `sent` and the context's spare list are twice as long.
  Event* const events = workspace.events.with_room_for(7 * most);
  GateOutputs gates{workspace.planes.with_room_for(GateOutputs::scratch_planes(map))->words.data(),
                    {events},
                    {events + most},
                    {events + 2 * most},
                    {events + 3 * most}};
  const TileChannels::Context context{tile.state,        tile.pool,
                                      tile.transit,      workspace.bids.with_room_for(most),
                                      events + 5 * most, tile.hops ? &*tile.hops : nullptr,
                                      reaction.now()};

  tile.buffered_flits += plan.logic.receive(tile.state, gates);
  tile.channels.note_credits(tile.state, gates.turned);
  if (plan.exceeds_cache) {
    tile.channels.prefetch_inputs(gates.waiting);
  }
  const unsigned left = plan.logic.cross(tile.state, gates);
  if (tile.hops) [[unlikely]] {
    tile.hops->follow(reaction, tile.state, gates);
  }
  tile.channels.allocate(context, gates.waiting);
  tile.channels.release(context, gates.tails);
  for (const Event event : gates.sent) {
    const TilePlan::Row row = plan.rows[row_of(event)];
    tile.transit.send_signal(plan.targets[lane_of(event) * 2 * map.ports + row.side_port], row.vc);
  }

  tile.buffered_flits -= left;
  tile.buffered_flit_cycles += tile.buffered_flits;
  tile.unsettled_cycles = left > 0 ? plan.frames : std::max(tile.unsettled_cycles, 1U) - 1;
  tile.state.frame = tile.state.frame + 1 < plan.frames ? tile.state.frame + 1 : 0;
  tile.state.decision = tile.state.decision + 1 < map.switch_cycles ? tile.state.decision + 1 : 0;
}

/// Takes in the headers and the routers' signals, and leaves the rest of what is due to the caller.
Transit::Due& open_cycle(TileParts& tile, Reaction& reaction) {
  Workspace& work = workspace;
  work.imports.clear();
  tile.transit.open(reaction, tile.pool, work.imports);
  for (const Transit::Import& header : work.imports) {
    prefetch(&tile.channels.queue(header.queue));
  }
  for (const auto [queue, packet] : work.imports) {
    tile.pool.push(tile.channels.queue(queue), packet);
  }

  Transit::Due& due = tile.transit.due();
  const TileState state = tile.state;
  const unsigned arrivals = tile.plan->planes.arrivals;
  for (const Event signal : due.signals) {
    state.lane(lane_of(signal)).set(arrivals + row_of(signal));
  }
  tile.unsettled_cycles = std::max(tile.unsettled_cycles, due.signals.empty() ? 0U : 1U);
  return due;
}

}  // namespace

TileParts::TileParts(Setup& setup, const TilePorts& ports, const TileMap& map, std::uint32_t index)
    : plan(std::make_shared<TilePlan>(map, index)),
      state(empty_board(setup, *plan)),
      channels(setup, *plan),
      senders(setup, map.design, plan->extent.nodes),
      transit(setup, ports, *plan),
      receivers(plan->node_credits.size(), map.design.vcs),
      pipeline_cycles(map.design.pipeline_cycles()) {
  if (map.design.hop_logging.log) {
    hops.emplace(setup, *plan);
  }
}

Tile::Tile(Setup& setup, const TilePorts& ports, const TileMap& map, std::uint32_t index)
    : parts_(std::make_shared<TileParts>(setup, ports, map, index)) {}

std::span<const GroupArrival> Tile::begin_cycle(Reaction& reaction, ReceiveRoom room) {
  TileParts& tile = *parts_;
  Workspace& work = workspace;
  Transit::Due& due = open_cycle(tile, reaction);
  const TilePlan& plan = *tile.plan;
  const auto channels = static_cast<std::uint32_t>(plan.entries.size() * plan.planes.vcs);
  for (const std::uint32_t place : due.node_credits) {
    place < channels ? tile.senders.add_credit(place) : tile.receivers.add_flit(place - channels);
  }
  for (const Transit::Delivery& delivery : due.deliveries) {
    tile.receivers.add_packet(delivery, tile.pool);
  }
  due.clear();
  work.arrivals.clear();
  tile.receivers.take_flits(
      room, tile.pool,
      [&](unsigned node, unsigned vc) { tile.transit.send_signal(plan.node_credits[node], vc); },
      [&](unsigned node, unsigned vc, PacketId packet) {
        note_arrival(work.arrivals, plan.network.design, tile.pipeline_cycles,
                     tile.pool[packet].header, node, vc);
        tile.pool.release(packet);
      });
  return work.arrivals;
}

std::span<const GroupArrival> Tile::begin_cycle(Reaction& reaction) {
  TileParts& tile = *parts_;
  Workspace& work = workspace;
  Transit::Due& due = open_cycle(tile, reaction);
  for (const std::uint32_t place : due.node_credits) {
    tile.senders.add_credit(place);
  }
  work.arrivals.clear();
  for (const auto [node, packet] : due.deliveries) {
    note_arrival(work.arrivals, tile.plan->network.design, tile.pipeline_cycles,
                 tile.pool[packet].header, node);
    tile.pool.release(packet);
  }
  due.clear();
  return work.arrivals;
}

bool Tile::can_inject(std::uint32_t node) const { return parts_->senders.can_inject(node); }

unsigned Tile::unsent_flits(std::uint32_t node) const { return parts_->senders.unsent_flits(node); }

void Tile::inject(std::uint32_t node, const Packet& packet) {
  if (packet.flits > parts_->plan->network.options.longest_packet_flits) [[unlikely]] {
    refuse_packet(packet);
  }
  parts_->senders.inject(node, packet, parts_->pool);
}

GroupCycleEnd Tile::end_cycle(Reaction& reaction) {
  TileParts& tile = *parts_;
  const auto routers_are_busy = [&] {
    return tile.buffered_flits > 0 || tile.unsettled_cycles > 0;
  };
  const TilePlan::Entry* const entries = tile.plan->entries.data();
  const auto freed = tile.senders.transmit(
      reaction.now(), tile.pool,
      [&](unsigned node, unsigned vc, PacketId packet) {
        tile.pool.push(tile.channels.queue(entries[node].queue + vc), packet);
      },
      [&](unsigned node, unsigned vc) { tile.transit.send_signal(entries[node].flits, vc); });
  if (routers_are_busy()) {
    step_routers(tile, reaction);
  }
  tile.transit.close();
  const bool busy = routers_are_busy() || tile.senders.busy() || tile.receivers.holds_flits();
  return {busy ? reaction.now() + 1 : tile.transit.next_due(), freed};
}

}  // namespace flitloom::detail
