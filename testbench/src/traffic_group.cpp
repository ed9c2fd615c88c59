#include <algorithm>
#include <flitloom/hw/routing/detail/by_flow.hpp>
#include <flitloom/hw/virtual_channel/detail/priority.hpp>
#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>
#include <flitloom/testbench/detail/traffic_group.hpp>
#include <numeric>

namespace flitloom::detail {
namespace {

/// A TrafficSource has one packet under way, on whichever subnetwork.
class TrafficGroup final : public Source {
 public:
  TrafficGroup(Setup& setup, std::span<const NodeId> nodes, const Routers& routers,
               const TrafficSetting<PortSender>& setting, const Terminal<ListedPacket>* dispatcher)
      : ids_(nodes),
        subnetworks_(&setting.design->subnetworks),
        classes_(std::max(static_cast<unsigned>(setting.workload.classes.size()), 1U)),
        count_(static_cast<std::uint32_t>(nodes.size() * classes_)),
        agenda_(setup, count_),
        senders_(setup.array<std::uint32_t>(count_).data()),
        is_staying_(setting.workload.loops_back ? nullptr : setup.array<bool>(count_).data()),
        dispatcher_address_(static_cast<Address>(routers.groups().size())) {
    setting.workload.check();
    std::iota(senders_, senders_ + count_, 0);
    sources_.reserve(count_);
    for (const NodeId id : nodes) {
      for (unsigned own = 0; own < classes_; ++own) {
        sources_.emplace_back(setup, source_name(setup, id, own), setting, id,
                              dispatcher != nullptr, routers.has_injection_queues(), own);
      }
    }
    if (subnetworks_->count > 1 && !nodes.empty()) {  // A tile may have no nodes.
      share_streams(setup, *setting.design->topology, routers);
    }
    if (dispatcher != nullptr) {
      dispatcher_.emplace(setup, *dispatcher);
    }
  }

  [[nodiscard]] std::span<const TrafficSource> sources() const { return sources_; }
  [[nodiscard]] std::size_t staying_packets() const { return stays_.size(); }

  Cycle react(Reaction& reaction, NodePort& port) override {
    const Cycle now = reaction.now();
    port.begin_cycle(reaction, *this);
    if (!stays_.empty()) [[unlikely]] {
      end_stays(reaction);
    }
    if (dispatcher_) {
      dispatcher_->for_each_received(reaction, [&](Address /*from*/, const ListedPacket& packet) {
        const auto index = static_cast<std::uint32_t>(
            std::ranges::lower_bound(ids_, packet.source) - ids_.begin());
        sources_[index].list(packet);
        agenda_.move(index, now);
      });
    }
    agenda_.for_each_due(now, [&](std::uint32_t index) {
      TrafficSource& source = sources_[index];
      Interface interface { *this, port, index };
      source.act(reaction, interface);
      agenda_.move(
          index, source.has_waiting() && interface.can_inject(now) ? now + 1 : source.next_offer());
    });
    const NodePort::CycleEnd end = port.end_cycle(reaction);
    for (const std::uint32_t sender : end.freed) {
      if (const std::uint32_t index = sender < count_ ? sender : sender % count_;
          sources_[index].has_waiting()) {
        agenda_.move(index, now + 1);
      }
    }
    if (count_ > most_cached_sources) {
      agenda_.for_each_due(now + 1, [&](std::uint32_t index) { sources_[index].prefetch_state(); });
    }
    return agenda_.next(now, stays_.empty() ? end.wake : now + 1);
  }

  void take(Reaction& reaction, const Arrival& arrival) override {
    const Packet& packet = arrival.packet;
    const std::uint32_t index = arrival.node * classes_ + class_of(packet, classes_);
    if (packet.kind() == PacketKind::data && packet.destination == ids_[arrival.node]) [[likely]] {
      sources_[0].record_delivery(reaction, packet, arrival.zero_load_cycles);  // It is cached.
    } else if (sources_[index].receive(reaction, packet, arrival.zero_load_cycles)) {
      agenda_.move(index, reaction.now());
    }
    report(reaction, index, packet, ids_[arrival.node]);
  }

 private:
  static constexpr std::uint32_t most_cached_sources = 256;

  /// A packet to its own node that does not enter the network.
  struct Stay {
    Packet packet;
    Cycle end;
    std::uint32_t source;
  };

  /// What one TrafficSource sees of the port.
  struct Interface {
    TrafficGroup& group;
    NodePort& port;
    std::uint32_t source;

    [[nodiscard]] bool can_inject(Cycle now) const {
      return port.can_inject(group.senders_[source], now) &&
             (group.is_staying_ == nullptr || !group.is_staying_[source]);
    }
    void inject(Reaction& reaction, Packet& packet) const {
      if (group.classes_ > 1 || group.subnetworks_->count > 1) {
        group.direct(source, packet);
      }
      if (group.is_staying_ != nullptr && packet.destination == packet.source) [[unlikely]] {
        note_wait(packet, reaction.now());
        group.stays_.push_back({packet, reaction.now() + packet.flits, source});
        group.is_staying_[source] = true;
      } else {
        port.inject(reaction, group.senders_[source], packet);
      }
    }
  };

