// The parts of a design's timing that router modules and tiles must agree on.
#pragma once

#include <algorithm>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/hw/virtual_channel/signals.hpp>

namespace flitloom::detail {

// A signal takes the link's latency, one cycle for the receiver's register, and whatever else
// never varies: the switch before a flit, and a router's delay in counting a credit.

/// Of a flit from a node, and of a credit to one.
inline Cycle node_signal_cycles(std::uint32_t link_cycles) { return Cycle{link_cycles} + 1; }

/// From when a flit wins the switch until it is in the next router or node.
inline Cycle hop_flit_cycles(const VcDesign& design, std::uint32_t link_cycles) {
  return Cycle{link_cycles} + design.switch_traversal_cycles +
         (design.steps_per_1000_cycles > 1000 || design.switch_allocation_cycles == 0 ? 0 : 1);
}

/// No signal arrives in the cycle in which it was sent. Only the way to a node may be so short, and
/// a node then takes a packet one cycle after it counts as delivered.
inline Cycle router_flit_cycles(const VcDesign& design, std::uint32_t link_cycles) {
  return std::max<Cycle>(hop_flit_cycles(design, link_cycles), 1);
}

/// Under valid and ready, a free slot moves back by one elastic buffer in each cycle.
inline Cycle router_credit_cycles(const VcDesign& design, std::uint32_t link_cycles) {
  return design.backpressure == Backpressure::ready ? router_flit_cycles(design, link_cycles)
                                                    : Cycle{link_cycles} + 1 + design.credit_cycles;
}

/// From when a router sends a flit until it can know that the flit has left the next buffer.
inline Cycle loop_cycles(const VcDesign& design, std::uint32_t link_cycles) {
  return router_flit_cycles(design, link_cycles) + router_credit_cycles(design, link_cycles);
}

// Under valid and ready, each register between two buffers holds two flits of every channel. Such
// a chain takes and gives flits in the same cycles as a link with so many more credits would.

inline unsigned elastic_flits(const VcDesign& design, Cycle flit_cycles) {
  return design.backpressure == Backpressure::ready ? 2 * static_cast<unsigned>(flit_cycles - 1)
                                                    : 0;
}

/// Of a link from a router.
inline unsigned link_elastic_flits(const VcDesign& design, std::uint32_t link_cycles) {
  return elastic_flits(design, router_flit_cycles(design, link_cycles));
}

/// Of a link of that latency, whether it comes from a router or from a node.
inline unsigned most_elastic_flits(const VcDesign& design, std::uint32_t link_cycles) {
  return std::max(link_elastic_flits(design, link_cycles),
                  elastic_flits(design, node_signal_cycles(link_cycles)));
}

/// Those that a node starts with, for each virtual channel.
inline std::uint16_t node_credits(const VcDesign& design, std::uint32_t link_cycles) {
  return static_cast<std::uint16_t>(design.depth_flits +
                                    elastic_flits(design, node_signal_cycles(link_cycles)));
}

/// The flits of one channel that a link from a router takes for sure before it stops its sender.
inline unsigned sure_flits(const VcDesign& design, std::uint32_t link_cycles) {
  return design.backpressure == Backpressure::on_off
             ? design.depth_flits + 1 - static_cast<unsigned>(loop_cycles(design, link_cycles))
             : design.depth_flits + link_elastic_flits(design, link_cycles);
}

/// Of each buffer that an output leads to.
unsigned link_depth(const VcDesign& design, RouterPort output);

/// The least and the most depth of a design's buffers.
std::pair<unsigned, unsigned> depth_range(const VcDesign& design);

struct LinkRange {
  std::uint32_t shortest_cycles = 1;  ///< Between routers, if it is below 1.
  std::uint32_t longest_cycles = 0;   ///< With the links of the nodes.
};

LinkRange link_range(const Topology& topology);

/// The cycles from a head's arrival until it first bids for the switch.
inline Cycle cycles_before_switch(const VcDesign& design) {
  return design.router_cycles() - design.switch_traversal_cycles -
         (design.switch_allocation_cycles > 0 ? 1 : 0);
}

/// A head's way through one router.
struct Passage {
  unsigned input;
  std::uint64_t outputs;  ///< Those that it may take.
  bool from_node;
  bool to_node;
};

/// The further cycles that it waits once it is routed. In a mesh or a torus, the input whose
/// packets go straight on to an output has its number but for the last bit.
inline unsigned turn_cycles(const VcDesign& design, const Passage& way) {
  const bool turns = way.from_node ? design.node_turns
                     : way.to_node ? design.node_turns && design.straight_to_node != way.input
                                   : way.outputs != bit(way.input ^ 1U);
  return turns ? design.turn_cycles : 0;
}

inline bool has_short_stages(const VcDesign& design) {
  return design.vc_allocation_cycles == 0 || design.switch_allocation_cycles == 0 ||
         design.switch_traversal_cycles == 0;
}

/// What a header leaves out for each router. Under a bypass it counts their cycles itself.
inline Cycle uncounted_router_cycles(const VcDesign& design) {
  return design.bypass == Bypass::none ? design.router_cycles() : 0;
}

/// What a packet that has arrived would have taken in an empty network.
inline Cycle zero_load_cycles(const VcDesign& design, Cycle router_cycles, const Header& header) {
  const Cycle routers = header.packet.hops + 1U;
  const Cycle serialisations =
      design.flow_control == FlowControl::store_and_forward ? routers + 1 : 1;
  return header.link_cycles + 1 + routers * router_cycles +
         serialisations * (header.packet.flits - 1U);
}

/// Whether no stage before the switch takes several cycles, every flit that wins it crosses, and
/// every link takes a flit in each cycle.
inline bool has_simple_stages(const VcDesign& design) {
  return design.routing_cycles <= 1 && design.vc_allocation_cycles == 1 &&
         design.switch_allocation_cycles <= 1 && design.turn_cycles == 0 &&
         design.backpressure != Backpressure::on_off &&
         design.flow_control != FlowControl::bubble && !design.switch_works_in_batches() &&
         design.flow_control != FlowControl::store_and_forward && !design.speculative &&
         !design.hold_switch && design.input_speedup == 1 && design.output_speedup == 1 &&
         !design.shared_buffer && design.output_buffer_flits == 0 && !design.trees &&
         !design.shares && !design.topology->has_slow_links();
}

/// Whether it has simple stages, looks ahead, has no speed-up, and allocates its switch
/// input-first. Such a router routes each packet just before it selects an output; any other routes
/// all packets first. That fixes the order in which a router draws random numbers.
inline bool is_plain(const VcDesign& design) {
  return has_simple_stages(design) && design.routing_cycles == 0 &&
         design.steps_per_1000_cycles == 1000 && design.priority == Priority::none &&
         design.switch_allocator == AllocatorKind::input_first;
}

}  // namespace flitloom::detail
