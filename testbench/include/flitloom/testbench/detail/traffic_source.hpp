// What a node generates, queues and records, whichever interface carries its packets.
#pragma once

#include <cstdint>
#include <flitloom/hw/detail/prefetch.hpp>
#include <flitloom/hw/detail/stray.hpp>
#include <flitloom/hw/occupancy.hpp>
#include <flitloom/hw/routing/detail/graph_routing.hpp>
#include <flitloom/kernel/setup.hpp>
#include <flitloom/testbench/traffic/offers.hpp>
#include <flitloom/testbench/traffic/setting.hpp>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace flitloom::detail {

/// What has become of the packets that one source has generated.
struct SourceBacklog {
  std::uint32_t offered;  ///< Modulo 2^32, as are those rejected.
  std::uint32_t rejected;
  std::uint64_t waiting;
};

/// The queues of a NetworkInterface under synthetic traffic or a trace. It keeps no waiting packet,
/// but draws it again when it can leave, so that a saturated run needs no more memory.
///
/// In each cycle it gets receive() and list() for all that arrives, and then act().
class TrafficSource {
 public:
  /// It draws the random numbers of a component of that name. If `traced`, its packets come from
  /// list().
  template <class Interface>
  TrafficSource(Setup& setup, std::string_view name, const TrafficSetting<Interface>& setting,
                NodeId id, bool traced, bool interface_has_queue, unsigned traffic_class = 0)
      : TrafficSource(setup, name, setting.workload.of_class(traffic_class), *setting.statistics,
                      setting.log.get(), setting.deliveries.get(), id,
                      setting.design->topology->nodes(), traced, interface_has_queue) {
    class_ = static_cast<std::uint8_t>(traffic_class);
    checks_arrivals_ = setting.checks_arrivals;
    for (auto [packet, end] = setting.first_packets.equal_range(id); traced_ && packet != end;
         ++packet) {
      list(packet->second);
    }
  }

  /// A packet has arrived. True if it is one that act() must hear of in this cycle.
  bool receive(Reaction& reaction, const Packet& packet, Cycle zero_load_cycles) {
    if (packet.destination != id_ && checks_arrivals_) [[unlikely]] {
      refuse_stray(packet, id_);
    }
    record_delivery(reaction, packet, zero_load_cycles);
    if (packet.kind() != PacketKind::data) [[unlikely]] {
      consume(reaction, packet);
    }
    return packet.kind() != PacketKind::data;
  }

  /// All that receive() does for data that has come to the right node. Any source of the same
  /// component can do it.
  void record_delivery(Reaction& reaction, const Packet& packet, Cycle zero_load_cycles) {
    record(reaction, {packet, reaction.now() - (delivers_early_ ? 1 : 0), zero_load_cycles});
  }

  /// As receive(), for a packet of its own that stayed, and whose tail passed in the last cycle.
  void take_back(Reaction& reaction, const Packet& packet) {
    record(reaction, {packet, reaction.now() - 1, packet.flits - 1U});
    if (packet.kind() != PacketKind::data) {
      consume(reaction, packet);
    }
  }

  /// Fetches what act() reads.
  void prefetch_state() const {
    prefetch(&next_offer_);
    prefetch(&id_);
    prefetch(&newest_);
    prefetch(&oldest_);
  }

  /// The same as the queues of a NetworkInterface.
  template <class Deliver>
  void receive(Reaction& reaction, const Packet& packet, Cycle zero_load_cycles, Deliver& deliver) {
    receive(reaction, packet, zero_load_cycles);
    deliver(packet);
  }

  /// A trace's packet is due.
  void list(const ListedPacket& packet) { listed_->due.push_back(packet); }

  /// Generates what is due, and injects what the interface takes.
  template <class Interface>
  void act(Reaction& reaction, Interface& interface) {
    const Cycle now = reaction.now();
    Packet packet;
    const auto inject_if = [&](bool made) {
      if (made) {
        interface.inject(reaction, packet);
      }
    };
    if (traced_) [[unlikely]] {
      note_listed(reaction);
    }
    if ((backlog_ > 0 || has_replies()) && interface.can_inject(now)) {
      inject_if(take_queued(reaction, packet));
    }
    if (traced_) [[unlikely]] {
      while (listed_->starts_burst) {
        inject_if(start_burst(reaction, interface.can_inject(now), packet));
      }
      for (const ListedPacket& offer : listed_->due) {
        inject_if(admit_listed(reaction, interface.can_inject(now), offer, packet));
      }
      listed_->due.clear();
    }
    while (next_offer_ == now) {
      inject_if(generate(reaction, interface.can_inject(now), packet));
    }
    if (answered_ > 0) [[unlikely]] {
      batch_cycle_ = may_request() ? batch_cycle_ : now + 1;
      outstanding_ -= std::exchange(answered_, 0);
    }
  }

