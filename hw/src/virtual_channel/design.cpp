#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/allocator/detail/switch_bids.hpp>
#include <flitloom/hw/composite/detail/amended.hpp>
#include <flitloom/hw/routing/detail/bubble.hpp>
#include <flitloom/hw/virtual_channel/detail/bypass.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/kernel/errors.hpp>

namespace flitloom {
namespace {

void require(bool holds, const std::string& what) {
  if (!holds) {
    throw ModelError(what);
  }
}

void require_within(const char* name, unsigned value, unsigned least, unsigned most) {
  require(value >= least && value <= most,
          fmt::format("{} must be {} to {}, not {}", name, least, most, value));
}

void check_shared_buffer(const VcDesign& design, const SharedBuffer& buffer) {
  require_within("private_flits", buffer.private_flits, 1, VcDesign::max_depth_flits);
  require(buffer.flits >= design.vcs * buffer.private_flits &&
              design.depth_flits <= buffer.flits - (design.vcs - 1) * buffer.private_flits,
          "a shared buffer must hold depth_flits beside the other channels' private flits");
  require(design.flow_control == FlowControl::wormhole, "a shared buffer needs wormhole");
}

/// Reading a configuration refuses all this too, and names the keys.
void check_flow_control(const VcDesign& design) {
  require(design.flow_control != FlowControl::bubble ||
              (detail::keeps_bubbles(*design.routing) && !design.wait_for_tail_credit &&
               design.depth_flits >= design.credits_to_enter(design.longest_packet_flits)),
          "bubble flow control needs its own routing, no wait for the tail's credit, and room for "
          "the bubble");
  if (!detail::has_short_stages(design) && design.turn_cycles == 0 &&
      design.backpressure == Backpressure::credits) {
    return;
  }
  require(design.backpressure == Backpressure::credits ||
              (!design.allocates_by_credits() && !design.shared_buffer),
          "only credits tell a sender how many slots are free");
  require(design.steps_per_1000_cycles == 1000 ||
              (!detail::has_short_stages(design) && design.turn_cycles == 0),
          "an internal speed-up needs stages of at least one cycle, and no turn_cycles");
  require(!design.speculative ||
              std::min(design.vc_allocation_cycles, design.switch_allocation_cycles) > 0,
          "speculation needs allocations of at least one cycle");
  const detail::LinkRange links = detail::link_range(*design.topology);
  require(detail::hop_flit_cycles(design, links.shortest_cycles) > 0,
          "the switch and a link must take at least one cycle together");
  require(design.backpressure != Backpressure::on_off ||
              design.depth_flits >= detail::loop_cycles(design, links.longest_cycles),
          "an on/off buffer needs a slot for each cycle of its link's loop");
  require(design.elastic_flits >= detail::most_elastic_flits(design, links.longest_cycles) &&
              design.most_flits() <= VcDesign::max_depth_flits,
          "elastic_flits must cover the longest link, within the limit of a buffer");
}

}  // namespace

detail::LinkRange detail::link_range(const Topology& topology) {
  LinkRange range;
  for (RouterId router = 0; router < topology.routers(); ++router) {
    for (unsigned port = 0, ports = topology.ports(router); port < ports; ++port) {
      if (const Channel link = topology.channel({router, port}); link.to != Channel::To::nothing) {
        range = {std::min(range.shortest_cycles,
                          link.to == Channel::To::router ? link.latency_cycles : 1),
                 std::max(range.longest_cycles, link.latency_cycles)};
      }
    }
  }
  return range;
}

unsigned detail::link_depth(const VcDesign& design, RouterPort output) {
  return design.has_link_depths ? link_depth(*design.topology, output, design.depth_flits)
                                : design.depth_flits;
}

std::pair<unsigned, unsigned> detail::depth_range(const VcDesign& design) {
  std::pair range(design.depth_flits, design.depth_flits);
  for (RouterId router = 0; design.has_link_depths && router < design.topology->routers();
       ++router) {
    for (unsigned port = 0; port < design.topology->ports(router); ++port) {
      const unsigned flits = link_depth(design, {router, port});
      range = {std::min(range.first, flits), std::max(range.second, flits)};
    }
  }
  return range;
}

// A stage of one cycle takes one internal step. A longer one ends with its last cycle's first step.
Cycle VcDesign::router_cycles() const {
  const std::size_t steps_per_cycle = detail::divide_up(steps_per_1000_cycles, 1000);
  std::size_t step = 0;
  const auto pass = [&](unsigned cycles) {
    step = (cycles > 1 ? (step / steps_per_cycle + cycles - 1) * steps_per_cycle : step) + 1;
  };
  for (const unsigned cycles :
       {routing_cycles, !speculative || vc_allocation_cycles > 1 ? vc_allocation_cycles : 0,
        switch_allocation_cycles}) {
    if (cycles > 0) {
      pass(cycles);
    }
  }
  return step / steps_per_cycle + switch_traversal_cycles;
}

void VcDesign::check() const {
  constexpr unsigned max_cycles = 1000;
  require(topology && routing, "a design needs a topology and a routing algorithm");
  require_within("vcs", vcs, 1, max_vcs);
  require_within("depth_flits", depth_flits, 1, max_depth_flits);
  require_within("shortest_packet_flits", shortest_packet_flits, 1, 65535);
  require_within("routing_cycles", routing_cycles, 0, max_cycles);
  require_within("vc_allocation_cycles", vc_allocation_cycles, 0, max_cycles);
  require_within("switch_allocation_cycles", switch_allocation_cycles, 0, max_cycles);
  require_within("switch_traversal_cycles", switch_traversal_cycles, 0, max_cycles);
  require_within("vc_allocator_iterations", vc_allocator_iterations, 1, 64);
  require_within("switch_allocator_iterations", switch_allocator_iterations, 1, 64);
  require_within("input_speedup", input_speedup, 1, max_speedup);
  require_within("output_speedup", output_speedup, 1, max_speedup);
  require_within("steps_per_1000_cycles", steps_per_1000_cycles, 1000, 1000 * max_speedup);
  for (const VcRange range : vcs_by_kind) {
    require(range.first + range.count <= vcs, "a kind of packet has channels that do not exist");
    require((range.count > 0 ? range.count : vcs) >= routing->least_vcs(),
            fmt::format("the routing needs {} virtual channels for each kind of packet",
                        routing->least_vcs()));
  }
  require_within("the number of classes", classes(), 1, max_classes);
  if (shared_buffer) {
    check_shared_buffer(*this, *shared_buffer);
  }
  require_within("turn_cycles", turn_cycles, 0, max_cycles);
  require(vc_arbiter == ArbiterKind::round_robin || vc_allocator == AllocatorKind::input_first,
          "only an input-first allocator can pass the turn among the bidders");
  check_flow_control(*this);
  unsigned ports = 0;
  for (RouterId router = 0; router < topology->routers(); ++router) {
    ports = std::max(ports, topology->ports(router));
  }
  require(ports <= Topology::max_wide_ports,
          fmt::format("{} ports are past a router's limit of {}", ports, Topology::max_wide_ports));
  require(ports * vcs <= Allocator::max_wide_size,
          fmt::format("{} ports of {} virtual channels are past a router's limit of {} channels",
                      ports, vcs, Allocator::max_wide_size));
  require(
      ports <= Topology::max_ports || dynamic_cast<const FixedRouting*>(routing.get()) != nullptr,
      fmt::format("a router of more than {} ports needs routing with one path for each packet",
                  Topology::max_ports));
  if (selector) {
    require_within("signal_cycles", signal_cycles, 1, max_cycles);
    require(vcs * most_flits() <= 65535, "this selection counts at most 65,535 flits in a port");
  }
  detail::check_bypass(*this);
  static_assert(Topology::max_wide_ports * max_speedup <= detail::BidOrder::most_ports);
}

}  // namespace flitloom
