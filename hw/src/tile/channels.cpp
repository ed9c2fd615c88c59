#include "tile/channels.hpp"

#include <algorithm>
#include <array>

#include "virtual_channel/timing.hpp"
#include "virtual_channel/vc_choice.hpp"

namespace flitloom::detail {

/// One cycle of routing and VC allocation. Outputs do not share channels, so each is allocated on
/// its own, and nearly always has a single bid.
class TileChannels::Allocation {
 public:
  Allocation(const TileChannels& channels, const Context& context)
      : own_(channels),
        board_(context.board),
        plan_(*board_.plan),
        design_(plan_.network.design),
        map_(plan_.planes),
        pool_(context.pool),
        transit_(context.transit),
        bids_(context.bids),
        spare_(context.spare),
        needs_credits_(design_.credits_to_allocate(1) > 0),
        takes_cycles_(design_.vc_allocation_cycles > 1) {}

  void run(EventList waiting) {
    EventList routing{spare_, spare_};
    if (design_.routing_cycles > 0) {
      set_unrouted_aside(waiting, routing);
    } else if (!is_plain(design_) && own_.fixed_routing_ == nullptr) {
      for (const Event head : waiting) {
        route_once(head, first_packet(head));
      }
    }
    for (const Event head : waiting) {
      bid(head);
    }
    for (std::uint32_t index = 0; index < bid_count_; ++index) {
      settle(bids_[index]);
    }
    for (const Event head : takes_cycles_ ? waiting : EventList()) {
      continue_allocation(head);
    }
    for (const Event head : routing) {
      if (PacketPool::Entry& entry = first_packet(head);
          ends_stage(entry, design_.routing_cycles)) {
        route_once(head, entry);
      }
    }
  }

 private:
  using Entry = PacketPool::Entry;

  /// One router, as routing algorithms and select_output see it.
  class Router final : public OutputLoads {
   public:
    Router(const Allocation& allocation, unsigned lane) : all_(allocation), lane_(lane) {}

    [[nodiscard]] unsigned backlog(unsigned port) const override {
      const unsigned vcs = all_.map_.vcs;
      unsigned flits = vcs * all_.design_.depth_flits;
      const unsigned ports = all_.design_.topology->ports(all_.plan_.extent.routers[lane_]);
      for (unsigned vc = 0; port < ports && vc < vcs; ++vc) {
        flits -= credits(port * vcs + vc);
      }
      return flits;
    }

    [[nodiscard]] std::uint64_t available(unsigned output, std::uint64_t vcs,
                                          unsigned needed) const {
      std::uint64_t found = all_.own_.output(lane_, output).free_vcs & vcs;
      if (needed > 0) {
        for_each_bit(found, [&](unsigned vc) {
          found ^= credits(output * all_.map_.vcs + vc) < needed ? bit(vc) : 0;
        });
      }
      return found;
    }

    [[nodiscard]] RandomStream& random() const { return all_.own_.randoms_[lane_].stream; }

   private:
    [[nodiscard]] unsigned credits(unsigned channel) const {
      return static_cast<unsigned>(all_.board_.lane(lane_).number(
          all_.map_.output(channel) + PlaneMap::credits, all_.map_.level_digits));
    }

    const Allocation& all_;
    unsigned lane_;
  };

  [[nodiscard]] Input& input_at(unsigned lane, unsigned channel) const {
    return own_.inputs_[lane * map_.channels + channel];
  }
  [[nodiscard]] Output& output_at(unsigned lane, unsigned port) const {
    return own_.outputs_[lane * map_.ports + port];
  }

  [[nodiscard]] Entry& first_packet(Event head) const {
    const PacketId packet = input_at(lane_of(head), row_of(head)).packets.first;
    if (packet == 0) [[unlikely]] {
      refuse_headless_flit();
    }
    return pool_[packet];
  }

  /// Counts a cycle of a stage, and says whether it was the last.
  static bool ends_stage(Entry& entry, unsigned cycles) {
    const bool ends = entry.stage_cycles + 1U == cycles;
    entry.stage_cycles = ends ? 0 : entry.stage_cycles + 1;
    return ends;
  }

