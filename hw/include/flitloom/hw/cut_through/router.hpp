// The cut-through router of Miguel Alonso's thesis, section 5.3.
#pragma once

#include <array>
#include <cstdint>
#include <flitloom/hw/allocator/round_robin_arbiter.hpp>
#include <flitloom/hw/cut_through/design.hpp>
#include <flitloom/hw/cut_through/input_port.hpp>
#include <flitloom/hw/cut_through/output_port.hpp>
#include <flitloom/hw/cut_through/transit_queue.hpp>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace flitloom {

class CutThroughRouterState {
 public:
  static constexpr unsigned max_ports = Topology::max_ports;
  static constexpr std::size_t hot_bytes = 7 * detail::cache_line_bytes;  // With five exits.

  /// One output with all that decides on it, in one cache line.
  struct alignas(detail::cache_line_bytes) Exit {
    /// Without buffers unless the output leads to a router. The next fields fill its padding.
    [[no_unique_address]] TransitQueueState queue;
    RoundRobinArbiter arbiter;
    Channel::To to = Channel::To::nothing;
    bool keeps_bubble = false;
    std::uint8_t ring_input = 0;
    OutputPortState port;
    std::uint64_t requests = 0;  ///< The inputs that wait for it.

    /// The inputs that may take a buffer when so many are free.
    [[nodiscard]] std::uint64_t admitted(unsigned free_buffers) const {
      if (free_buffers >= 2) [[likely]] {
        return ~std::uint64_t{0};
      }
      return free_buffers == 0 ? 0 : keeps_bubble ? detail::bit(ring_input) : ~std::uint64_t{0};
    }
  };

  Tick react(Reaction& reaction);

  /// The lookahead of section 5.4.1: no header follows another before that one's tail has passed.
  [[nodiscard]] Tick promise(Tick quiet_until, unsigned output) const;

  [[nodiscard]] std::span<const InputPortState> inputs() const { return {inputs_, ports()}; }
  [[nodiscard]] std::span<const Exit> exits() const { return {exits_, ports()}; }

  /// How many packets in the transit queues are, at the start of a cycle, also still in their
  /// sender's queue, because they were granted in the cycle before.
  [[nodiscard]] unsigned packets_still_upstream(Cycle now) const {
    return last_reaction_ + 1 == now ? last_enqueued_ : 0;
  }

 private:
  friend class CutThroughRouter;

  CutThroughRouterState(Setup& setup, const class CutThroughRouter& router);

  [[nodiscard]] std::size_t ports() const { return step_in_.lanes(); }

  /// The STEPs of this cycle that have no grant yet. Their packets are still in the mailbox.
  struct Arrivals {
    std::uint64_t inputs = 0;
    std::array<const Packet*, max_ports> packets;
  };

  /// What only the slower way through the router needs.
  struct Rarely {
    const CutThroughDesign* design = nullptr;
    std::optional<Recorder<detail::HopLog>> hops{};
  };

  void log_hop(Reaction& reaction, unsigned input, const Exit& exit, Packet packet) const;
  void request(Cycle now, Arrivals& arrivals, unsigned input, const Packet& packet);
  unsigned route_and_hold(Cycle now, unsigned input, Packet packet);
  Cycle arbitrate(Reaction& reaction, Arrivals& arrivals, unsigned output);
  Packet grant(Reaction& reaction, Arrivals& arrivals, Exit& exit, std::uint64_t candidates);
  void raise_step(Reaction& reaction, unsigned output, const Packet& packet);

  Inlet<Packet> step_in_;
  Outlet<Permission> permission_out_;
  Outlet<Packet> step_out_;
  Inlet<Permission> permission_in_;
  Exit* exits_;
  const FixedRouting* fixed_routing_;  // Null unless the routing is of that quicker kind.
  RouterId id_;
  unsigned last_enqueued_ = 0;
  std::uint64_t contested_ = 0;  // The outputs with requests.
  std::uint64_t holding_ = 0;    // The input ports that hold a STEP.
  Cycle last_reaction_ = 0;
  InputPortState* inputs_ = nullptr;
  const Rarely* rarely_ = nullptr;
  RandomStream random_;
  // Of the latest grant. Keeping this for every input would take another cache line.
  Cycle granted_until_ = 0;
  unsigned granted_input_ = 0;
};

// Instantiated beside react(), which is then inlined into it.
extern template void detail::sweep_states<CutThroughRouterState>(ReactionContext&, const Sweep&);

class CutThroughRouter final : public Component<CutThroughRouterState> {
 public:
  enum class Parts : std::uint8_t { built, unbuilt };

  // Each has one lane for each port of the router, on a link of latency 1 or an unconnected one.
  // An output that leads to a node announces packets on step_out and needs no PERMISSION.
  Inputs<Packet> step_in{"step_in"};
  Outputs<Permission> permission_out{"permission_out"};
  Outputs<Packet> step_out{"step_out"};
  Inputs<Permission> permission_in{"permission_in"};

  /// The parts are the child modules input_port_*, transit_queue_* and output_port_*. Leaving them
  /// unbuilt changes no result and saves ten times the router's own elaboration.
  CutThroughRouter(const sc_core::sc_module_name& name,
                   std::shared_ptr<const CutThroughDesign> design, RouterId id,
                   Parts parts = Parts::built);

 private:
  friend class CutThroughRouterState;

  struct PortParts {
    std::unique_ptr<InputPort> input;
    std::unique_ptr<TransitQueue> queue;
    std::unique_ptr<OutputPort> output;
  };

  CutThroughRouterState initial_state(Setup& setup) const override;

  std::shared_ptr<const CutThroughDesign> design_;
  RouterId id_;
  std::vector<PortParts> parts_;
};

}  // namespace flitloom
