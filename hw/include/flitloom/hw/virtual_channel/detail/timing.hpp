// The parts of a design's timing that router modules and tiles must agree on.
#pragma once

#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/hw/virtual_channel/signals.hpp>

namespace flitloom::detail {

// A signal takes the link's latency, one cycle for the receiver's register, and whatever else
// never varies: the switch before a flit, and a router's delay in counting a credit.

/// Of a flit from a node, and of a credit to one.
inline Cycle node_signal_cycles(std::uint32_t link_cycles) { return Cycle{link_cycles} + 1; }

inline Cycle router_flit_cycles(const VcDesign& design, std::uint32_t link_cycles) {
  return Cycle{link_cycles} + design.switch_traversal_cycles +
         (design.steps_per_1000_cycles > 1000 ? 0 : 1);
}

inline Cycle router_credit_cycles(const VcDesign& design, std::uint32_t link_cycles) {
  return Cycle{link_cycles} + 1 + design.credit_cycles;
}

/// What a packet that has arrived would have taken in an empty network.
inline Cycle zero_load_cycles(const VcDesign& design, Cycle pipeline_cycles, const Header& header) {
  const Cycle routers = header.packet.hops + 1U;
  const Cycle serialisations =
      design.flow_control == FlowControl::store_and_forward ? routers + 1 : 1;
  return header.link_cycles + (routers + 1) + routers * pipeline_cycles +
         serialisations * (header.packet.flits - 1U);
}

/// Whether no stage before the switch takes several cycles, every flit that wins it crosses, and
/// every link takes a flit in each cycle.
inline bool has_simple_stages(const VcDesign& design) {
  return design.routing_cycles <= 1 && design.vc_allocation_cycles == 1 &&
         design.switch_allocation_cycles == 1 && !design.switch_works_in_batches() &&
         design.flow_control != FlowControl::store_and_forward && !design.speculative &&
         !design.hold_switch && design.input_speedup == 1 && design.output_speedup == 1 &&
         !design.shared_buffer && design.output_buffer_flits == 0 && !design.trees &&
         !design.topology->has_slow_links();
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
