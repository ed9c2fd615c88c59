#include <algorithm>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/testbench/described/detail/network.hpp>
#include <flitloom/testbench/traffic_node.hpp>
#include <utility>

namespace flitloom {

template <class Interface>
TrafficNodeState<Interface>::TrafficNodeState(Setup& setup, const typename Interface::Ports& ports,
                                              const TrafficSetting<Interface>& setting, NodeId id,
                                              const Terminal<ListedPacket>* dispatcher)
    : interface_(setup, ports, *setting.design, id,
                 {setup, setup.name(), setting, id, dispatcher != nullptr, Interface::has_queue}),
      id_(id),
      nodes_(setting.design->topology->nodes()) {
  if (dispatcher != nullptr) {
    dispatcher_.emplace(setup, *dispatcher);
  }
}

template <class Interface>
Tick TrafficNodeState<Interface>::react(Reaction& reaction) {
  detail::TrafficSource& source = interface_.queues();
  if (source.is_traced()) [[unlikely]] {
    dispatcher_->for_each_received(
        reaction, [&](Address /*from*/, const ListedPacket& packet) { source.list(packet); });
  }
  return interface_.react(reaction, [&](const Packet& packet) {
    if (source.reports_deliveries()) [[unlikely]] {
      dispatcher_->send(reaction, nodes_, {packet.sequence, packet.source, id_});
    }
  });
}

template <class Interface>
TrafficNode<Interface>::TrafficNode(const sc_core::sc_module_name& name,
                                    std::shared_ptr<const TrafficSetting<Interface>> setting,
                                    NodeId id)
    : Component<TrafficNodeState<Interface>>(name), setting_(std::move(setting)), id_(id) {
  if (setting_->workload.trace) {
    dispatcher = std::make_unique<Terminal<ListedPacket>>("dispatcher");
  }
}

template <class Interface>
TrafficNodeState<Interface> TrafficNode<Interface>::initial_state(Setup& setup) const {
  if (!setting_->design || !setting_->statistics) {
    throw ModelError("a traffic node needs the network's design and a tally");
  }
  setting_->workload.check();
  return {setup, network, *setting_, id_, dispatcher.get()};
}

template class TrafficNode<MessageInterface>;
template class TrafficNode<VcInterface>;
template class TrafficNode<FlitInterface>;
template class TrafficNode<detail::DescribedPort>;

}  // namespace flitloom