  /// Each head goes into both lists and stays in one, which takes no branch.
  void set_unrouted_aside(EventList& waiting, EventList& routing) const {
    Event* kept = waiting.first;
    for (const Event head : waiting) {
      const bool routed = first_packet(head).choices.ports != 0;
      *kept = *routing.last = head;
      kept += routed ? 1 : 0;
      routing.last += routed ? 0 : 1;
    }
    waiting.last = kept;
  }

  [[gnu::always_inline]] void route_once(Event head, Entry& entry) const {
    if (entry.choices.ports != 0) {
      return;
    }
    const unsigned lane = lane_of(head);
    const RouterId id = plan_.extent.routers[lane];
    Packet& packet = entry.header.packet;
    if (own_.fixed_routing_ != nullptr) {
      entry.choices = route_fixed(design_, *own_.fixed_routing_, id, own_.connected_[lane], packet);
      return;
    }
    const Router router(*this, lane);
    const TilePlan::Row input = plan_.rows[row_of(head)];
    entry.choices = route_freely(
        design_,
        {id, input.side_port, input.vc, design_.vcs_for(packet.kind()), router.random(), router},
        own_.connected_[lane], packet);
  }

  [[gnu::always_inline]] void bid(Event head) {
    const unsigned lane = lane_of(head);
    Entry& entry = first_packet(head);
    if (takes_cycles_) [[unlikely]] {
      if (entry.stage_cycles > 0) {
        return;
      }
      entry.granted_vc = none;
    }
    route_once(head, entry);
    const Choices& choices = entry.choices;
    VcWish wish{0, lowest_bit(choices.ports)};
    if (is_adaptive(choices) || needs_credits_) {
      Router router(*this, lane);
      wish = select_output(design_, router, choices, entry.header.packet.flits);
    } else {
      wish.vcs = output_at(lane, wish.output).free_vcs & choices.vcs.mask();
    }
    if (wish.vcs == 0) [[unlikely]] {
      park(head, choices);
      return;
    }
    Output& output = output_at(lane, wish.output);
    bids_[bid_count_] = {wish.vcs, output.last_bid, static_cast<std::uint16_t>(lane),
                         static_cast<std::uint16_t>(row_of(head)), wish.output};
    output.last_bid = ++bid_count_;
  }

  /// If all that a packet could take is on one output and held, every attempt fails until a tail
  /// passes there, so none is made. An allocation of several cycles must keep its beat, though.
  void park(Event head, const Choices& choices) const {
    const unsigned port = lowest_bit(choices.ports);
    Output& output = output_at(lane_of(head), port);
    const bool escapes = choices.escape_vcs.count > 0;
    if (takes_cycles_ || choices.ports != bit(port) || (escapes && choices.escape_port != port) ||
        (output.free_vcs & (choices.vcs.mask() | (escapes ? choices.escape_vcs.mask() : 0))) != 0) {
      return;
    }
    input_at(lane_of(head), row_of(head)).next_parked = output.parked;
    output.parked = static_cast<std::uint16_t>(row_of(head));
    board_.lane(lane_of(head)).set(map_.input(row_of(head)) + PlaneMap::parked);
  }

  /// Allocates an output when its last bid comes up.
  [[gnu::always_inline]] void settle(const Bid& bid) {
    Output& output = output_at(bid.lane, bid.output);
    if (&bids_[output.last_bid - 1] != &bid) [[unlikely]] {
      return;
    }
    output.last_bid = 0;
    if (bid.earlier != 0) [[unlikely]] {
      settle_rivals(bid);
      return;
    }
    Input& input = input_at(bid.lane, bid.input);
    const unsigned first = bid.output * map_.vcs;
    const unsigned vc = first_in_turn(bid.vcs, input.next_output - first);
    input.next_output = static_cast<std::uint16_t>(first + vc + 1);
    own_.next_inputs_[bid.lane * map_.channels + first + vc] = bid.input + 1;
    grant(bid.lane, bid.input, bid.output, vc);
  }

