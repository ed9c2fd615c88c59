// Endpoints as the source of a group of nodes. They carry out tasks, or make the requests of agents
// or synthetic ones, and answer others.
#pragma once

#include <flitloom/hw/endpoint/detail/endpoint.hpp>
#include <flitloom/hw/occupancy.hpp>
#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/testbench/detail/traffic_source.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {

/// What all endpoints of a network share.
struct EndpointSetting {
  std::shared_ptr<const EndpointTraffic> traffic;
  Workload workload;
  const Routers& routers;
  std::shared_ptr<const Tally<PacketStatistics>> packets;
  // These two may be null.
  std::shared_ptr<const Tally<PacketLog>> log;
  std::shared_ptr<const Tally<DeliveryLog>> deliveries;
  Tally<TransferStatistics> transfers{};
};

/// What endpoints ask of their ports.
PortPlan port_plan_of(const EndpointTraffic& traffic);

class EndpointGroup final : public Source {
 public:
  /// The synthetic requests of one class at one node. Those that wait are drawn again when their
  /// turn comes.
  struct Requester {
    RandomStream random;
    Offers newest;
    Offers oldest;
    Cycle next_offer = never;
    std::uint64_t backlog = 0;
    std::uint64_t offered = 0;
    std::uint64_t answered = 0;
    OccupancyMeter queued{};
    std::uint64_t peak_queued = 0;
  };

  /// If the traffic needs notes, `notes` is bound to an exchange of all groups and then any
  /// dispatcher. Otherwise it is null. The setting must outlive the simulation.
  EndpointGroup(Setup& setup, const NodeGroup& group, const EndpointSetting& setting,
                const Terminal<EndpointNote>* notes);

  Cycle react(Reaction& reaction, NodePort& port) override;

  void take(Reaction& reaction, const Arrival& arrival) override;
  [[nodiscard]] bool admits(std::uint32_t node, const Packet& packet) const override {
    return nodes_[node].endpoint.admits(packet);
  }
  [[nodiscard]] IntakeCost cost_to_take(std::uint32_t node, const Packet& packet) const override {
    return nodes_[node].endpoint.cost_to_take(packet);
  }
  [[nodiscard]] std::uint32_t lateness(std::uint32_t node, const Packet& packet) const override {
    return nodes_[node].endpoint.lateness(packet);
  }
  void begin_to_take(std::uint32_t node, const Packet& packet) override {
    nodes_[node].endpoint.begin_to_take(packet);
  }

  [[nodiscard]] const Endpoint& endpoint(std::uint32_t node) const { return nodes_[node].endpoint; }
  /// For each node and class, node by node. Empty with tasks or agents.
  [[nodiscard]] std::span<const Requester> requesters() const { return requesters_; }
  /// Node by node.
  [[nodiscard]] std::span<const AgentState> agents() const { return agents_; }
  /// Adds, by agent, the requests that have no answer before `now` and so are late.
  void count_overdue(Cycle now, std::span<std::uint64_t> counts) const;
  /// The packets that it has generated less those that it has received, modulo 2^64.
  [[nodiscard]] std::uint64_t packet_balance() const { return balance_; }
  /// Whether some endpoint will do more even if nothing reaches it.
  [[nodiscard]] bool waits_for_time() const;

 private:
  struct Node {
    Endpoint endpoint;
    unsigned next_lane = 0;  ///< At a port that is not detailed.
    std::uint32_t first_agent = 0;
    std::uint32_t agents = 0;
    std::uint32_t controller = 0;  ///< Counted from 1.
    bool waits_for_time = false;
  };

  void add_agents(Setup& setup);
  void hear(const EndpointNote& note, Cycle now);
  void act(Reaction& reaction, NodePort& port, std::uint32_t node);
  /// Returns the cycle in which the node's controller next acts.
  Cycle run_memory(Reaction& reaction, std::uint32_t node);
  // These two return the cycle of the node's next request.
  Cycle run_agents(Cycle now, std::uint32_t node);
  Cycle make_requests(Reaction& reaction, std::uint32_t node);
  void count_generation(Reaction& reaction, Cycle cycle, unsigned flits, std::uint32_t node,
                        unsigned traffic_class);
  void count_offer(Reaction& reaction, std::uint32_t node, unsigned traffic_class,
                   const Offers& offer, Cycle cycle);
  void order_oldest(Reaction& reaction, std::uint32_t node, unsigned traffic_class);
  void inject(Reaction& reaction, NodePort& port, std::uint32_t node);
  void send(Reaction& reaction, NodePort& port, std::uint32_t node, unsigned lane,
            std::uint32_t sender);
  void report(Reaction& reaction, std::uint32_t node);

  const EndpointSetting* setting_;
  const NodeGroup* group_;
  unsigned classes_;
  unsigned link_lanes_;  // Of one subnetwork.
  std::vector<Node> nodes_;
  std::vector<Requester> requesters_;
  std::vector<AgentState> agents_;
  std::vector<Controller> controllers_;
  NodeAgenda agenda_;
  std::optional<Station<EndpointNote>> station_;
  Recorder<PacketStatistics> packets_;
  Recorder<TransferStatistics> transfers_;
  std::optional<Recorder<PacketLog>> log_;
  std::optional<Recorder<DeliveryLog>> deliveries_;
  std::uint64_t balance_ = 0;
};

}  // namespace flitloom::detail
