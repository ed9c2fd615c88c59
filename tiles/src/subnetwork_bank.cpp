#include <flitloom/hw/virtual_channel/detail/priority.hpp>
#include <flitloom/tiles/detail/subnetwork_bank.hpp>
#include <numeric>

namespace flitloom::detail {
namespace {

std::vector<NodeId> repeated(std::span<const NodeId> nodes, unsigned times) {
  std::vector<NodeId> all;
  for (unsigned time = 0; time < times; ++time) {
    all.insert(all.end(), nodes.begin(), nodes.end());
  }
  return all;
}

}  // namespace

SubnetworkBank::SubnetworkBank(Setup& setup, const VcPorts& ports, const VcDesign& design,
                               std::span<const NodeId> nodes, const Subnetworks& subnetworks)
    : bank_(setup, ports, design, repeated(nodes, subnetworks.count)),
      subnetworks_(subnetworks),
      classes_(design.classes()),
      random_(setup.random("subnetworks")),
      senders_(nodes.size() * classes_) {
  std::iota(senders_.begin(), senders_.end(), 0);
}

std::span<const GroupArrival> SubnetworkBank::begin_cycle(Reaction& reaction) {
  arrivals_.clear();
  for (GroupArrival arrival : bank_.begin_cycle(reaction)) {
    arrival.node = (arrival.node * classes_ + arrival.packet.sequence % classes_) % sources();
    arrivals_.push_back(arrival);
  }
  return arrivals_;
}

void SubnetworkBank::inject(std::uint32_t source, Packet packet) {
  const unsigned subnetwork = packet.kind() == PacketKind::data
                                  ? random_.below(subnetworks_.count)
                                  : subnetworks_.of_messages[packet.kind_bits - 1U];
  packet.sequence = sequence_in_class(packet.sequence, source % classes_, classes_);
  senders_[source] = subnetwork * sources() + source;
  bank_.inject(senders_[source], packet);
}

GroupCycleEnd SubnetworkBank::end_cycle(Reaction& reaction) {
  const GroupCycleEnd end = bank_.end_cycle(reaction);
  freed_.clear();
  for (const std::uint32_t sender : end.freed) {
    freed_.push_back(sender % sources());
  }
  return {end.wake, freed_};
}

}  // namespace flitloom::detail
