// The port of a node on routers of a FlitDesign, if it has several classes or subnetworks, or
// limits.
#include <array>
#include <deque>
#include <flitloom/hw/port/detail/modules.hpp>

namespace flitloom::detail {

/// It deals in whole packets. One that a node cannot take yet waits where it was put together, and
/// one that is sent at a pace waits until its tail would be due.
class SharedFlitPort final : public NodePort {
 public:
  SharedFlitPort(std::vector<FlitInterface> interfaces, const PortPlan& plan, NodeId node)
      : per_link_(plan.senders),
        header_flits_(plan.header_flits),
        choosy_(plan.holds_back(node)),
        own_interfaces_(!plan.own_interfaces.empty() && plan.own_interfaces[node]),
        packets_(interfaces.size() * plan.senders) {
    detailed = true;
    for (FlitInterface& interface : interfaces) {
      links_.push_back({std::move(interface)});
    }
  }

  void begin_cycle(Reaction& reaction, Consumer& consumer) override {
    for (; !refused_.empty() && consumer.admits(0, refused_.front().packet); refused_.pop_front()) {
      admit(reaction, consumer, refused_.front());
    }
    for (std::uint32_t link = 0; link < links_.size(); ++link) {
      links_[link].interface.receive(reaction, [&](const Packet& packet, Cycle zero_load_cycles) {
        if (!choosy_) {
          consumer.take(reaction, {packet, zero_load_cycles, 0, link, 0});
          return;
        }
        links_[link].interface.keep(reaction.now(), packet.flits);
        const Whole whole{packet, zero_load_cycles, link};
        consumer.admits(0, packet) ? admit(reaction, consumer, whole) : refused_.push_back(whole);
      });
    }
    // Only the first has booked the throttle, so read data and writes get it in turn.
    for (; !paced_.empty(); paced_.pop_front()) {
      Whole& first = paced_.front();
      if (first.due == never) {
        const IntakeCost cost = consumer.cost_to_take(0, first.packet);
        first.due = book(first.link, cost.pace, reaction.now(), cost.flit_cost,
                         first.packet.flits - header_flits_);
      }
      if (first.due > reaction.now()) {
        break;
      }
      hand_over(reaction, consumer, first);
    }
  }

  [[nodiscard]] bool can_inject(std::uint32_t sender, Cycle /*now*/) const override {
    return !packets_[sender];
  }

  void inject(Reaction& reaction, std::uint32_t sender, const Packet& packet,
              const Sending& sending) override {
    const Cycle tail = book(sender / per_link_, sending.pace, reaction.now(), sending.flit_cost,
                            sending.flit_cost > 0 ? sending.paced_flits : 0);
    packets_[sender] = {packet, tail - std::min<Cycle>(tail, packet.flits - 1U)};
    ++links_[sender / per_link_].waiting_packets;
  }

  CycleEnd end_cycle(Reaction& reaction) override {
    const Cycle now = reaction.now();
    // The consumer makes room without a word.
    Cycle wake = !refused_.empty() ? now + 1 : !paced_.empty() ? paced_.front().due : never;
    freed_.clear();
    for (std::uint32_t index = 0; index < links_.size(); ++index) {
      NodeLink& link = links_[index];
      const std::uint32_t first = index * per_link_;
      if (link.interface.can_inject(now)) {
        if (const Cycle start =
                link.waiting_packets > 0 ? start_next(reaction, link, first) : never;
            start > now) {
          wake = std::min(wake, start);
          continue;
        }
      }
      link.interface.transmit(reaction);
      if (link.interface.can_inject(now)) {
        packets_[freed_.emplace_back(first + link.sender)].reset();
      }
      wake = std::min(wake, link.waiting_packets > 0 ? now + 1 : link.interface.next_wake(now));
    }
    return {wake, freed_};
  }

  void count(Census& census) const override {
    for (const NodeLink& link : links_) {
      count_interface(link.interface, census);
      census.in_flight += link.waiting_packets;
    }
    census.in_flight += refused_.size() + paced_.size();
  }

  // What a node refuses is in nobody's way, so it is never the cause of a standstill.
  [[nodiscard]] Motion motion(const Consumer& /*consumer*/) const override {
    return {.waits_for_time = true};
  }

