#include "channels.hpp"

#include <algorithm>
#include <flitloom/hw/routing/detail/graph_routing.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <set>
#include <span>
#include <utility>

namespace flitloom::detail {

namespace {

struct alignas(cache_line_bytes) OutputLine {
  std::array<std::byte, cache_line_bytes> bytes;
};

}  // namespace

auto TileChannels::find_parts(Setup& setup, const TilePlan& plan) -> std::vector<Part> {
  std::vector<Part> parts;
  for (unsigned lane = 0; lane < plan.lanes; ++lane) {
    const VcDesign& design = plan.subnetwork_of(lane).design;
    if (parts.empty() || parts.back().design->routing != design.routing ||
        parts.back().design->topology != design.topology) {
      const auto* const bubbles = dynamic_cast<const BubbleRouting*>(design.routing.get());
      Part& part = parts.emplace_back(Part{
          &design, dynamic_cast<const FixedRouting*>(design.routing.get()),
          dynamic_cast<const LayeredRouting*>(design.routing.get()),
          bubbles != nullptr && bubbles->fixed() != nullptr ? bubbles : nullptr, is_plain(design)});
      const auto* const over_graph = dynamic_cast<const GraphRouting*>(design.routing.get());
      part.routes_without_chance = over_graph != nullptr && !over_graph->draws_detours();
      part.first_lane = lane;
      part.layer_classes = design.vcs_by_class.empty() ? 1 : design.classes();
      const std::span layers =
          setup.array<Layer>(part.layer_classes * packet_kinds * LayeredRouting::layers);
      part.layers = layers.data();
      for (unsigned index = 0; index < layers.size(); ++index) {
        const unsigned row = index / LayeredRouting::layers;
        const VcRange all =
            design.vcs_for(static_cast<PacketKind>(row % packet_kinds), row / packet_kinds);
        const VcRange range = part.layered_routing != nullptr
                                  ? part.layered_routing->layer(all, index % LayeredRouting::layers)
                                  : all;
        layers[index] = {range.mask(), Choices::only(0, range)};
      }
    }
    ++parts.back().lanes;
  }
  return parts;
}

TileChannels::TileChannels(Setup& setup, const TilePlan& plan)
    : ports_(plan.planes.ports),
      vcs_(plan.planes.vcs),
      channels_(plan.planes.channels),
      inputs_(
          setup.array<Input>(plan.lanes * channels_ + plan.exits.size() * plan.planes.vcs).data()),
      output_bytes_(output_bytes(vcs_)),
      outputs_(setup.array<OutputLine>(plan.lanes * ports_ * output_bytes_ / cache_line_bytes)[0]
                   .bytes.data()),
      connected_(setup.array<std::uint64_t>(plan.lanes).data()) {
  const TileMap& network = plan.network;
  const std::vector<Part> parts = find_parts(setup, plan);
  parts_ = setup.array<Part>(parts.size());
  std::ranges::copy(parts, parts_.begin());
  const std::vector<std::uint16_t>& priorities = network.design.class_priorities;
  const std::set distinct(priorities.begin(), priorities.end());
  for (std::size_t own = 0; plan.planes.extras.priorities > 1 && own < priorities.size(); ++own) {
    ranks_[own] =
        static_cast<std::uint8_t>(std::distance(distinct.begin(), distinct.find(priorities[own])));
  }
  if (network.design.has_link_depths) {
    depths_ = setup.array<std::uint16_t>(plan.lanes * ports_).data();
  }
  if (network.design.counts_channels) {
    channel_flits_ = setup.array<std::uint64_t>(plan.lanes * channels_).data();
  }
  if (std::ranges::any_of(parts, [](const Part& part) { return part.fixed_routing == nullptr; })) {
    randoms_ = setup.array<Random>(plan.lanes).data();
  }
  std::uint32_t exit_queue = plan.lanes * channels_;
  for (unsigned lane = 0; lane < plan.lanes; ++lane) {
    const TileMap::Subnetwork& own = plan.subnetwork_of(lane);
    const RouterId id = plan.ids[lane];
    for (unsigned channel = 0; channel < channels_; ++channel) {
      inputs_[lane * channels_ + channel].active_word =
          plan.first_words[lane / word_bits] +
          (plan.planes.input(channel, plan.planes.active)) * plan.plane_words;
    }
    if (randoms_ != nullptr) {
      randoms_[lane].stream = setup.random_of(own.name + '.' + own.topology.router_name(id));
    }
    for (unsigned port = 0; port < ports_; ++port) {
      ::new (&output(lane, port)) Output();
    }
    for (unsigned port = 0, ports = own.topology.ports(id); port < ports; ++port) {
      const Channel channel = own.topology.channel({id, port});
      Output& output = this->output(lane, port);
      connected_[lane] |= channel.to != Channel::To::nothing ? bit(port) : 0;
      output.free_vcs = low_bits(vcs_);
      if (depths_ != nullptr) {
        depths_[lane * ports_ + port] =
            static_cast<std::uint16_t>(link_depth(own.design, {id, port}));
      }
      output.link_cycles = static_cast<std::uint16_t>(channel.latency_cycles);
      if (channel.to == Channel::To::router) {
        const TileMap::Place next = network.place_of(own, channel.id);
        output.next_queue =
            next.index * network.planes_of(next.tile).channels + channel.input * vcs_;
        output.neighbour = plan.target_of(lane, port).neighbour;
        output.hops = 1;
      } else if (channel.to == Channel::To::node) {
        output.next_queue = std::exchange(exit_queue, exit_queue + vcs_);
        output.delivers = network.port.holds_back(channel.id) ? 0 : 1;
      }
    }
  }
}

void TileChannels::note_credits(const TileState& state, EventList turned) const {
  const TilePlan& plan = *state.plan;
  for (const Event event : turned) {
    const unsigned lane = lane_of(event);
    const TilePlan::Row row = plan.rows[row_of(event)];
    Output& output = this->output(lane, row.side_port);
    output.exhausted_vcs ^= bit(row.vc);
    const unsigned holder = output.channel(row.vc).holder;
    state.lane(lane).flip(plan.planes.input(holder, PlaneMap::starved),
                          ~output.free_vcs >> row.vc & (holder < channels_ ? 1U : 0U));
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
    state.lane(lane).clear(state.plan->planes.input(output.parked, PlaneMap::parked));
  }
}

// The first pass only finds the outputs, so that the processor fetches many at once.
void TileChannels::release(const Context& context, EventList tails) const {
  const TileChannels own = *this;  // No store through a pointer can be thought to change a copy.
  Bid* last = context.bids;
  for (const Event tail : tails) {
    Input& input = own.inputs_[lane_of(tail) * own.channels_ + row_of(tail)];
    last->input = &input;
    last->head = tail;
    prefetch(last++->output = &own.output(lane_of(tail), input.output));
  }
  Event* leaving = context.spare;
  for (const Bid& tail : std::span(context.bids, last)) {
    Output& output = *tail.output;
    output.free_vcs |= bit(tail.input->output_vc);
    *leaving = tail.head;
    leaving += output.delivers;
    if (output.parked != none) [[unlikely]] {
      unpark(context, lane_of(tail.head), output);
    }
  }
  for (const Event tail : std::span(context.spare, leaving)) {
    const Input& input = own.input(lane_of(tail), row_of(tail));
    deliver(context, output(lane_of(tail), input.output).next_queue + input.output_vc,
            context.waits != nullptr ? context.waits[&input - inputs_] : 0);
  }
}

void TileChannels::hold_for_tree(unsigned lane, unsigned port, unsigned vc) const {
  output(lane, port).free_vcs &= ~bit(vc);
  output(lane, port).channel(vc).holder = static_cast<std::uint16_t>(channels_);
}

void TileChannels::count_tree_flit(unsigned lane, unsigned port, unsigned vc) {
  const unsigned channel = lane * channels_ + port * vcs_ + vc;
  ++output(lane, port).channel(vc).flits;
  allotted_flit_hops_ += output(lane, port).hops;
  if (channel_flits_ != nullptr) {
    ++channel_flits_[channel];
  }
}

void TileChannels::free_vc(const Context& context, unsigned lane, unsigned port,
                           unsigned vc) const {
  Output& output = this->output(lane, port);
  output.free_vcs |= bit(vc);
  if (output.parked != none) {
    unpark(context, lane, output);
  }
}

}  // namespace flitloom::detail
