#include <flitloom/hw/machine/paragon.hpp>

#include "machine/parameters.hpp"

namespace flitloom {

ParagonInterface::ParagonInterface(const sc_core::sc_module_name& name, CheckedParagonDesign design,
                                   NodeId node)
    : MachineAdapter(name), design_(std::move(design)), node_(node) {
  detail::require_node(node, design_.parameters().nodes);
}

detail::ParagonInterfaceState ParagonInterface::initial_state(Setup& setup) const {
  return {{setup,
           network,
           *design_.routers(),
           node_,
           {processor_side(setup), design_.parameters(), design_.tick_ns(), node_}}};
}

namespace detail {

Tick ParagonInterfaceState::react(Reaction& reaction) {
  return interface.react(reaction, [] {});
}

void ParagonQueues::act(Reaction& reaction, VcInterface& port) {
  const Tick now = reaction.now();
  for (const Envelope& message : reaction.received(side_.outgoing)) {
    require_node(message.to, design_->nodes);
    sends_.emplace_back(handle(now), message);
  }
  if (next_packet() <= now && port.can_inject(now)) {
    inject(reaction, port);
  }
  next_offer_ = std::max(next_packet(), now + 1);
}

Tick ParagonQueues::next_packet() const {
  return sends_.empty() ? never : std::max(sends_.front().first, sending_until_);
}

Tick ParagonQueues::handle(Tick ready) {
  return handling_until_ =
             std::max(handling_until_, ready) + nearest_ticks(design_->coprocessor_ns, tick_ns_);
}

Tick ParagonQueues::interface_ticks(std::uint32_t bytes) const {
  return nearest_ticks(bytes * 1000.0 / design_->interface_mb_per_s, tick_ns_);
}

void ParagonQueues::inject(Reaction& reaction, VcInterface& port) {
  const Envelope message = sends_.front().second;
  const std::uint32_t bytes = std::min(message.bytes - sent_bytes_, design_->packet_bytes);
  Packet packet{message.sent, node_, message.to, message.bytes};
  packet.flits = static_cast<std::uint16_t>(1 + divide_up(bytes, CheckedParagonDesign::flit_bytes));
  packet.set_via(message.tag);
  port.inject(reaction, packet);
  reaction.record(side_.counts, MachineCounts{1});
  sending_until_ = reaction.now() + interface_ticks(bytes);
  if ((sent_bytes_ += bytes) == message.bytes) {
    sent_bytes_ = 0;
    sends_.pop_front();
  }
}

void ParagonQueues::arrive(Reaction& reaction, const Packet& packet) {
  std::uint32_t& received = received_bytes_[packet.source];
  const std::uint32_t bytes = std::min(packet.sequence - received, design_->packet_bytes);
  receiving_until_ = std::max(receiving_until_ + interface_ticks(bytes), reaction.now());
  if ((received += bytes) == packet.sequence) {
    received = 0;
    reaction.send(side_.notices,
                  {{packet.generated, packet.source, node_, packet.sequence, packet.via}},
                  handle(receiving_until_) - reaction.now());
  }
}

}  // namespace detail
}  // namespace flitloom
