// The traffic sources of many nodes as one component: those of a tile, or those of one router.
#pragma once

#include <flitloom/hw/virtual_channel/interface.hpp>
#include <flitloom/kernel/component.hpp>
#include <flitloom/testbench/detail/traffic_source.hpp>
#include <flitloom/tiles/detail/subnetwork_bank.hpp>
#include <flitloom/tiles/detail/tile.hpp>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace flitloom::detail {

template <class Interfaces>
class TrafficGroup;

/// When each node next acts: a bit for each node and cycle on a wheel. A node that is due on a
/// later turn of the wheel keeps its bit.
class NodeAgenda {
 public:
  /// All are due in cycle 0.
  NodeAgenda(Setup& setup, std::size_t nodes);

  void move(std::uint32_t node, Cycle cycle) const {
    word(node, cycles_[node]) &= ~bit(node % word_bits);
    word(node, cycle) |= cycle != never ? bit(node % word_bits) : 0;
    cycles_[node] = cycle;
  }

  /// `visit(node)` must move the node.
  template <class Visit>
  void for_each_due(Cycle now, Visit visit) const {
    for (std::uint32_t first = 0; first < cycles_.size(); first += word_bits) {
      for_each_bit(word(first, now), [&](unsigned place) {
        if (cycles_[first + place] == now) {
          visit(first + place);
        }
      });
    }
  }

  /// The first cycle after `now` in which one is due.
  [[nodiscard]] Cycle next(Cycle now) const;

 private:
  static constexpr Cycle wheel_cycles = 256;

  [[nodiscard]] std::uint64_t& word(std::uint32_t node, Cycle cycle) const {
    return wheel_[cycle % wheel_cycles * words_ + node / word_bits];
  }

  std::size_t words_;
  std::span<Cycle> cycles_;
  std::uint64_t* wheel_;
};

template <class Interfaces>
class TrafficGroupState {
 public:
  TrafficGroupState(Setup& setup, const TrafficGroup<Interfaces>& component);

  Tick react(Reaction& reaction);

  [[nodiscard]] const Interfaces& interfaces() const { return interfaces_; }
  [[nodiscard]] std::span<const TrafficSource> sources() const { return sources_; }

 private:
  Interfaces interfaces_;
  std::span<const NodeId> ids_;
  std::vector<TrafficSource> sources_;
  NodeAgenda agenda_;
  std::optional<Station<ListedPacket>> dispatcher_;
  Address dispatcher_address_;
};

/// `Interfaces` is a Tile, a VcInterfaceBank or, as several classes need, a SubnetworkBank.
/// Node N draws the random numbers of a TrafficNode
/// beside this module that is named "node_N".
template <class Interfaces>
class TrafficGroup final : public Component<TrafficGroupState<Interfaces>> {
 public:
  struct Parameters {
    std::vector<NodeId> nodes;  ///< In rising order.
    std::function<Interfaces(Setup&, const TrafficGroup&)> make_interfaces;
    std::shared_ptr<const TrafficSetting<VcInterface>> setting;
    Address dispatcher_address;
  };

  typename Interfaces::Ports network;
  /// Only under a trace. Bind it to the exchange of a TraceDispatcher.
  std::unique_ptr<Terminal<ListedPacket>> dispatcher;
  const Parameters parameters;

  TrafficGroup(const sc_core::sc_module_name& name, Parameters own);

 private:
  TrafficGroupState<Interfaces> initial_state(Setup& setup) const override;
};

extern template class TrafficGroup<Tile>;
extern template class TrafficGroup<VcInterfaceBank>;
extern template class TrafficGroup<SubnetworkBank>;
extern template void sweep_states<TrafficGroupState<SubnetworkBank>>(ReactionContext&,
                                                                     const Sweep&);
extern template void sweep_states<TrafficGroupState<Tile>>(ReactionContext&, const Sweep&);
extern template void sweep_states<TrafficGroupState<VcInterfaceBank>>(ReactionContext&,
                                                                      const Sweep&);

}  // namespace flitloom::detail
