#include <flitloom/hw/routing/detail/bubble.hpp>

namespace flitloom::detail {

BubbleRouting::BubbleRouting(std::shared_ptr<const Routing> routing, const Topology& topology)
    : routing_(std::move(routing)), fixed_(dynamic_cast<const FixedRouting*>(routing_.get())) {
  for (RouterId router = 0; router < topology.routers(); ++router) {
    first_ports_.push_back(static_cast<std::uint32_t>(ring_inputs_.size()));
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      ring_inputs_.push_back(
          static_cast<std::uint8_t>(topology.ring_input({router, port}).value_or(no_ring)));
    }
  }
}

Choices BubbleRouting::route(const Hop& hop, Packet& packet) const {
  Choices choices = routing_->route(hop, packet);
  const unsigned ring = ring_input({hop.router, lowest_bit(choices.ports)});
  const bool stays = ring == hop.input && hop.input_vc - choices.vcs.first < choices.vcs.count;
  choices.vcs = stays ? VcRange::of(hop.input_vc, 1) : choices.vcs;
  choices.room = !stays && ring != no_ring ? Choices::Room::bubble : Choices::Room::usual;
  return choices;
}

}  // namespace flitloom::detail
