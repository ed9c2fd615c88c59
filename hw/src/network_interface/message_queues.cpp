#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/network_interface/message_queues.hpp>
#include <flitloom/kernel/errors.hpp>
#include <stdexcept>

namespace flitloom {
namespace {

std::uint64_t message_key(NodeId source, std::uint32_t id) {
  return std::uint64_t{source} << 32U | id;
}

}  // namespace

std::uint64_t MessageFormat::flits_of(std::uint64_t bytes) const {
  return std::max<std::uint64_t>(
      header_flits + bytes / flit_bytes + (bytes % flit_bytes > 0 ? 1 : 0), 1);
}

MessageQueues::MessageQueues(NodeId node, NodeId nodes, MessageFormat format)
    : node_(node), nodes_(nodes), format_(std::move(format)), outgoing_(format_.classes.size()) {
  if (format_.flit_bytes == 0 || format_.packet_flits == 0 || format_.classes.empty()) {
    throw ModelError("a MessageFormat needs flit_bytes and packet_flits above 0, and a class");
  }
}

MessageQueues::MessageQueues(const Setup& setup, const Terminal<NetworkMessage>& terminal,
                             NodeId node, NodeId nodes, MessageFormat format)
    : MessageQueues(node, nodes, std::move(format)) {
  if (const Address address = station_.emplace(setup, terminal).address(); address != node) {
    throw ModelError(
        fmt::format("'{}' stands for node {}, but is member {} of its exchange; make the nodes in "
                    "order, and bind nothing else to it",
                    setup.name(), node, address));
  }
}

bool MessageQueues::can_send(std::uint64_t bytes, unsigned traffic_class) const {
  if (traffic_class >= outgoing_.size()) {
    throw std::invalid_argument(fmt::format("there is no traffic class {}; the last is {}",
                                            traffic_class, outgoing_.size() - 1));
  }
  return format_.flits_of(bytes) <= format_.queue_flits - outgoing_[traffic_class].flits;
}

void MessageQueues::send(NetworkMessage message) {
  if (message.destination >= nodes_) {
    throw std::invalid_argument(
        fmt::format("there is no node {}; the last is {}", message.destination, nodes_ - 1));
  }
  const std::uint64_t flits = format_.flits_of(message.bytes);
  if (!can_send(message.bytes, message.traffic_class)) {
    throw std::length_error(
        fmt::format("a queue of {} flits has no room for {} more", format_.queue_flits, flits));
  }
  message.source = node_;
  if (station_) {
    message.id = next_id_++;
    unannounced_.push_back(message);
  }
  outgoing_[message.traffic_class].messages.push_back({message, flits});
  outgoing_[message.traffic_class].flits += flits;
  ++waiting_messages_;
}

void MessageQueues::expect(const NetworkMessage& message) {
  const Unfinished whole{message, format_.flits_of(message.bytes)};
  if (!incoming_.emplace(message_key(message.source, message.id), whole).second) {
    throw std::invalid_argument(fmt::format("node {} has two messages with the id {} under way",
                                            message.source, message.id));
  }
}

Packet MessageQueues::next_packet(Cycle now) {
  ClassQueue& queue =
      *std::ranges::find_if(outgoing_, [](const ClassQueue& one) { return one.flits > 0; });
  auto& [message, missing_flits] = queue.messages.front();
  Packet packet{now, node_, message.destination, message.id};
  packet.flits =
      static_cast<std::uint16_t>(std::min<std::uint64_t>(missing_flits, format_.packet_flits));
  packet.set_kind(format_.classes[message.traffic_class]);
  queue.flits -= packet.flits;
  if ((missing_flits -= packet.flits) == 0) {
    queue.messages.pop_front();
    --waiting_messages_;
  }
  return packet;
}

// Packets may overtake each other, so a message is complete when its count of flits is.
std::optional<NetworkMessage> MessageQueues::reassemble(const Packet& packet) {
  const auto found = incoming_.find(message_key(packet.source, packet.sequence));
  if (found == incoming_.end() || found->second.missing_flits < packet.flits) {
    throw std::logic_error(fmt::format("more of message {} came from node {} than was expected",
                                       packet.sequence, packet.source));
  }
  flit_hops_ += std::uint64_t{packet.flits} * packet.hops;
  if ((found->second.missing_flits -= packet.flits) > 0) {
    return std::nullopt;
  }
  return incoming_.extract(found).mapped().message;
}

// An announcement takes one cycle, and a packet at least two: one into a router and one out of it.
void MessageQueues::exchange_announcements(Reaction& reaction) {
  station_->for_each_received(
      reaction, [&](Address /*from*/, const NetworkMessage& message) { expect(message); });
  for (const NetworkMessage& message : unannounced_) {
    station_->send(reaction, message.destination, message);
  }
  unannounced_.clear();
}

}  // namespace flitloom
