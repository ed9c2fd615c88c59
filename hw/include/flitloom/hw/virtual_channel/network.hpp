// Virtual-channel routers wired into a topology, with a place for a component at each node.
#pragma once

#include <algorithm>
#include <cstdint>
#include <flitloom/hw/activity.hpp>
#include <flitloom/hw/virtual_channel/detail/answers.hpp>
#include <flitloom/hw/virtual_channel/interface.hpp>
#include <flitloom/hw/virtual_channel/parts.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <functional>
#include <memory>
#include <systemc>
#include <vector>

namespace flitloom {

namespace detail {
class AnyVcRouter;
class BufferView;
class VcRouterState;
}  // namespace detail

/// The totals of this rank's routers at the start of a cycle.
struct VcCensus {
  std::uint64_t flit_hops = 0;
  std::uint64_t held_packets = 0;
  std::uint64_t header_balance = 0;  ///< With the nodes' own, the headers that are on links.
  std::uint64_t buffers = 0;         ///< The virtual channels of all inputs that are in use.
  std::uint64_t buffered_flit_cycles = 0;
  unsigned peak_flits = 0;          ///< In any one of them.
  std::uint64_t bypassed_hops = 0;  ///< Those of `flit_hops` that began in no buffer.

  /// Adds another network's.
  void merge(const VcCensus& other) {
    flit_hops += other.flit_hops;
    bypassed_hops += other.bypassed_hops;
    held_packets += other.held_packets;
    header_balance += other.header_balance;
    buffers += other.buffers;
    buffered_flit_cycles += other.buffered_flit_cycles;
    peak_flits = std::max(peak_flits, other.peak_flits);
  }
};

/// A virtual channel of a router's input.
struct InputChannel {
  RouterPort port;
  unsigned vc = 0;
};

/// The routers and links are permanent (see make_permanent), so any size is quick to leave behind.
class VcNetwork final : public sc_core::sc_module {
 public:
  using Interface = VcInterface;

  /// Throws ModelError for a design that cannot work. With several ranks, each builds only its
  /// own routers; see SimulationOptions::built_by_rank.
  VcNetwork(const sc_core::sc_module_name& name, const VcDesign& design, const Ranks& ranks = {});

  /// Whether a node belongs on this rank.
  [[nodiscard]] bool holds(NodeId node) const {
    return routers_[topology().entry(node).router] != nullptr;
  }

  /// Binds a node's ports and keeps it on its router's thread. Every node needs this once.
  template <class Node>
  void attach(NodeId node, Node& component) {
    bind(node, component.network);
    if (const auto position = topology().position(topology().entry(node).router)) {
      component.place(*position);
    }
  }

  /// No public interface. Every node needs this too if the design reserves trees.
  void attach_answers(NodeId node, detail::AnswerPorts& ports);

  [[nodiscard]] const Topology& topology() const { return *design_->topology; }
  [[nodiscard]] const std::shared_ptr<const VcDesign>& design() const { return design_; }

  /// Null for those of other ranks.
  [[nodiscard]] std::span<detail::AnyVcRouter* const> routers() { return routers_; }

  /// These throw ModelError unless the router is on this rank, has that port, and shows its parts.
  [[nodiscard]] const VcInputPort& input_port(RouterPort port) const;
  [[nodiscard]] const VcOutputPort& output_port(RouterPort port) const;

  [[nodiscard]] VcCensus census(const Simulation& simulation) const;
  [[nodiscard]] Activity activity(const Simulation& simulation) const;

  /// A cycle of channels that can never move again, each waiting for the next. Empty if there is
  /// none. This is a proof, not a time-out, and finds a stuck part while the rest still moves.
  [[nodiscard]] std::vector<InputChannel> find_deadlock(const Simulation& simulation) const;

  /// No public interface.
  void view_buffers(const Simulation& simulation,
                    const std::function<void(const detail::BufferView&)>& visit) const;

 private:
  struct Links;
  struct AnswerLinks;

  void bind(NodeId node, VcPorts& ports);
  [[nodiscard]] const detail::AnyVcRouter& router_with(RouterPort port) const;
  /// Whether this rank has its state.
  [[nodiscard]] bool shows(const Simulation& simulation, RouterId router) const;
  [[nodiscard]] const detail::VcRouterState& state(const Simulation& simulation,
                                                   RouterId router) const;

  std::shared_ptr<const VcDesign> design_;
  Links* links_;
  AnswerLinks* answer_links_ = nullptr;
  std::vector<detail::AnyVcRouter*> routers_;
};

}  // namespace flitloom