  /// If so, it must act in the next cycle in which the interface can take a packet.
  [[nodiscard]] bool has_waiting() const { return has_backlog() || has_replies(); }

  /// It must act in that cycle too.
  [[nodiscard]] Cycle next_offer() const { return next_offer_; }

  [[nodiscard]] bool is_traced() const { return traced_; }

  /// Whether the dispatcher of a trace must hear of each delivery.
  [[nodiscard]] bool reports_deliveries() const {
    return traced_ && workload_->trace->has_dependencies;
  }

  [[nodiscard]] const OccupancyMeter& queue() const { return queued_; }
  [[nodiscard]] std::uint64_t peak_queue() const { return peak_queued_; }
  [[nodiscard]] SourceBacklog backlog() const {
    return {static_cast<std::uint32_t>(sequence_ + rejected_ + queued_.level()), rejected_,
            queued_.level()};
  }

 private:
  TrafficSource(Setup& setup, std::string_view name, const Workload& workload,
                const Tally<PacketStatistics>& statistics, const Tally<PacketLog>* log,
                const Tally<DeliveryLog>* deliveries, NodeId id, NodeId nodes, bool traced,
                bool interface_has_queue);

  struct Reply {
    Cycle generated;
    NodeId destination;
    PacketKind kind;
  };

  enum class Fate : std::uint8_t { sent, queued, rejected };

  void record(Reaction& reaction, const Delivery& delivery) {
    if (loses_packets_ && GraphRouting::is_caught(delivery.packet)) [[unlikely]] {
      reaction.record(statistics_, Loss{delivery.packet, delivery.cycle});
      return;
    }
    reaction.record(statistics_, delivery);
    if (logs_deliveries_) [[unlikely]] {
      reaction.record(*deliveries_, delivery);
    }
  }

  void consume(Reaction& reaction, const Packet& packet);
  Fate admit(Reaction& reaction, bool can_inject, std::uint16_t flits);
  [[nodiscard]] ListedPacket drawn(const Offers& offer, Cycle generated,
                                   RandomStream& random) const;

  // These fill in the packet to inject, and say whether there is one.
  void number(const ListedPacket& offer, Packet& packet);
  bool generate(Reaction& reaction, bool can_inject, Packet& packet);
  bool take_queued(Reaction& reaction, Packet& packet);
  void take_reply(Cycle now, Packet& packet);
  void take_listed(Reaction& reaction, Packet& packet);
  bool admit_listed(Reaction& reaction, bool can_inject, const ListedPacket& offer, Packet& packet);

  bool start_burst(Reaction& reaction, bool can_inject, Packet& packet);

  void expect_burst(const Burst& burst);
  void note_listed(Reaction& reaction);

  struct Listed {
    std::vector<ListedPacket> due{};
    std::vector<ListedPacket> queue{};
    std::size_t first = 0;
    const Burst* burst = nullptr;     ///< It stands for the queue.
    std::uint64_t burst_packets = 0;  ///< Those that have left.
    bool starts_burst = false;
  };

  /// Destinations are drawn when a packet is sent, so the log draws them earlier from a copy.
  struct Log {
    Recorder<PacketLog> packets;
    RandomStream destinations;
    RandomStream of_rejected;
  };

  void count_queued(Cycle now) {
    queued_.add(now);
    peak_queued_ = std::max(peak_queued_, queued_.level());
  }
  [[nodiscard]] bool has_replies() const { return first_reply_ < replies_.size(); }
  [[nodiscard]] bool may_request() const { return outstanding_ < max_outstanding_; }
  [[nodiscard]] bool has_backlog() const { return backlog_ > 0 && may_request(); }

  Cycle next_offer_;
  std::uint64_t backlog_ = 0;  // Offers not yet sent; in a batch, the packets left.
  std::size_t first_reply_ = 0;
  std::vector<Reply> replies_;
  std::uint32_t outstanding_ = 0;
  std::uint32_t answered_ = 0;  // In this cycle; they are outstanding until the next.
  std::uint32_t max_outstanding_;
  std::uint32_t sequence_ = 0;
  std::uint32_t rejected_ = 0;
  NodeId id_;
  NodeId nodes_;
  std::uint8_t class_ = 0;
  bool checks_arrivals_ = true;
  bool rejects_;
  bool traced_;  // These three save a look at the far end of the state.
  bool logs_;
  bool logs_deliveries_;
  bool delivers_early_;
  bool loses_packets_;
  const Workload* workload_;
  Recorder<PacketStatistics> statistics_;
  RandomStream random_;
  Offers newest_;
  Offers oldest_;  // Of the backlog.
  Cycle batch_cycle_ = 0;
  OccupancyMeter queued_;
  std::uint64_t peak_queued_ = 0;
  std::optional<Log> log_;
  std::optional<Recorder<DeliveryLog>> deliveries_;
  std::optional<Listed> listed_;
};

}  // namespace flitloom::detail
