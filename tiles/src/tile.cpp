// One cycle of a tile. The gates and the code for single packets take turns, to the same effect as
// in a router module: a packet cannot use the switch in the cycle of its VC allocation unless it
// speculates or that takes no time, and a channel that a tail frees is not allocated before the
// next.
#include "tile.hpp"

#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>

namespace flitloom::detail {
namespace {

/// With more, their outputs are fetched early enough by the passes of an allocation.
constexpr std::ptrdiff_t most_routed_ahead = 48;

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
  Buffer<Event> spare_events;
  Buffer<TileChannels::Bid> bids;
  Buffer<std::uint16_t> credits;
  std::vector<Transit::Import> imports;
};

thread_local Workspace workspace;

/// A list has room for every channel.
std::size_t list_size(const TilePlan& plan) {
  return std::size_t{plan.lanes} * plan.planes.channels + GateOutputs::spare_events;
}

/// The nodes' lists are done with before the others are begun.
GateOutputs empty_outputs(const TilePlan& plan) {
  Workspace& work = workspace;
  const std::size_t most = list_size(plan);
  Event* const events = work.events.with_room_for(9 * most);
  const auto list = [&](std::size_t index) {
    return EventList{events + index * most, events + index * most};
  };
  return {work.planes.with_room_for(GateOutputs::scratch_planes(plan))->words.data(),
          list(0),
          list(1),
          list(2),
          list(3),
          list(5),
          list(6),
          list(7),
          list(8),
          list(0),
          list(1)};
}

/// Sets the counters whose first value depends on their link.
void size_by_links(const TileState& state) {
  const TilePlan& plan = *state.plan;
  const PlaneMap& map = plan.planes;
  const VcDesign& design = plan.network.design;
  for (unsigned lane = 0; lane < plan.lanes; ++lane) {
    const Topology& topology = plan.subnetwork_of(lane).topology;
    for (unsigned channel = 0; channel < map.channels; ++channel) {
      const RouterPort output{plan.ids[lane], channel / map.vcs};
      const Channel link =
          output.port < topology.ports(output.router) ? topology.channel(output) : Channel();
      const unsigned flits = link.to == Channel::To::nothing ? design.depth_flits
                             : design.has_link_depths
                                 ? link_depth(plan.subnetwork_of(lane).design, output)
                                 : sure_flits(design, link.latency_cycles);
      for_each_bit(map.extras.on_off ? flits - 1 : flits ^ design.depth_flits, [&](unsigned digit) {
        state.lane(lane).flip(
            map.output(channel, (map.extras.on_off ? map.spare_slots : PlaneMap::credits) + digit));
      });
    }
  }
}

TileState empty_board(Setup& setup, const TilePlan& plan) {
  const PlaneMap& map = plan.planes;
  const std::size_t margin = lines_for(plan.row_words + 1);
  const std::size_t ring = lines_for(plan.frames * plan.frame_words);
  const TileState state{
      &plan,
      setup.array<Line>(lines_for(std::size_t{map.column_planes} * plan.row_words))[0].words.data(),
      setup.array<Line>(ring + 2 * margin)[margin].words.data()};
  const auto fill = [&](unsigned first_plane, std::uint64_t digits) {
    for_each_bit(digits, [&](unsigned digit) {
      for (const std::uint32_t word : plan.first_words) {
        state.planes[word + (first_plane + digit * map.plane_step) * plan.plane_words] =
            ~std::uint64_t{0};
      }
    });
  };
  for (unsigned channel = 0; channel < map.channels; ++channel) {
    fill(map.input(channel, map.remaining), low_bits(map.length_digits));
    fill(map.output(channel, PlaneMap::credits), plan.network.design.depth_flits);
  }
  if (plan.network.design.backpressure != Backpressure::credits ||
      plan.network.design.has_link_depths) {
    size_by_links(state);
  }
  return state;
}

GroupLinks links_of(const TilePlan& plan) {
  return {plan.network.design, plan.network.port, plan.extent.nodes, plan.wires,
          plan.row_words * word_bits};
}

std::size_t router_words(const TilePlan& plan) {
  return std::size_t{2} * plan.planes.channels * plan.row_words;
}

}  // namespace