  [[gnu::noinline]] void settle_rivals(const Bid& last) {
    std::array<Request, Allocator::max_size> requests;
    std::array<std::uint16_t, Allocator::max_size> next_outputs;
    const auto base = static_cast<std::uint16_t>(last.output * map_.vcs);
    std::size_t count = 0;
    for (const Bid* bid = &last; bid != nullptr;
         bid = bid->earlier != 0 ? &bids_[bid->earlier - 1] : nullptr) {
      requests[count++] = {bid->vcs, 0, bid->input, base, Request::refused};
      next_outputs[bid->input] = input_at(last.lane, bid->input).next_output;
    }
    Allocator{.next_output = next_outputs.data(),
              .next_input = &own_.next_inputs_[last.lane * map_.channels],
              .kind = design_.vc_allocator,
              .iterations = static_cast<std::uint8_t>(design_.vc_allocator_iterations)}
        .allocate({requests.data(), count});
    for (const Request& request : std::span(requests.data(), count)) {
      if (request.grant != Request::refused) {
        input_at(last.lane, request.input).next_output = next_outputs[request.input];
        grant(last.lane, request.input, last.output, request.grant);
      }
    }
  }

  [[gnu::always_inline]] void grant(unsigned lane, unsigned channel, unsigned port, unsigned vc) {
    if (takes_cycles_) [[unlikely]] {
      first_packet(event_of(channel, lane)).granted_vc =
          static_cast<std::uint16_t>(port * VcDesign::max_vcs + vc);
    } else {
      take_vc(lane, channel, port, vc);
    }
  }

  /// The channel may have gone to a packet whose allocation began earlier.
  void continue_allocation(Event head) {
    Entry& entry = first_packet(head);
    if (!ends_stage(entry, design_.vc_allocation_cycles) || entry.granted_vc == none) {
      return;
    }
    const unsigned port = entry.granted_vc / VcDesign::max_vcs;
    const unsigned vc = entry.granted_vc % VcDesign::max_vcs;
    const unsigned needed = credits_to_allocate(design_, entry.choices, entry.header.packet.flits,
                                                (entry.choices.vcs.mask() & bit(vc)) == 0);
    if (Router(*this, lane_of(head)).available(port, bit(vc), needed) != 0) {
      take_vc(lane_of(head), row_of(head), port, vc);
    }
  }

  [[gnu::always_inline]] void take_vc(unsigned lane, unsigned channel, unsigned port, unsigned vc) {
    Input& input = input_at(lane, channel);
    Output& output = output_at(lane, port);
    const unsigned output_channel = port * map_.vcs + vc;
    const PacketId packet = pool_.pop(input.packets);
    Header& header = pool_[packet].header;
    const unsigned flits = header.packet.flits;

    const Lane bits = board_.lane(lane);
    const unsigned planes = map_.input(channel);
    bits.set(planes + PlaneMap::active);
    bits.flip(planes + PlaneMap::starved,
              bits.get(map_.output(output_channel) + PlaneMap::exhausted));
    bits.clear(planes + map_.output_port + input.output);
    bits.set(planes + map_.output_port + port);
    const unsigned changed_digits = vc ^ (input.output_channel - input.output * map_.vcs);
    for (unsigned digit = 0; digit < map_.vc_digits; ++digit) {
      bits.flip(planes + map_.output_vc + digit, changed_digits >> digit & 1U);
    }
    for_each_bit(~std::uint64_t{flits - 1} & (bit(map_.length_digits) - 1),
                 [&](unsigned digit) { bits.clear(planes + map_.remaining + digit); });

    input.output = static_cast<std::uint16_t>(port);
    input.output_channel = static_cast<std::uint16_t>(output_channel);
    own_.holders_[lane * map_.channels + output_channel] = static_cast<std::uint16_t>(channel);
    output.free_vcs &= ~bit(vc);
    output.allotted_flits += flits;
    if (own_.channel_flits_ != nullptr) {
      own_.channel_flits_[lane * map_.channels + output_channel] += flits;
    }

    header.link_cycles += output.link_cycles;
    header.packet.hops = static_cast<std::uint16_t>(header.packet.hops + output.hops);
    if (output.neighbour == TilePlan::Target::own_tile) [[likely]] {
      pool_.push(own_.queue(output.next_queue + vc), packet);
    } else {
      transit_.export_header(output.neighbour, output.next_queue + vc, pool_, packet);
    }
  }

