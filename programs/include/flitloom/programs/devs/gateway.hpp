// A node of a network of routers, for DEVS models whose values are packets.
#pragma once

#include <flitloom/hw/network_interface/network_interface.hpp>
#include <flitloom/hw/network_interface/source_queue.hpp>
#include <flitloom/kernel/component.hpp>

namespace flitloom::devs {
namespace detail {

template <class Interface>
struct GatewayState {
  NetworkInterface<Interface, SourceQueue> interface;
  Inlet<Packet> from_models;
  Outlet<Packet> to_models;
  NodeId node;

  Tick react(Reaction& reaction) {
    reaction.for_each_received(from_models, [&](unsigned /*lane*/, Packet packet) {
      packet.source = node;
      interface.queues().send(packet);
    });
    return interface.react(reaction, [&](const Packet& packet) {
      for (unsigned lane = 0; lane < to_models.lanes(); ++lane) {
        reaction.send_on(to_models, lane, packet);
      }
    });
  }
};

}  // namespace detail

/// It attaches itself to the network. Give its two ports to System::bind.
template <class Network>
class Gateway final : public Component<detail::GatewayState<typename Network::Interface>> {
 public:
  using State = detail::GatewayState<typename Network::Interface>;

  typename Network::Interface::Ports network;
  Inputs<Packet> from_models{"from_models"};
  Outputs<Packet> to_models{"to_models"};

  Gateway(const sc_core::sc_module_name& name, Network& routers, NodeId node)
      : Component<State>(name), routers_(routers), node_(node) {
    routers.attach(node, *this);
  }

 private:
  State initial_state(Setup& setup) const override {
    return {{setup, network, *routers_.design(), node_, {}},
            setup.inlet(from_models),
            setup.outlet(to_models),
            node_};
  }

  const Network& routers_;
  NodeId node_;
};

}  // namespace flitloom::devs
