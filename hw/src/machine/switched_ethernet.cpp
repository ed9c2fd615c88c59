// Workstations on full-duplex cables to one store-and-forward switch, whose queues have no limit.
#include "machine/switched_ethernet.hpp"

#include <cmath>
#include <deque>
#include <flitloom/hw/machine/detail/ethernet_stack.hpp>

#include "machine/node_adapter.hpp"

namespace flitloom::detail {
namespace {

struct CablePorts {
  Inputs<Frame802> in{"in"};
  Outputs<Frame802> out{"out"};
};

/// The sending end of a cable. A frame arrives with its last bit.
struct Transmitter {
  Tick free_from = 0;

  /// Returns the delay until the frame has left.
  Tick send(Tick now, const Frame802& frame, double bit_ticks) {
    const Tick start = std::max(free_from, now);
    free_from =
        start + static_cast<Tick>(std::ceil((frame.wire_bits() + Frame802::gap_bits) * bit_ticks));
    return start + static_cast<Tick>(std::ceil(frame.wire_bits() * bit_ticks)) - now;
  }
};

struct SwitchState {
  Inlet<Frame802> in;
  Outlet<Frame802> out;
  std::span<Transmitter> ports;
  double bit_ticks;

  Tick react(Reaction& reaction) const {
    reaction.for_each_received(in, [&](unsigned /*port*/, const Frame802& frame) {
      const NodeId to = frame.message.to;
      reaction.send_on(out, to, frame, ports[to].send(reaction.now(), frame, bit_ticks));
    });
    return never;
  }
};

class Switch final : public Component<SwitchState> {
 public:
  CablePorts ports;

  Switch(const sc_core::sc_module_name& name, double bit_ticks)
      : Component(name), bit_ticks_(bit_ticks) {}

 private:
  SwitchState initial_state(Setup& setup) const override {
    return {setup.inlet(ports.in), setup.outlet(ports.out),
            setup.array<Transmitter>(static_cast<std::size_t>(ports.out.size())), bit_ticks_};
  }

  double bit_ticks_;
};

class SwitchedEthernet final : public Machine {
 public:
  explicit SwitchedEthernet(const EthernetDesign& design)
      : Machine(design.mbps > 100 ? 1 : 10, design.costs),
        tcp_(design.tcp),
        bit_ticks_(1000 / design.mbps / tick_ns()) {
    auto& hub = make_permanent<Switch>("switch", bit_ticks_);
    hub.place({design.nodes / 2, 0, 0});
    const Tick latency_ticks = std::max<Tick>(ticks(cable_ns(design.cable_m / 2)), 1);
    for (NodeId id = 0; id < design.nodes; ++id) {
      auto& adapter = NodeAdapter<State, CablePorts, SwitchedEthernet>::make(*this, id);
      adapter.network.out(cables_.emplace_back(latency_ticks));
      hub.ports.in(cables_.back());
      hub.ports.out(cables_.emplace_back(latency_ticks));
      adapter.network.in(cables_.back());
      add_node(adapter, {id, 0, 0});
    }
  }

 private:
  class State {
   public:
    State(Setup& setup, const NodeSide& side, const CablePorts& ports,
          const SwitchedEthernet& machine)
        : side_(side),
          in_(setup.inlet(ports.in)),
          out_(setup.outlet(ports.out)),
          stack_(machine.tcp_),
          bit_ticks_(machine.bit_ticks_) {}

    Tick react(Reaction& reaction) {
      for (const Frame802& frame : reaction.received(in_)) {
        if (const auto message = stack_.receive(frame)) {
          reaction.send(side_.notices, {*message});
        }
      }
      for (const Envelope& message : reaction.received(side_.outgoing)) {
        stack_.send(message);
      }
      if (stack_.has_frame() && port_.free_from <= reaction.now()) {
        const Frame802 frame = stack_.take_frame();
        reaction.send(out_, frame, port_.send(reaction.now(), frame, bit_ticks_));
        reaction.record(side_.counts, MachineCounts{1});
      }
      return stack_.has_frame() ? port_.free_from : never;
    }

   private:
    NodeSide side_;
    Inlet<Frame802> in_;
    Outlet<Frame802> out_;
    EthernetStack stack_;
    double bit_ticks_;
    Transmitter port_;
  };

  bool tcp_;
  double bit_ticks_;
  std::deque<Link<Frame802>> cables_;
};

}  // namespace

std::unique_ptr<Machine> make_switched_ethernet(const EthernetDesign& design) {
  return std::make_unique<SwitchedEthernet>(design);
}

}  // namespace flitloom::detail
