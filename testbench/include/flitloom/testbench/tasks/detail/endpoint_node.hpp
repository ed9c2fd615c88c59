// A node that is an endpoint: it carries out tasks or makes synthetic requests, and answers others.
#pragma once

#include <flitloom/hw/endpoint/detail/vc_port.hpp>
#include <flitloom/hw/occupancy.hpp>
#include <flitloom/kernel/component.hpp>
#include <flitloom/testbench/detail/traffic_source.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {

/// What all endpoint nodes of a network share.
struct EndpointSetting {
  std::shared_ptr<const EndpointTraffic> traffic;
  Workload workload;
  NodeId nodes;
  std::shared_ptr<const Tally<PacketStatistics>> packets;
  std::shared_ptr<const Tally<DeliveryLog>> deliveries;  ///< It may be null.
  Tally<TransferStatistics> transfers{};
};

/// All of such a node but its port.
class EndpointAgent {
 public:
  EndpointAgent(Setup& setup, const EndpointSetting& setting, const Terminal<EndpointNote>& notes,
                NodeId id);

  /// Whether it has synthetic requests to make, or waits for an answer.
  [[nodiscard]] bool has_open_requests() const { return backlog_ > 0 || answered_ < offered_; }
  /// It counts a request as waiting until the answer is back, wherever it is held up.
  [[nodiscard]] SourceBacklog backlog() const {
    return {static_cast<std::uint32_t>(offered_), 0, offered_ - answered_};
  }
  [[nodiscard]] const OccupancyMeter& queue() const { return queued_; }
  [[nodiscard]] std::uint64_t peak_queue() const { return peak_queued_; }
  /// The packets that it has generated less those that it has received, modulo 2^64.
  [[nodiscard]] std::uint64_t packet_balance() const { return balance_; }
  /// Whether it does nothing more unless something reaches it.
  [[nodiscard]] bool sleeps() const { return sleeps_; }

  Endpoint endpoint;

 protected:
  // A reaction calls these in order, with the port's two steps between them.
  void take_notes(Reaction& reaction);
  void issue(Reaction& reaction);
  Tick report(Reaction& reaction, Cycle port_wake);

  std::vector<EndpointArrival> arrivals_;

 private:
  void count_generation(Reaction& reaction, Cycle cycle, const Packet& packet);
  void count_offer(Reaction& reaction, const Offers& offer, Cycle cycle);
  void order_oldest(Reaction& reaction);
  void record_packets(Reaction& reaction);

  const EndpointSetting* setting_;
  NodeId id_;
  Station<EndpointNote> station_;
  Recorder<PacketStatistics> packets_;
  Recorder<TransferStatistics> transfers_;
  std::optional<Recorder<DeliveryLog>> deliveries_;
  std::uint64_t balance_ = 0;
  bool sleeps_ = false;

  // Of synthetic requests. Those that wait are drawn again when their turn comes.
  RandomStream random_;
  Offers newest_;
  Offers oldest_;
  Cycle next_offer_ = never;
  std::uint64_t backlog_ = 0;
  std::uint64_t offered_ = 0;
  std::uint64_t answered_ = 0;
  OccupancyMeter queued_;
  std::uint64_t peak_queued_ = 0;
};

/// `Port` is a VcEndpointPort or a PlainEndpointPort.
template <class Port>
struct EndpointNodeState : EndpointAgent {
  /// Its queues are too long to copy in every cycle.
  static constexpr bool irreversible = true;

  EndpointNodeState(Setup& setup, const EndpointSetting& setting,
                    const Terminal<EndpointNote>& notes, const typename Port::Ports& ports,
                    const typename Port::Design& design, NodeId id)
      : EndpointAgent(setup, setting, notes, id), port(setup, ports, design, endpoint, id) {}

  Tick react(Reaction& reaction) {
    take_notes(reaction);
    const Cycle wake = port.receive(reaction, endpoint, arrivals_);
    issue(reaction);
    return report(reaction, std::min(wake, port.transmit(reaction, endpoint)));
  }

  Port port;
};

template <class Port>
class EndpointNode final : public Component<EndpointNodeState<Port>> {
 public:
  typename Port::Ports ports;
  decltype(ports.network)& network = ports.network;
  Terminal<EndpointNote> notes{"notes"};

  /// The setting and the design must outlive every simulation.
  EndpointNode(const sc_core::sc_module_name& name, const EndpointSetting& setting,
               const typename Port::Design& design, NodeId id)
      : Component<EndpointNodeState<Port>>(name),
        ports(design),
        setting_(setting),
        design_(design),
        id_(id) {}

 private:
  EndpointNodeState<Port> initial_state(Setup& setup) const override {
    return {setup, setting_, notes, ports, design_, id_};
  }

  const EndpointSetting& setting_;
  const typename Port::Design& design_;
  NodeId id_;
};

}  // namespace flitloom::detail