Tile::Tile(Setup& setup, const TilePorts& ports, std::shared_ptr<const TilePlan> own_plan)
    : VcPort(setup, links_of(*own_plan)),
      plan(std::move(own_plan)),
      state(empty_board(setup, *plan)),
      channels(setup, *plan),
      transit_(setup, ports, *plan),
      written_(setup.array<bool>(plan->frames).data()),
      router_cycles_(plan->network.design.router_cycles()) {
  const TileMap& network = plan->network;
  const Extras& extras = plan->planes.extras;
  const std::vector<NodeId>& nodes = plan->extent.nodes;
  if (std::ranges::any_of(nodes, [&](NodeId node) { return network.port.holds_back(node); })) {
    receivers_.emplace(setup, links_of(*plan), throttles_, [&](std::uint32_t link, unsigned vc) {
      const TileMap::Subnetwork& own = network.subnetworks[link / nodes.size()];
      const NodeId node = nodes[link % nodes.size()];
      const RouterPort exit = own.topology.exit(node);
      return network.port.holds_back(node)
                 ? &channels.queue(
                       channels.output(network.place_of(own, exit.router).index, exit.port)
                           .next_queue +
                       vc)
                 : nullptr;
    });
  }
  if (extras.trees) {
    trees.emplace(setup, *plan);
  }
  if (extras.listed) {
    listed_.emplace(setup, *plan);
  }
  if (extras.slow_links) {
    slow_links_.emplace(setup, *plan);
  }
  if (extras.output_speedup > 1) {
    output_queues_.emplace(setup, *plan);
  }
  if (network.design.hop_logging.log) {
    hops_.emplace(setup, *plan);
  }
  if (std::ranges::any_of(network.subnetworks,
                          [](const auto& own) { return own.design.selector != nullptr; })) {
    selection_.emplace(setup, *plan, channels);
  }
  selects_ = selection_ || std::ranges::any_of(network.subnetworks, [](const auto& own) {
               return own.design.routing->adaptive();
             });
}

TileChannels::Context Tile::context_at(Cycle now) {
  Workspace& work = workspace;
  const std::size_t most = list_size(*plan);
  return {state,
          pool_,
          transit_,
          work.bids.with_room_for(most),
          work.spare_events.with_room_for(3 * most),
          hops_ ? &*hops_ : nullptr,
          trees ? &*trees : nullptr,
          listed_ ? &*listed_ : nullptr,
          slow_links_ ? &*slow_links_ : nullptr,
          output_queues_ ? output_queues_->waits() : nullptr,
          selection_ ? &selection_->board : nullptr,
          now};
}

// The frames of the cycles that it has slept through are empty.
void Tile::turn_ring(Cycle now) {
  const auto next = [&] {
    state.frame = state.frame + 1 < plan->frames ? state.frame + 1 : 0;
    return std::exchange(written_[state.frame], false);
  };
  for (Cycle slept = std::min<Cycle>(now - last_cycle_ - 1, plan->frames); slept > 0; --slept) {
    if (next()) {
      std::fill_n(state.frame_before(0), plan->frame_words, 0);
    }
  }
  last_cycle_ = now;
  is_stale_ = next();
  if (is_stale_) {
    std::fill(state.frame_before(0) + router_words(*plan),
              state.frame_before(0) + plan->frame_words, 0);
  }
}

// A router hears its outputs in their order, and a node its subnetworks.
void Tile::hear_answers(std::vector<Transit::Heard>& answers, Cycle now) {
  std::ranges::stable_sort(answers, {}, &Transit::Heard::where);
  const TileChannels::Context tile = context_at(now);
  TileTrees::Context context{tile, channels, nullptr, buffered_flits_};
  for (const auto& [where, by_node, answer] : answers) {
    by_node ? senders_.hear(where / plan->planes.vcs, answer, now)
            : trees->hear(context, where, answer);
  }
}

