// An endpoint's side of one or several networks of virtual-channel routers.
#pragma once

#include <flitloom/hw/endpoint/detail/endpoint.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/hw/virtual_channel/detail/answers.hpp>
#include <flitloom/hw/virtual_channel/signals.hpp>
#include <flitloom/kernel/setup.hpp>

namespace flitloom::detail {

/// A packet whose last flit an endpoint has taken.
struct EndpointArrival {
  Packet packet;
  Cycle zero_load_cycles;
};

/// Part of a node's state. Each subnetwork carries a flit a cycle from the node, for which the
/// lanes take turns. Flits that the endpoint cannot take yet keep their credits.
///
/// A reaction calls receive(), Endpoint::issue() and transmit(), and wakes as those two say.
class VcEndpointPort {
 public:
  using Design = VcDesign;

  /// With a lane for each subnetwork.
  struct Ports {
    explicit Ports(const VcDesign& design)
        : answers(design.reserves_trees() ? std::make_unique<AnswerPorts>() : nullptr) {}

    VcPorts network;
    std::unique_ptr<AnswerPorts> answers;
  };

  /// The subnetworks have routers of the one design, which must outlive the simulation.
  VcEndpointPort(Setup& setup, const Ports& ports, const VcDesign& design, const Endpoint& endpoint,
                 NodeId node);

  Cycle receive(Reaction& reaction, Endpoint& endpoint, std::vector<EndpointArrival>& arrivals);
  Cycle transmit(Reaction& reaction, Endpoint& endpoint);

  /// Whether flits wait because the endpoint's queue is full.
  [[nodiscard]] bool holds_back(const Endpoint& endpoint) const;

  /// The last cycle in which it sent or took a flit.
  [[nodiscard]] Cycle last_move() const { return last_move_; }

 private:
  enum class Stage : std::uint8_t { idle, probing, awaiting, cancelling, sending };

  struct Sender {
    Endpoint::Outgoing outgoing{};
    Stage stage = Stage::idle;
    std::uint8_t vc = 0;
    bool has_vc = false;
    std::uint16_t sent_flits = 0;
    unsigned refusals = 0;
    Cycle retry_cycle = 0;
  };

  struct Receiver {
    std::vector<Header> headers;
    std::uint16_t held_flits = 0;
    std::uint16_t taken_flits = 0;  ///< Of the first packet.
    Throttle::Cost flit_cost = 0;
  };

  struct Subnetwork {
    std::uint64_t held_vcs = 0;
    std::uint64_t filled_vcs = 0;
    unsigned next_lane = 0;
    unsigned next_receiver = 0;
    std::uint8_t last_vc = 0;
  };

  void hear_answers(Reaction& reaction, const EndpointPlan& plan);
  /// Each of these returns the cycle in which to try again, which is `now` if it has moved a flit.
  Cycle take_flit(Reaction& reaction, Endpoint& endpoint, unsigned channel,
                  std::vector<EndpointArrival>& arrivals);
  Cycle send_flit(Reaction& reaction, Endpoint& endpoint, unsigned subnetwork, unsigned lane);
  bool take_vc(unsigned subnetwork, Sender& sender, Cycle now);

  Inlet<Pulse> flit_in_;
  Inlet<Pulse> credit_in_;
  Inlet<Header> header_in_;
  Outlet<Pulse> flit_out_;
  Outlet<Pulse> credit_out_;
  Outlet<Header> header_out_;
  std::optional<Inlet<Answer>> heard_;
  const VcDesign* design_;
  std::uint32_t link_cycles_;
  unsigned lanes_per_subnetwork_;
  std::uint32_t probes_ = 0;
  Cycle last_move_ = 0;
  RandomStream random_;
  std::vector<Subnetwork> subnetworks_;
  std::vector<std::uint16_t> credits_;  // By subnetwork and virtual channel, as is the next.
  std::vector<Receiver> receivers_;
  std::vector<Sender> senders_;  // By lane.
};

}  // namespace flitloom::detail
