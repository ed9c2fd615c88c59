// A node that starts transfers and answers those of others. It deals in whole packets, and a port
// moves their flits.
#pragma once

#include <flitloom/hw/detail/prefetch.hpp>
#include <flitloom/hw/endpoint/detail/controller.hpp>
#include <flitloom/hw/network_interface/detail/messages.hpp>
#include <flitloom/hw/port/detail/port.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <optional>
#include <vector>

namespace flitloom::detail {

/// For a packet on a tree, the kind that it would have on its own.
PacketKind plain_kind(const Packet& packet);

/// What an endpoint has been asked to do so far, for the diagnosis.
struct EndpointUse {
  enum Count : std::uint8_t {
    task_packets,  ///< Those that it has sent for anything but agents.
    // As an initiator.
    transfers,
    reads,  ///< Those of them that fetch data.
    startups,
    new_peers,
    sent_bytes,
    fetched_bytes,
    regulated_cycles,  ///< What its transfers have cost its regulators.
    round_trip_cycles,
    // As a target.
    answers,
    taken_bytes,
    asked_bytes,  ///< By reads.
    read_bytes,   ///< Those of them that it has sent.
    send_cycles,  ///< Of the sends that have reached it, from their starts.
    // Of its controller, as in Controller::Use.
    bus_read_cycles,
    bus_write_cycles,
    turn_cycles,
    miss_cycles,
    turns,
    row_hits,
    row_misses,
    counts
  };

  std::array<std::uint64_t, counts> of{};
};

/// Part of a node's state. Packets leave by lanes, which do not wait for each other: for each
/// subnetwork and class, one for requests, one for read data and one for acknowledgements.
class Endpoint {
 public:
  enum Lane : std::uint8_t { requests, read_data, acknowledgements, lanes_of_a_class };

  /// What has happened since the owner last cleared these.
  struct Events {
    struct Completion {
      Order order;          ///< Its bytes are those of this transfer.
      Cycle begun;          ///< When the initiator took it up.
      std::uint32_t peers;  ///< Those that got its bytes.
    };

    std::vector<std::uint32_t> begun_orders;
    std::vector<std::pair<NodeId, Manifest>> manifests;  ///< To be sent within a cycle.
    std::vector<Completion> completions;                 ///< A send completes at its target.
    std::vector<Order> arrivals;  ///< Transfers of multicasts, if the plan asks for them.
    std::vector<Order> accesses;  ///< For its controller, which then calls answer() with each.
  };

  /// A packet, and how the port must send it.
  struct Outgoing {
    Packet packet;
    Sending sending;
    std::span<const NodeId> receivers;  ///< They are valid until the endpoint next changes.
    bool counts;                        ///< The parts of a sum count as one packet.
  };

  /// The plan must outlive it.
  Endpoint(const EndpointPlan& plan, NodeId id);

  // For the owner.

  void order(const Order& order);
  void expect(const Manifest& manifest);
  /// The controller moves the data of one of Events::accesses from `start` until `end`.
  void answer(const Order& access, Cycle start, Cycle end, Cycle now);
  [[nodiscard]] bool has_waiting_orders(unsigned traffic_class) const {
    return class_orders_[traffic_class] > 0;
  }

  /// Takes up what orders it can. Call it after the cycle's arrivals.
  void issue(Cycle now);

  /// The next cycle in which it has something new for the port, unless the port acts before then.
  [[nodiscard]] Cycle next_wake(Cycle now) const;

  void prefetch_lanes() const {
    for (const LaneState& lane : lanes_) {
      prefetch(&lane);
    }
  }

  /// Visits the orders that wait, and the transfers that wait for an answer.
  template <class Visit>
  void for_each_open(Visit visit) const {
    for (const LaneState& lane : lanes_) {
      for (const Waiting& waiting : lane.orders) {
        visit(waiting.order);
      }
    }
    outstanding_.for_each([&](const Manifest& manifest) { visit(manifest.order); });
  }

  /// Until then, a task's transfer waits for nothing but its own costs.
  [[nodiscard]] Cycle task_busy_until() const { return task_busy_until_; }

  /// For the node that has the controller.
  void note_bus_use(const Controller::Use& use);
  [[nodiscard]] const EndpointUse& use() const { return use_; }
  /// Those of all packets that it has given to the port of that subnetwork.
  [[nodiscard]] std::uint64_t sent_flits(unsigned subnetwork) const;

  Events events;

  // For the port.

  [[nodiscard]] unsigned lanes() const { return static_cast<unsigned>(lanes_.size()); }

  [[nodiscard]] bool has_packet(unsigned lane, Cycle now) const {
    return lanes_[lane].ready <= now;
  }
  /// Cuts it. The port calls sent() before it asks again.
  Outgoing next_packet(unsigned lane, Cycle now);
  void sent(unsigned lane);

