#include "network/generate/test_packets.hpp"

#include <deque>
#include <flitloom/platforms/network/detail/router_model.hpp>

namespace flitloom::detail {
namespace {

/// In the order in which each input sends them. A packet's sequence number tells its place.
std::vector<TestPacket> draw_test_packets(const NetworkConfig& config,
                                          const GeneratedNetwork& network, unsigned count,
                                          unsigned classes) {
  constexpr std::uint16_t most_flits = 64;  // A longer packet shows nothing new.
  const std::vector<std::uint16_t> lengths = config.workload.all_flits();
  const std::vector<PacketKind>& kinds = network.request().kinds;
  const NodeId nodes = config.topology().nodes();
  RandomStream random(config.seed, "testbench");
  const auto one_of = [&](const auto& list) {
    return list[random.below(static_cast<std::uint32_t>(list.size()))];
  };
  std::vector<TestPacket> packets;
  for (unsigned input = 0; input < config.subnetworks.count * nodes * classes; ++input) {
    TestPacket own{input / classes / nodes, input % classes, {.source = input / classes % nodes}};
    Packet& packet = own.packet;
    for (unsigned drawn = 0; drawn < count; ++drawn) {
      const std::uint16_t flits = one_of(lengths);
      packet.flits = std::max(std::min(flits, most_flits), std::ranges::min(lengths));
      packet.generated += 3 * drawn < count ? random.below(8U * packet.flits) : random.below(2);
      packet.destination = random.below(nodes);
      packet.set_kind(one_of(kinds));
      packet.sequence = static_cast<std::uint32_t>(packets.size() * classes + own.traffic_class);
      if (network.reaches(own.subnetwork, packet.source, packet.destination)) {
        packets.push_back(own);
      }
    }
  }
  return packets;
}

}  // namespace

class TestPackets::Nodes final : public Source {
 public:
  Nodes(const TestPackets& test, const NodeGroup& group)
      : packets_(test.packets_),
        classes_(test.plan_.senders),
        is_early_(test.config_.workload.delivers_early),
        queues_(test.config_.subnetworks.count * group.nodes.size() * classes_) {
    for (const TestPacket& own : *packets_) {
      if (const Routers::Place place = test.routers_->places()[own.packet.source];
          place.group == group.index) {
        queues_[(own.subnetwork * group.nodes.size() + place.index) * classes_ + own.traffic_class]
            .push_back(own.packet);
      }
    }
  }

  Cycle react(Reaction& reaction, NodePort& port) override {
    const Cycle now = reaction.now();
    port.begin_cycle(reaction, *this);
    for (std::uint32_t sender = 0; sender < queues_.size(); ++sender) {
      std::deque<Packet>& queue = queues_[sender];
      if (!queue.empty() && queue.front().generated <= now && port.can_inject(sender, now)) {
        port.inject(reaction, sender, queue.front());
        queue.pop_front();
      }
    }
    port.end_cycle(reaction);
    return now + 1;
  }

  void take(Reaction& reaction, const Arrival& arrival) override {
    (*packets_)[arrival.packet.sequence / classes_].arrival = reaction.now() - (is_early_ ? 1 : 0);
  }

 private:
  std::shared_ptr<std::vector<TestPacket>> packets_;
  unsigned classes_;
  bool is_early_;
  std::vector<std::deque<Packet>> queues_;  // By sender.
};

TestPackets::TestPackets(const sc_core::sc_module_name& name, NetworkConfig config,
                         const GeneratedNetwork& network, unsigned packets_per_input)
    : sc_module(name),
      config_(std::move(config)),
      plan_{.senders = network.request().subnetworks[0].design.classes(),
            .longest_packet_flits = std::ranges::max(config_.workload.all_flits())},
      routers_(router_model(config_)->make_routers(plan_)),
      packets_(std::make_shared<std::vector<TestPacket>>(
          draw_test_packets(config_, network, packets_per_input, plan_.senders))) {
  routers_->populate(
      [this](NodeGroup& group) {
        return [this, &group](Setup& /*setup*/) {
          return Boxed<Source>(std::make_shared<Nodes>(*this, group));
        };
      },
      false);
}

// A network that can deadlock may never deliver all. Nothing counts the flits on the links of
// nodes, so it may seem to stand while every channel of such a link carries a whole packet.
TestPackets::Result TestPackets::run(Simulation& simulation) const {
  const Cycle step = router_model(config_)->quiet_cycles();
  Cycle patience = 0;
  Cycle last_change = 0;
  for (const TestPacket& own : *packets_) {
    patience = std::max(patience, step * own.packet.flits * std::get<VcDesign>(config_.design).vcs);
    last_change = std::max(last_change, own.packet.generated);
  }
  std::pair<std::uint64_t, std::ptrdiff_t> progress = {0, 1};
  while (progress.second > 0 && simulation.now() < last_change + patience) {
    simulation.run_until(simulation.now() + step);
    const std::pair now(routers_->census(simulation).flit_hops,
                        std::ranges::count(*packets_, never, &TestPacket::arrival));
    last_change =
        std::exchange(progress, now) != now ? std::max(last_change, simulation.now()) : last_change;
  }
  return {*packets_, last_change + step};
}

}  // namespace flitloom::detail