 private:
  struct NodeLink {
    FlitInterface interface;
    unsigned sender = 0;  ///< That of the latest packet, among those of the link.
    unsigned waiting_packets = 0;
    std::array<Throttle, 2> throttles{};  ///< By Sending::Pace.
  };

  struct Whole {
    Packet packet;
    Cycle zero_load_cycles;
    std::uint32_t link;
    Cycle due = never;  ///< When the node will have taken its last flit, once that is known.
  };

  struct Leaving {
    Packet packet;
    Cycle start;
  };

  /// Returns the cycle in which the last of the flits gets its turn.
  Cycle book(std::uint32_t link, Sending::Pace pace, Cycle now, Throttle::Cost flit_cost,
             unsigned flits) {
    Throttle& throttle = links_[own_interfaces_ ? link : 0].throttles[static_cast<unsigned>(pace)];
    Cycle last = now;
    for (unsigned flit = 0; flit < flits; ++flit) {
      last = std::max(now, throttle.free_cycle());
      throttle.spend(now, flit_cost);
    }
    return last;
  }

  void admit(Reaction& reaction, Consumer& consumer, const Whole& whole) {
    consumer.begin_to_take(0, whole.packet);
    whole.packet.flits > header_flits_&& consumer.cost_to_take(0, whole.packet).flit_cost > 0
        ? paced_.push_back(whole)
        : hand_over(reaction, consumer, whole);
  }

  void hand_over(Reaction& reaction, Consumer& consumer, const Whole& whole) {
    links_[whole.link].interface.release(reaction.now(), whole.packet.flits);
    consumer.take(reaction, {whole.packet, whole.zero_load_cycles, 0, whole.link, 0});
  }

  /// Returns the cycle in which a packet can start, which is the present one if one has.
  Cycle start_next(Reaction& reaction, NodeLink& link, std::uint32_t first) {
    Cycle soonest = never;
    for (unsigned step = 1; step <= per_link_; ++step) {
      const unsigned sender = (link.sender + step) % per_link_;
      if (const std::optional<Leaving>& leaving = packets_[first + sender]) {
        if (leaving->start <= reaction.now()) {
          link.interface.inject(reaction, leaving->packet);
          link.sender = sender;
          --link.waiting_packets;
          return reaction.now();
        }
        soonest = std::min(soonest, leaving->start);
      }
    }
    return soonest;
  }

  unsigned per_link_;
  unsigned header_flits_;
  bool choosy_;
  bool own_interfaces_;
  std::vector<NodeLink> links_;
  std::vector<std::optional<Leaving>> packets_;  // By sender, until the tail has left.
  std::vector<std::uint32_t> freed_;
  std::deque<Whole> refused_;
  std::deque<Whole> paced_;
};

namespace {

struct NamedFlitPorts {
  explicit NamedFlitPorts(std::size_t subnetwork)
      : ports{.in = FlitPorts::Channels(subnetwork_module("in", subnetwork).c_str()),
              .out = FlitPorts::Channels(subnetwork_module("out", subnetwork).c_str())} {}

  FlitPorts ports;
};

}  // namespace

auto FlitModules::grouping() const -> std::vector<Grouping> {
  std::vector<Grouping> groups;
  for (NodeId node = 0; node < networks[0]->topology().nodes(); ++node) {
    if (networks[0]->holds(node)) {
      groups.push_back({"node_" + std::to_string(node), {node}});
    }
  }
  return groups;
}

NodeGroup::PortMaker FlitModules::connect(NodeGroup& group) {
  const NodeId node = group.nodes[0];
  const auto sockets = std::make_shared<std::deque<NamedFlitPorts>>();
  for (FlitNetwork* network : networks) {
    Attachment<FlitPorts> attachment{sockets->emplace_back(sockets->size()).ports,
                                     group.component()};
    network->attach(node, attachment);
  }
  return [sockets, node, all = networks, plan = plan_](Setup& setup) {
    std::vector<FlitInterface> interfaces;
    interfaces.reserve(all.size());
    for (std::size_t index = 0; index < all.size(); ++index) {
      interfaces.emplace_back(setup, (*sockets)[index].ports, *all[index]->design(), node);
    }
    return Boxed<NodePort>(std::make_shared<SharedFlitPort>(std::move(interfaces), *plan, node));
  };
}

}  // namespace flitloom::detail
