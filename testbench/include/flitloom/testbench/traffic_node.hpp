// A node that generates synthetic traffic and consumes what arrives.
#pragma once

#include <cstdint>
#include <flitloom/hw/cut_through/message_interface.hpp>
#include <flitloom/hw/occupancy.hpp>
#include <flitloom/hw/virtual_channel/interface.hpp>
#include <flitloom/kernel/component.hpp>
#include <flitloom/testbench/delivery_log.hpp>
#include <flitloom/testbench/packet_statistics.hpp>
#include <flitloom/testbench/traffic/offers.hpp>
#include <map>
#include <memory>
#include <vector>

namespace flitloom {

/// What all nodes of a network share.
template <class Interface>
struct TrafficSetting {
  std::shared_ptr<const typename Interface::Design> design;
  Workload workload;
  std::shared_ptr<const Tally<PacketStatistics>> statistics;
  std::shared_ptr<const Tally<PacketLog>> log{};
  std::multimap<NodeId, ListedPacket> first_packets{};  ///< See TraceDispatcher.
  std::shared_ptr<const Tally<detail::DeliveryLog>> deliveries{};
};

/// A packet that the interface cannot take waits in a source queue without limit, replies before
/// the rest. The exception is open-loop traffic into an interface that has a queue of its own,
/// which rejects the packet.
template <class Interface>
class TrafficNodeState {
 public:
  TrafficNodeState(Setup& setup, const typename Interface::Ports& ports,
                   const TrafficSetting<Interface>& setting, NodeId id,
                   const Terminal<ListedPacket>* dispatcher);

  Tick react(Reaction& reaction);

  [[nodiscard]] const Interface& interface() const { return interface_; }
  [[nodiscard]] const OccupancyMeter& source_queue() const { return queued_; }
  [[nodiscard]] std::uint64_t peak_source_queue() const { return peak_queued_; }

 private:
  struct Reply {
    Cycle generated;
    NodeId destination;
    PacketKind kind;
  };

  void consume(Reaction& reaction, const Packet& packet);
  void generate(Reaction& reaction);
  void send_queued(Reaction& reaction);
  void send(Reaction& reaction, const ListedPacket& offer);
  [[nodiscard]] ListedPacket drawn(const Offers& offer, Cycle generated,
                                   RandomStream& random) const;
  void take_listed(Reaction& reaction);
  void send_listed(Reaction& reaction);

  enum class Fate : std::uint8_t { sent, queued, rejected };
  Fate admit(Reaction& reaction, std::uint16_t flits);

  struct Listed {
    Station<ListedPacket> dispatcher;
    std::vector<ListedPacket> due{};
    std::vector<ListedPacket> queue{};
    std::size_t first = 0;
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

  Interface interface_;
  Cycle next_offer_;
  std::uint64_t backlog_ = 0;  // Offers not yet sent; in a batch, the packets left.
  std::size_t first_reply_ = 0;
  std::vector<Reply> replies_;
  std::uint32_t outstanding_ = 0;
  std::uint32_t answered_ = 0;  // In this cycle; they are outstanding until the next.
  std::uint32_t max_outstanding_;
  std::uint32_t sequence_ = 0;
  NodeId id_;
  NodeId nodes_;
  bool rejects_;
  bool traced_;  // These three save a look at the far end of the state.
  bool logs_;
  bool logs_deliveries_;
  const Workload* workload_;
  Recorder<PacketStatistics> statistics_;
  RandomStream random_;
  Offers newest_;
  Offers oldest_;  // Of the backlog.
  Cycle batch_cycle_ = 0;
  OccupancyMeter queued_;
  std::uint64_t peak_queued_ = 0;
  std::optional<Log> log_;
  std::optional<Recorder<detail::DeliveryLog>> deliveries_;
  std::optional<Listed> listed_;
};

template <class Interface>
class TrafficNode final : public Component<TrafficNodeState<Interface>> {
 public:
  typename Interface::Ports network;
  /// Only under a trace. Bind it to the exchange of a TraceDispatcher.
  std::unique_ptr<Terminal<ListedPacket>> dispatcher;

  TrafficNode(const sc_core::sc_module_name& name,
              std::shared_ptr<const TrafficSetting<Interface>> setting, NodeId id);

 private:
  TrafficNodeState<Interface> initial_state(Setup& setup) const override;

  std::shared_ptr<const TrafficSetting<Interface>> setting_;
  NodeId id_;
};

extern template class TrafficNode<MessageInterface>;
extern template class TrafficNode<VcInterface>;

}  // namespace flitloom
