#include <algorithm>
#include <flitloom/testbench/detail/traffic_group.hpp>

namespace flitloom::detail {
namespace {

/// One node of a group, as a TrafficSource sees it.
template <class Interfaces>
struct NodeInterface {
  Interfaces& all;
  std::uint32_t node;

  [[nodiscard]] bool can_inject(Cycle /*now*/) const { return all.can_inject(node); }
  void inject(Reaction& /*reaction*/, const Packet& packet) const { all.inject(node, packet); }
};

}  // namespace

NodeAgenda::NodeAgenda(Setup& setup, std::size_t nodes)
    : words_(divide_up(nodes, word_bits)),
      cycles_(setup.array<Cycle>(nodes)),
      wheel_(setup.array<std::uint64_t>(wheel_cycles * words_).data()) {
  for (std::uint32_t node = 0; node < nodes; ++node) {
    move(node, 0);
  }
}

// A bit of a later turn makes the group wake for nothing, so bits are trusted only close by.
Cycle NodeAgenda::next(Cycle now) const {
  constexpr Cycle close_cycles = 16;
  for (Cycle cycle = now + 1; cycle <= now + close_cycles; ++cycle) {
    for (std::uint32_t first = 0; first < cycles_.size(); first += word_bits) {
      if (word(first, cycle) != 0) {
        return cycle;
      }
    }
  }
  return cycles_.empty() ? never : std::ranges::min(cycles_);
}

template <class Interfaces>
TrafficGroupState<Interfaces>::TrafficGroupState(Setup& setup,
                                                 const TrafficGroup<Interfaces>& component)
    : interfaces_(component.parameters.make_interfaces(setup, component)),
      ids_(component.parameters.nodes),
      agenda_(setup, ids_.size() * component.parameters.setting->design->classes()),
      dispatcher_address_(component.parameters.dispatcher_address) {
  const std::string_view own = setup.name();
  const std::string prefix = std::string(own.substr(0, own.rfind('.') + 1)) + "node_";
  const unsigned classes = component.parameters.setting->design->classes();
  sources_.reserve(ids_.size() * classes);
  for (const NodeId id : ids_) {
    for (unsigned own_class = 0; own_class < classes; ++own_class) {
      const std::string suffix = own_class > 0 ? ".class_" + std::to_string(own_class) : "";
      sources_.emplace_back(setup, prefix + std::to_string(id).append(suffix),
                            *component.parameters.setting, id, component.dispatcher != nullptr,
                            own_class);
    }
  }
  if (component.dispatcher) {
    dispatcher_.emplace(setup, *component.dispatcher);
  }
}

template <class Interfaces>
Tick TrafficGroupState<Interfaces>::react(Reaction& reaction) {
  const Cycle now = reaction.now();
  for (const auto& [packet, zero_load_cycles, node, vc] : interfaces_.begin_cycle(reaction)) {
    if (sources_[node].receive(reaction, packet, zero_load_cycles)) {
      agenda_.move(node, now);
    }
    if (dispatcher_ && sources_[node].reports_deliveries()) {
      dispatcher_->send(reaction, dispatcher_address_,
                        {packet.sequence, packet.source, ids_[node]});
    }
  }
  if (dispatcher_) {
    dispatcher_->for_each_received(reaction, [&](Address /*from*/, const ListedPacket& packet) {
      const auto node =
          static_cast<std::uint32_t>(std::ranges::lower_bound(ids_, packet.source) - ids_.begin());
      sources_[node].list(packet);
      agenda_.move(node, now);
    });
  }
  agenda_.for_each_due(now, [&](std::uint32_t node) {
    TrafficSource& source = sources_[node];
    NodeInterface<Interfaces> port{interfaces_, node};
    source.act(reaction, port);
    agenda_.move(
        node, source.has_waiting() && interfaces_.can_inject(node) ? now + 1 : source.next_offer());
  });
  const GroupCycleEnd end = interfaces_.end_cycle(reaction);
  for (const std::uint32_t node : end.freed) {
    if (sources_[node].has_waiting()) {
      agenda_.move(node, now + 1);
    }
  }
  return end.wake == now + 1 ? now + 1 : std::min(end.wake, agenda_.next(now));
}

template <class Interfaces>
TrafficGroup<Interfaces>::TrafficGroup(const sc_core::sc_module_name& name, Parameters own)
    : Component<TrafficGroupState<Interfaces>>(name), parameters(std::move(own)) {
  if (parameters.setting->workload.trace) {
    dispatcher = std::make_unique<Terminal<ListedPacket>>("dispatcher");
  }
}

template <class Interfaces>
TrafficGroupState<Interfaces> TrafficGroup<Interfaces>::initial_state(Setup& setup) const {
  parameters.setting->workload.check();
  return {setup, *this};
}

template class TrafficGroupState<Tile>;
template class TrafficGroupState<VcInterfaceBank>;
template class TrafficGroupState<SubnetworkBank>;
template class TrafficGroup<SubnetworkBank>;
template void sweep_states<TrafficGroupState<SubnetworkBank>>(ReactionContext&, const Sweep&);
template class TrafficGroup<Tile>;
template class TrafficGroup<VcInterfaceBank>;
template void sweep_states<TrafficGroupState<Tile>>(ReactionContext&, const Sweep&);
template void sweep_states<TrafficGroupState<VcInterfaceBank>>(ReactionContext&, const Sweep&);

}  // namespace flitloom::detail
