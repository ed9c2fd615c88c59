#include "channels.hpp"

#include <span>
#include <utility>

namespace flitloom::detail {

TileChannels::TileChannels(Setup& setup, const TilePlan& plan)
    : ports_(plan.planes.ports),
      vcs_(plan.planes.vcs),
      channels_(plan.planes.channels),
      fixed_routing_(dynamic_cast<const FixedRouting*>(plan.network.design.routing.get())),
      layered_routing_(dynamic_cast<const LayeredRouting*>(plan.network.design.routing.get())),
      inputs_(
          setup.array<Input>(plan.lanes * channels_ + plan.exits.size() * plan.planes.vcs).data()),
      outputs_(setup.array<Output>(plan.lanes * ports_).data()),
      output_vcs_(setup.array<OutputVc>(plan.lanes * channels_).data()),
      connected_(setup.array<std::uint64_t>(plan.lanes).data()) {
  const TileMap& network = plan.network;
  const Topology& topology = *network.design.topology;
  const unsigned vcs = plan.planes.vcs;
  if (network.design.counts_channels) {
    channel_flits_ = setup.array<std::uint64_t>(plan.lanes * channels_).data();
  }
  if (fixed_routing_ == nullptr) {
    randoms_ = setup.array<Random>(plan.lanes).data();
  }
  if (layered_routing_ != nullptr) {
    const std::span layers = setup.array<Layer>(std::size_t{packet_kinds} * LayeredRouting::layers);
    for (unsigned index = 0; index < layers.size(); ++index) {
      const VcRange range = layered_routing_->layer(
          network.design.vcs_for(static_cast<PacketKind>(index / LayeredRouting::layers)),
          index % LayeredRouting::layers);
      layers[index] = {range.mask(), range};
    }
    layers_ = layers.data();
  }
  std::uint32_t exit_queue = plan.lanes * channels_;
  for (unsigned lane = 0; lane < plan.lanes; ++lane) {
    const RouterId id = plan.extent.routers[lane];
    for (unsigned channel = 0; channel < channels_; ++channel) {
      inputs_[lane * channels_ + channel].active_word =
          plan.first_words[lane / word_bits] +
          (plan.planes.input(channel) + plan.planes.active) * plan.plane_words;
    }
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

void TileChannels::note_credits(const TileState& state, EventList turned) const {
  const TilePlan& plan = *state.plan;
  for (const Event event : turned) {
    const unsigned lane = lane_of(event);
    const TilePlan::Row row = plan.rows[row_of(event)];
    Output& output = outputs_[lane * ports_ + row.side_port];
    output.exhausted_vcs ^= bit(row.vc);
    const unsigned holder = output_vcs_[lane * channels_ + row_of(event)].holder;
    state.lane(lane).flip(plan.planes.input(holder) + PlaneMap::starved,
                          ~output.free_vcs >> row.vc & 1U);
  }
}

void TileChannels::prefetch_inputs(EventList channels) const {
  for (const Event event : channels) {
    prefetch(&input(lane_of(event), row_of(event)));
  }
}

[[gnu::noinline]] void TileChannels::unpark(const Context& context, unsigned lane,
                                            Output& output) const {
  const TileState& state = context.state;
  for (; output.parked != none;
       output.parked = context.pool[input(lane, output.parked).packets.first].note) {
    state.lane(lane).clear(state.plan->planes.input(output.parked) + PlaneMap::parked);
  }
}

void TileChannels::release(const Context& context, EventList tails) const {
  const TilePlan& plan = *context.state.plan;
  const TileChannels own = *this;  // No store through a pointer can be thought to change a copy.
  const bool exceeds_cache = plan.exceeds_cache;
  Event* leaving = context.spare;
  for (const Event& tail : tails) {
    if (exceeds_cache) {
      const Event far = tails.ahead_of(tail, 2 * prefetch_events);
      const Event near = tails.ahead_of(tail, prefetch_events);
      prefetch(&own.input(lane_of(far), row_of(far)));
      prefetch(&own.output(lane_of(near), own.input(lane_of(near), row_of(near)).output));
    }
    const unsigned lane = lane_of(tail);
    const Input& input = own.input(lane, row_of(tail));
    Output& output = own.outputs_[lane * own.ports_ + input.output];
    const unsigned vc = input.output_vc;
    output.free_vcs |= bit(vc);
    *leaving = output.next_queue + vc;
    leaving += output.hops ^ 1U;
    if (output.parked != none) [[unlikely]] {
      unpark(context, lane, output);
    }
  }
  for (const std::uint32_t index : std::span(context.spare, leaving)) {
    context.transit.deliver(plan.exits[(index - plan.lanes * channels_) / vcs_], context.pool,
                            context.pool.pop(queue(index)));
  }
}

}  // namespace flitloom::detail