inline void Tile::serve_nodes(Reaction& reaction, Consumer& consumer, Transit::Due& due) {
  GateOutputs gates = empty_outputs(*plan);
  plan->steps.listen(state, gates);
  const auto channel_of = [targets = plan->targets.data(), stride = 2 * plan->planes.ports](
                              const TilePlan::Taps& taps, Event signal) {
    const TilePlan::Row row = taps.names[row_of(signal)];
    return targets[lane_of(signal) * stride + row.side_port].where + row.vc;
  };
  for (const Event credit : gates.node_credits) {
    senders_.add_credit(channel_of(plan->credits_to_nodes, credit));
  }
  node_wake_ = never;
  if (receivers_) {
    const Receivers::Context context{reaction, consumer, pool_, state.frame_before(0)};
    for (const Event flit : gates.node_flits) {
      receivers_->add_flit(context, channel_of(plan->flits_to_nodes, flit));
    }
    for (const std::uint32_t channel : due.node_flits) {
      receivers_->add_flit(context, channel);
    }
    node_wake_ = receivers_->finish_cycle(context);
    written_[state.frame] = receivers_->last_move() == reaction.now();
  }
  const auto nodes = static_cast<std::uint32_t>(plan->extent.nodes.size());
  if (plan->wires.size() > nodes) {
    std::ranges::sort(due.deliveries, {}, &Transit::Delivery::link);
  }
  for (const auto [link, packet] : due.deliveries) {
    const Header& header = pool_[packet].header;
    consumer.take(reaction,
                  {header.packet, zero_load_cycles(plan->network.design, router_cycles_, header),
                   link < nodes ? link : link % nodes, link, 0});
    pool_.release(packet);
    last_delivery_ = reaction.now();
  }
}

void Tile::begin_cycle(Reaction& reaction, Consumer& consumer) {
  std::vector<Transit::Import>& imports = workspace.imports;
  turn_ring(reaction.now());
  imports.clear();
  transit_.open(reaction, pool_, imports);
  for (const Transit::Import& header : imports) {
    prefetch(&channels.queue(header.queue));
  }
  for (const auto [queue, packet] : imports) {
    pool_.push(channels.queue(queue), packet);
  }

  Transit::Due& due = transit_.due();
  const TileState own = state;
  const unsigned arrivals = plan->planes.arrivals;
  for (const Event signal : due.signals) {
    own.lane(lane_of(signal)).set(arrivals + row_of(signal));
  }
  has_signals_ = !due.signals.empty();
  if (selection_ && !due.pieces.empty()) [[unlikely]] {
    selection_->hear(*plan, due.pieces, reaction.now());
    has_signals_ = true;
  }
  if (!due.answers.empty()) [[unlikely]] {
    hear_answers(due.answers, reaction.now());
  }
  serve_nodes(reaction, consumer, due);
  due.clear();
}

// The gates then run while the packets' data is being fetched.
inline unsigned Tile::cross_and_allocate(Reaction& reaction, const TileChannels::Context& context,
                                         GateOutputs& gates) {
  channels.prefetch_inputs(gates.waiting);
  if (gates.waiting.last - gates.waiting.first < most_routed_ahead) {
    channels.route_ahead(context, gates.waiting);
  }
  const unsigned left = plan->steps.cross(state, gates);
  if (output_queues_) [[unlikely]] {
    output_queues_->send_all(context, channels, gates.crossings);
  }
  if (hops_) [[unlikely]] {
    hops_->follow(reaction, state, gates, context.waits);
  }
  channels.allocate(context, gates.waiting);
  return left;
}

unsigned Tile::allocate_and_cross(Reaction& reaction, TileChannels::Context context,
                                  GateOutputs& gates) {
  context.speculating = &gates.speculating;
  TileTrees::Context with_trees{context, channels, output_queues_ ? &*output_queues_ : nullptr,
                                buffered_flits_, &reaction};
  const bool allocates_at_once = plan->network.design.vc_allocation_cycles == 0;
  if (listed_ && !allocates_at_once) {
    plan->logic.list_bids(state, gates);
  }
  if (trees) {
    trees->admit(with_trees, gates.waiting);
    channels.route_ahead(context, gates.waiting);
    trees->before_allocation(with_trees);
  }
  channels.allocate(context, gates.waiting);
  if (trees) {
    trees->after_allocation(with_trees);
    written_[state.frame] |= with_trees.sent;
    gates.trees_have_sent = with_trees.sent;
  }
  if (listed_) {
    if (allocates_at_once) {
      plan->logic.list_bids(state, gates);
    }
    listed_->allocate(context, channels, gates);
  }
  const unsigned left = plan->steps.cross(state, gates);
  if (output_queues_) {
    output_queues_->send_all(context, channels, gates.crossings);
  }
  if (hops_) {
    hops_->follow(reaction, state, gates, context.waits);
  }
  return left;
}