  void report(Reaction& reaction, std::uint32_t source, const Packet& packet, NodeId node) {
    if (dispatcher_ && sources_[source].reports_deliveries()) {
      dispatcher_->send(reaction, dispatcher_address_, {packet.sequence, packet.source, node});
    }
  }

  void end_stays(Reaction& reaction) {
    const auto ends = [&](const Stay& stay) { return stay.end == reaction.now(); };
    for (const Stay& stay : stays_) {
      if (ends(stay)) {
        sources_[stay.source].take_back(reaction, stay.packet);
        report(reaction, stay.source, stay.packet, stay.packet.source);
        is_staying_[stay.source] = false;
        agenda_.move(stay.source, reaction.now());
      }
    }
    std::erase_if(stays_, ends);
  }

  /// The nodes of a router draw their packets' subnetworks from one stream. Where they are
  /// too many for one group, each further group has a stream of its own.
  void share_streams(const Setup& setup, const Topology& topology, const Routers& routers) {
    const std::uint32_t group = routers.places()[ids_[0]].group;
    const RouterId first = topology.entry(ids_[0]).router;
    const bool is_further = group > 0 && topology.ports(first) > Topology::max_ports &&
                            topology.entry(routers.groups()[group - 1]->nodes[0]).router == first;
    const std::string purpose =
        is_further ? "subnetworks from " + std::to_string(ids_[0]) : "subnetworks";
    std::map<RouterId, std::uint32_t> streams;
    for (const NodeId id : ids_) {
      const RouterId router = topology.entry(id).router;
      const auto [stream, is_new] = streams.try_emplace(router, streams.size());
      if (is_new) {
        randoms_.push_back(setup.random_of(node_name(setup, router, "nodes_"), purpose));
      }
      random_of_.insert(random_of_.end(), classes_, stream->second);
    }
  }

  /// Marks the packet with the source's class, and chooses its subnetwork.
  void direct(std::uint32_t source, Packet& packet) {
    packet.sequence = sequence_in_class(packet.sequence, source % classes_, classes_);
    if (subnetworks_->count > 1 && !subnetworks_->by_class.empty()) [[unlikely]] {
      const Subnetworks::Choice& own = subnetworks_->by_class[source % classes_];
      const auto count = static_cast<unsigned>(own.of_data.size());
      const unsigned subnetwork = packet.kind() != PacketKind::data
                                      ? own.of_messages[packet.kind_bits - 1U]
                                  : own.by_flow || subnetworks_->by_flow
                                      ? own.of_data[pick_by(flow_hash(packet), count)]
                                      : own.of_data[randoms_[random_of_[source]].below(count)];
      senders_[source] = subnetwork * count_ + source;
    } else if (subnetworks_->count > 1) {
      const unsigned subnetwork =
          packet.kind() != PacketKind::data ? subnetworks_->of_messages[packet.kind_bits - 1U]
          : subnetworks_->by_flow           ? pick_by(flow_hash(packet), subnetworks_->count)
                                  : randoms_[random_of_[source]].below(subnetworks_->count);
      senders_[source] = subnetwork * count_ + source;
    }
  }

  std::span<const NodeId> ids_;
  const Subnetworks* subnetworks_;
  unsigned classes_;
  std::uint32_t count_;
  std::vector<TrafficSource> sources_;
  NodeAgenda agenda_;
  std::uint32_t* senders_;  // By source: the one that had its latest packet.
  bool* is_staying_;        // By source. It is null if all packets enter the network.
  std::vector<Stay> stays_;
  std::vector<RandomStream> randoms_;
  std::vector<std::uint32_t> random_of_;  // By source.
  std::optional<Station<ListedPacket>> dispatcher_;
  Address dispatcher_address_;
};

}  // namespace

NodeGroup::SourceMaker connect_traffic(NodeGroup& group, const Routers& routers,
                                       std::shared_ptr<const TrafficSetting<PortSender>> setting,
                                       TraceExchange& exchange) {
  std::shared_ptr<Terminal<ListedPacket>> dispatcher;
  if (setting->workload.trace) {
    dispatcher = std::make_shared<Terminal<ListedPacket>>("dispatcher");
    (*dispatcher)(exchange);
  }
  return [&group, &routers, setting = std::move(setting), dispatcher](Setup& setup) {
    return Boxed<Source>(
        std::make_shared<TrafficGroup>(setup, group.nodes, routers, *setting, dispatcher.get()));
  };
}

std::span<const TrafficSource> traffic_sources(const Source& source) {
  return static_cast<const TrafficGroup&>(source).sources();
}

std::size_t staying_packets(const Source& source) {
  return static_cast<const TrafficGroup&>(source).staying_packets();
}

}  // namespace flitloom::detail