  /// Whether the port may begin to take a packet.
  [[nodiscard]] bool admits(const Packet& packet) const;
  /// The port takes the head of a packet that it may take.
  void begin_to_take(const Packet& packet);
  [[nodiscard]] IntakeCost cost_to_take(const Packet& packet) const;
  [[nodiscard]] std::uint32_t lateness(const Packet& packet) const;
  /// True if that was the last packet of a request or of an answer.
  bool arrive(const Packet& packet, Cycle now);

 private:
  struct Waiting {
    Order order;  ///< Its bytes are those not yet taken up.
    std::uint64_t number;
    bool begun = false;

    /// The standard's heap has its largest on top.
    bool operator<(const Waiting& other) const {
      return std::pair(order.rank, number) > std::pair(other.order.rank, other.number);
    }
  };

  /// The request of one transfer, or its answer.
  struct Stream {
    Manifest manifest;
    Cycle ready;
    Throttle::Cost flit_cost;
    std::uint32_t tree_vertex;
    std::uint32_t packets = 0;      ///< Those cut so far.
    std::uint64_t later_bytes = 0;  ///< Of a strand's order, which waits again after this transfer.
  };

  struct alignas(cache_line_bytes) LaneState {
    std::vector<Waiting> orders;  ///< A heap.
    Outbox streams;
    Cycle ready = never;  ///< That of the first stream, or of any if strands take turns.
    std::uint64_t queued_flits = 0;
  };

  struct Request {
    Manifest manifest;
    std::uint32_t unbegun_flits;  ///< Counted only if the queue is limited.
  };

  /// What a node has once, or once for each subnetwork.
  struct Interface {
    Cycle issuer_free = 0;
    std::uint32_t open = 0;  ///< The orders that wait, and the requests not yet sent.
    std::uint32_t outstanding = 0;
    std::uint32_t unanswered = 0;  ///< Counted only if the queue is limited.
    bool idle = true;
    std::optional<std::pair<bool, std::uint32_t>>
        last_peer{};  ///< Whether it is a group, and which.
  };

  [[nodiscard]] Interface& interface_of(const Order& order) {
    return further_.empty() || order.subnetwork == 0 ? interface_ : further_[order.subnetwork - 1];
  }
  [[nodiscard]] const Interface& interface_of(const Order& order) const {
    return const_cast<Endpoint*>(this)->interface_of(order);
  }
  [[nodiscard]] LaneState& lane_of(unsigned subnetwork, const Order& order, Lane lane) {
    return lanes_[(subnetwork * plan_->classes + order.traffic_class) * lanes_of_a_class + lane];
  }
  [[nodiscard]] std::uint32_t data_flits(const Order& order) const;
  /// Of its request or of one answer, with the headers.
  [[nodiscard]] std::uint32_t flits(const Order& order, bool asks) const;
  void await_turn(const Waiting& waiting);
  void enqueue(LaneState& lane, const Stream& stream, bool asks);
  [[nodiscard]] Throttle::Cost flit_cost(double bytes_per_cycle, const Order& order) const;
  /// The cycle from which the lane's first order may start, unless it needs more than time.
  [[nodiscard]] Cycle start_cycle(const LaneState& lane) const;
  [[nodiscard]] bool may_take_up(const LaneState& lane) const;
  [[nodiscard]] bool goes_before(const Waiting& one, const Waiting& other) const;
  void take_up(LaneState& lane, Cycle now);
  /// Follows the last packet of one of a strand's transfers.
  void end_strand_transfer(LaneState& lane, const Stream& stream);
  /// What a packet of a request belongs to.
  [[nodiscard]] const Order& order_of(const Packet& packet) const;
  bool take_request(const Packet& packet, Cycle now);
  bool take_answer(const Packet& packet, Cycle now);

  const EndpointPlan* plan_;
  const EndpointDesign* design_;
  NodeId id_;
  std::vector<LaneState> lanes_;
  MessagePool<Stream> streams_;
  Interface interface_;
  std::vector<Interface> further_;  // Those of the other subnetworks, if they have their own.

  // As an initiator.
  std::uint64_t given_orders_ = 0;
  std::uint64_t waiting_orders_ = 0;
  std::array<std::uint32_t, VcDesign::max_classes> class_orders_{};  // Those that wait, by class.
  std::uint32_t transfers_ = 0;
  std::uint32_t next_address_;  // A task's transfers have none, and so follow each other.
  std::uint32_t reductions_ = 0;
  Joiner<Manifest> outstanding_;

  // As a target.
  Joiner<Request> expected_;

  EndpointUse use_;
  Cycle task_busy_until_ = 0;

  // By class, if the plan has shares or regulators.
  std::vector<Shares::Debt> start_debts_;
  std::vector<Shares::Debt> queue_debts_;
  std::vector<Throttle> regulators_;
};

}  // namespace flitloom::detail