// A tree spends credits within the cycle, and an elastic link has more than its buffer has slots.
void Tile::begin_selecting(TileChannels::Context& context, EventList waiting) {
  constexpr std::size_t vectors_for_a_packet = 8;
  const VcDesign& design = plan->network.design;
  const std::size_t step = std::size_t{plan->row_words} * word_bits;
  const std::size_t size = step * plan->planes.ports;
  const bool serves = !trees && design.backpressure != Backpressure::ready &&
                      !design.has_link_depths && design.vcs <= UnpackedCredits::most_vcs &&
                      design.vcs * design.depth_flits <= 0xffff;
  const std::size_t vectors = 16 * size * design.vcs / plan->unpacking.vector_bits;
  if (selection_ ||
      (serves &&
       vectors < vectors_for_a_packet * static_cast<std::size_t>(waiting.last - waiting.first))) {
    std::uint16_t* const room = workspace.credits.with_room_for(2 * size);
    const UnpackedCredits unpacked{selection_ ? selection_->board.credits() : room, room + size,
                                   step};
    plan->unpacking.unpack_credits(state, unpacked);
    context.unpacked = serves ? unpacked : UnpackedCredits();
  }
  if (selection_) {
    selection_->signal(*plan, transit_, context.now);
  }
}

inline void Tile::step_routers(Reaction& reaction) {
  const PlaneMap& map = plan->planes;
  GateOutputs gates = empty_outputs(*plan);
  TileChannels::Context context = context_at(reaction.now());

  // In a listed switch, the order of speculative bids is that in which their flits queue.
  gates.waiting_in_order = channels.draws_random_numbers() || map.extras.trees ||
                           (map.extras.listed && map.extras.speculation);
  buffered_flits_ += plan->steps.receive(state, gates);
  channels.note_credits(state, gates.turned);
  if (hops_) [[unlikely]] {
    hops_->note_credits(gates.turned, context.now);
  }
  if (selects_) {
    begin_selecting(context, gates.waiting);
  }
  if (slow_links_) {
    slow_links_->resume(state, context.now);
  }
  const unsigned left =
      map.extras.allocates_first() || plan->network.design.vc_allocation_cycles == 0
          ? allocate_and_cross(reaction, context, gates)
          : cross_and_allocate(reaction, context, gates);
  channels.release(context, gates.tails);
  for (const Event event : gates.sent) {
    const TilePlan::Row row = plan->events.names[row_of(event)];
    transit_.send_signal(plan->target_of(lane_of(event), row.side_port), row.vc);
  }
  if (slow_links_) {
    slow_links_->carry(state, gates.slow, context.now);
  }

  buffered_flits_ -= left;
  buffered_flit_cycles += buffered_flits_;
  written_[state.frame] |= left > 0;
  state.decision = state.decision + 1 < map.switch_cycles ? state.decision + 1 : 0;
}

bool Tile::reads_a_frame() const {
  return std::ranges::any_of(plan->latencies,
                             [&](unsigned cycles) { return written_[state.place_before(cycles)]; });
}

/// The next cycle that reads a frame with anything in it, or `latest` if that is earlier.
Cycle Tile::next_frame_cycle(Cycle latest) const {
  for (const unsigned cycles : plan->latencies) {
    for (unsigned ahead = 1; ahead <= cycles && last_cycle_ + ahead < latest; ++ahead) {
      latest = written_[state.place_before(cycles - ahead)] ? last_cycle_ + ahead : latest;
    }
  }
  return latest;
}

NodePort::CycleEnd Tile::end_cycle(Reaction& reaction) {
  const Cycle now = reaction.now();
  node_wake_ = std::min(node_wake_, senders_.transmit(now, state.frame_before(0)));
  written_[state.frame] |= senders_.last_move() == now;
  for (const Senders::Head& head : senders_.heads()) {
    const PacketId packet = pool_.take();
    Header& header = pool_[packet].header;
    header.packet = head.packet;
    header.link_cycles = head.link_cycles;
    pool_.push(channels.queue(plan->entry_queues[head.link] + head.vc), packet);
  }
  if (is_restless() || has_signals_ || reads_a_frame()) {
    step_routers(reaction);
  } else if (is_stale_) {
    std::fill_n(state.frame_before(0), router_words(*plan), 0);
  }
  transit_.close();
  return {is_restless() ? now + 1 : transit_.next_due(next_frame_cycle(node_wake_)),
          senders_.freed()};
}

NodePort::Motion Tile::motion(const Consumer& consumer) const {
  Motion found = VcPort::motion(consumer);
  found.moves += last_delivery_;
  return found;
}

}  // namespace flitloom::detail