  const TileChannels own_;  // Copies, which no store through a pointer can be thought to change.
  const Board board_;
  const TilePlan& plan_;
  const VcDesign& design_;
  const PlaneMap map_;
  PacketPool& pool_;
  Transit& transit_;
  Bid* bids_;
  Event* spare_;
  std::uint32_t bid_count_ = 0;
  const bool needs_credits_;
  const bool takes_cycles_;
};

TileChannels::TileChannels(Setup& setup, const TilePlan& plan)
    : ports_(plan.planes.ports),
      channels_(plan.planes.channels),
      fixed_routing_(dynamic_cast<const FixedRouting*>(plan.network.design.routing.get())),
      inputs_(
          setup.array<Input>(plan.lanes * channels_ + plan.exits.size() * plan.planes.vcs).data()),
      outputs_(setup.array<Output>(plan.lanes * ports_).data()),
      holders_(setup.array<std::uint16_t>(plan.lanes * channels_).data()),
      next_inputs_(setup.array<std::uint16_t>(plan.lanes * channels_).data()),
      connected_(setup.array<std::uint64_t>(plan.lanes).data()) {
  const TileMap& network = plan.network;
  const Topology& topology = *network.design.topology;
  const unsigned vcs = plan.planes.vcs;
  std::fill_n(holders_, plan.lanes * channels_, channels_);
  if (network.design.counts_channels) {
    channel_flits_ = setup.array<std::uint64_t>(plan.lanes * channels_).data();
  }
  if (fixed_routing_ == nullptr) {
    randoms_ = setup.array<Random>(plan.lanes).data();
  }
  std::uint32_t exit_queue = plan.lanes * channels_;
  for (unsigned lane = 0; lane < plan.lanes; ++lane) {
    const RouterId id = plan.extent.routers[lane];
    if (randoms_ != nullptr) {
      randoms_[lane].stream = setup.random_of(network.name + '.' + topology.router_name(id));
    }
    for (unsigned port = 0, ports = topology.ports(id); port < ports; ++port) {
      const Channel channel = topology.channel({id, port});
      Output& output = outputs_[lane * ports_ + port];
      connected_[lane] |= channel.to != Channel::To::nothing ? bit(port) : 0;
      output.free_vcs = low_bits(vcs);
      output.link_cycles = static_cast<std::uint16_t>(channel.latency_cycles);
      if (channel.to == Channel::To::router) {
        output.next_queue = network.of_router[channel.id].index * channels_ + channel.input * vcs;
        output.neighbour = plan.targets[lane * 2 * ports_ + port].neighbour;
        output.hops = 1;
      } else if (channel.to == Channel::To::node) {
        output.next_queue = std::exchange(exit_queue, exit_queue + vcs);
      }
    }
  }
}

void TileChannels::note_credits(const Board& board, EventList turned) const {
  const unsigned input_planes = board.plan->planes.input_planes;
  for (const Event event : turned) {
    const unsigned holder = holders_[lane_of(event) * channels_ + row_of(event)];
    board.lane(lane_of(event)).flip(holder * input_planes + PlaneMap::starved);
  }
}

void TileChannels::allocate(const Context& context, EventList waiting) const {
  Allocation(*this, context).run(waiting);
}

void TileChannels::release(const Context& context, EventList tails) const {
  const TilePlan& plan = *context.board.plan;
  const unsigned vcs = plan.planes.vcs;
  Event* leaving = context.spare;
  for (const Event tail : tails) {
    const unsigned lane = lane_of(tail);
    const Input& input = inputs_[lane * channels_ + row_of(tail)];
    Output& output = outputs_[lane * ports_ + input.output];
    const unsigned vc = input.output_channel - input.output * vcs;
    output.free_vcs |= bit(vc);
    holders_[lane * channels_ + input.output_channel] = static_cast<std::uint16_t>(channels_);
    for (; output.parked != none; output.parked = this->input(lane, output.parked).next_parked) {
      context.board.lane(lane).clear(plan.planes.input(output.parked) + PlaneMap::parked);
    }
    *leaving = output.next_queue + vc;
    leaving += 1 - output.hops;
  }
  for (const std::uint32_t index : std::span(context.spare, leaving)) {
    context.transit.deliver(plan.exits[(index - plan.lanes * channels_) / vcs], context.pool,
                            context.pool.pop(queue(index)));
  }
}

}  // namespace flitloom::detail
