// A node that sends the messages of a script through a NetworkInterface, and logs those that
// arrive.
#pragma once

#include <deque>
#include <flitloom/hw/network_interface/network_interface.hpp>
#include <flitloom/kernel/component.hpp>
#include <string>
#include <utility>
#include <vector>

namespace flitloom::test {

using TimedMessage = std::pair<Cycle, NetworkMessage>;

template <class Port>
struct MessageNodeState {
  NetworkInterface<Port> interface;
  std::deque<TimedMessage> script;
  std::vector<TimedMessage> arrived{};
  std::vector<Cycle> accepted{};

  Tick react(Reaction& reaction) {
    const Cycle now = reaction.now();
    while (!script.empty() && script.front().first <= now &&
           interface.queues().can_send(script.front().second.bytes,
                                       script.front().second.traffic_class)) {
      interface.queues().send(script.front().second);
      accepted.push_back(now);
      script.pop_front();
    }
    const Cycle wake = interface.react(
        reaction, [&](const NetworkMessage& message) { arrived.emplace_back(now, message); });
    return script.empty() ? wake : std::min(wake, std::max(script.front().first, now + 1));
  }
};

template <class Network>
class MessageNode final : public Component<MessageNodeState<typename Network::Interface>> {
 public:
  using State = MessageNodeState<typename Network::Interface>;

  typename Network::Interface::Ports network;
  Terminal<NetworkMessage> announcements{"announcements"};
  std::deque<TimedMessage> script;

  MessageNode(const sc_core::sc_module_name& name, Network& routers, NodeId id,
              MessageFormat format)
      : Component<State>(name), routers_(routers), id_(id), format_(std::move(format)) {
    routers.attach(id, *this);
  }

 private:
  State initial_state(Setup& setup) const override {
    const MessageQueues queues(setup, announcements, id_, routers_.topology().nodes(), format_);
    return {{setup, network, *routers_.design(), id_, queues}, script};
  }

  const Network& routers_;
  NodeId id_;
  MessageFormat format_;
};

/// A network with such a node at each end.
template <class Network>
struct MessageBench {
  explicit MessageBench(const typename Network::Interface::Design& design,
                        const MessageFormat& format = {})
      : network("network", design) {
    for (NodeId id = 0; id < network.topology().nodes(); ++id) {
      nodes.emplace_back(("node_" + std::to_string(id)).c_str(), network, id, format)
          .announcements(exchange);
    }
  }

  Network network;
  Exchange<NetworkMessage> exchange;
  std::deque<MessageNode<Network>> nodes;
};

}  // namespace flitloom::test
