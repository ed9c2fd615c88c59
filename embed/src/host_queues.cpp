#include "host_queues.hpp"

#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/priority.hpp>

namespace flitloom::embed::detail {
namespace {

unsigned vcs_of(const NetworkConfig& config) {
  const auto* design = std::get_if<VcDesign>(&config.design);
  return design != nullptr ? design->vcs : 1;
}

}  // namespace

HostQueues::HostQueues(const flitloom::detail::HostedConfig& config)
    : nodes_(config.network.topology().nodes()),
      classes_(std::max(static_cast<unsigned>(config.network.workload.classes.size()), 1U)),
      vcs_(vcs_of(config.network)),
      queue_flits_(config.format.queue_flits),
      receive_flits_(config.receive_flits),
      links_(std::size_t{nodes_} * config.network.subnetworks.count),
      sequences_(nodes_),
      statistics_(0, Cycle{1} << 58U) {
  statistics_.classes.resize(config.network.workload.classes.size());
}

HostGroup& HostQueues::add_group(std::span<const NodeId> nodes) {
  const std::size_t count = links_.size() / nodes_ * nodes.size();
  HostGroup& group = groups_.emplace_back(
      HostGroup{std::vector<Outbox>(count * classes_),
                std::vector(count * vcs_, static_cast<std::int64_t>(receive_flits_)),
                std::vector<MessageList>(count * vcs_)});
  for (std::uint32_t index = 0; index < count; ++index) {
    links_[index / nodes.size() * nodes_ + nodes[index % nodes.size()]] = {&group, index};
  }
  return group;
}

HostGroup& HostQueues::enqueue(const Message& message, unsigned flits) {
  if (free_ == 0) [[unlikely]] {
    if (pool_.size() >= ~0U / classes_) {
      throw Error("too many messages are outstanding");
    }
    pool_.emplace_back();
    free_ = static_cast<MessageId>(pool_.size() - 1);
  }
  const MessageId id = std::exchange(free_, pool_[free_].next);
  Entry& entry = pool_[id];
  entry.message = message;
  entry.sequence = sequences_[message.source]++;
  entry.flits = static_cast<std::uint16_t>(flits);

  const HostLink& source = link(message.source, message.subnetwork);
  const std::uint32_t sender = source.index * classes_ + message.traffic_class;
  Outbox& outbox = source.group->outboxes[sender];
  if (outbox.flits == 0) {
    source.group->ready.push_back(sender);
  }
  push(outbox.waiting, id);
  outbox.flits += flits;
  peak_waiting_ = std::max<std::uint64_t>(peak_waiting_, ++outbox.messages);
  waiting_.add(message.sent);
  statistics_.add(Generation{message.sent, flits, false, message.source, message.traffic_class});
  return *source.group;
}

// In the network, a packet's sequence is its place in the pool and its class.
Packet HostQueues::begin_sending(Outbox& outbox, Cycle now) {
  const MessageId id = pop(outbox.waiting);
  Entry& entry = pool_[id];
  const Message& message = entry.message;
  --outbox.messages;
  outbox.sending_flits = entry.flits;
  entry.epoch = epoch_;
  waiting_.remove(now);
  Packet packet{
      message.sent, message.source, message.destination, id * classes_ + message.traffic_class, 0,
      entry.flits};
  packet.set_kind(static_cast<PacketKind>(message.kind));
  return packet;
}

void HostQueues::deliver(HostGroup& group, std::uint32_t index, unsigned vc, Delivery delivery) {
  std::uint32_t& sequence = delivery.packet.sequence;
  const MessageId id = classes_ == 1 ? sequence : sequence / classes_;
  Entry& entry = pool_[id];
  entry.message.delivered = delivery.cycle;
  stragglers_ -= entry.epoch != epoch_ ? 1 : 0;
  push(group.inboxes[index * vcs_ + vc], id);
  links_[std::size_t{entry.message.subnetwork} * nodes_ + entry.message.destination].filled_vcs |=
      flitloom::detail::bit(vc);
  sequence =
      flitloom::detail::sequence_in_class(entry.sequence, entry.message.traffic_class, classes_);
  statistics_.add(delivery);
}

void HostQueues::take_arrived(NodeId node, unsigned subnetwork, unsigned vc) {
  HostLink& at = links_[std::size_t{subnetwork} * nodes_ + node];
  const std::size_t channel = std::size_t{at.index} * vcs_ + vc;
  MessageList& inbox = at.group->inboxes[channel];
  const MessageId id = pop(inbox);
  at.filled_vcs ^= std::uint64_t{inbox.first == 0} << vc;
  at.group->room[channel] += pool_[id].flits;
  pool_[id].next = std::exchange(free_, id);
  ++received_;
}

bool HostQueues::note_stragglers() {
  ++epoch_;
  return std::exchange(stragglers_, undelivered() - waiting_.level()) > 0;
}

}  // namespace flitloom::embed::detail
