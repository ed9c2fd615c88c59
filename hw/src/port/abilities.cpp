#include <algorithm>
#include <flitloom/hw/port/detail/abilities.hpp>
#include <flitloom/hw/routing/detail/kept_vc.hpp>

namespace flitloom::detail {
namespace {

// A tile has a list of what is due for each cycle of its longest delay, and a copy of the switch's
// decisions for each cycle that the switch takes. The table's names give these limits too.
constexpr std::uint32_t most_link_cycles = 2000;
constexpr unsigned most_queued_flits = 4096;
constexpr unsigned most_switch_cycles = 16;

constexpr Support no = Support::no;
constexpr Support yes = Support::yes;
constexpr Support moot = Support::moot;

// The columns: tiles, virtual-channel modules, cut-through, own routers, RTL, described RTL,
// deflection, generated RTL.
using Columns = std::array<Support, network_kinds>;
constexpr Columns on_tiles(Support generated) {
  return {yes, yes, moot, moot, no, moot, moot, generated};
}
constexpr Columns on_modules(Support generated) {
  return {no, yes, moot, moot, no, moot, moot, generated};
}
constexpr Columns anywhere = {moot, moot, moot, moot, moot, moot, moot, moot};
constexpr Columns not_generated = {moot, yes, moot, moot, moot, moot, moot, no};

constexpr std::array table = {
    Ability{Feature::endpoints,
            "endpoints, agents or tasks",
            "[endpoint], [agent.NAME], traffic.targets, traffic.tasks, traffic.chakra",
            {yes, yes, yes, yes, yes, yes, yes, yes}},
    Ability{Feature::endpoint_limits,
            "endpoints with a bandwidth or a limited queue",
            "endpoint.bytes_per_cycle, endpoint.read_bytes_per_cycle, endpoint.queue",
            {yes, yes, no, no, no, no, yes, yes}},
    Ability{Feature::trees,
            "multicast or reduction",
            "traffic.tasks",
            {yes, yes, no, no, no, no, no, no}},
    Ability{Feature::classes,
            "several classes of traffic",
            "[class.NAME]",
            {yes, yes, no, no, yes, no, yes, yes}},
    Ability{Feature::guarantees,
            "classes with channels, a subnetwork, a weight, a regulator or an order of their own",
            "class.NAME.vcs, class.NAME.subnetwork, class.NAME.weight, "
            "class.NAME.max_bytes_per_cycle, class.NAME.in_order",
            {yes, yes, no, no, no, no, no, yes}},
    Ability{Feature::messages,
            "the messages of a host, of TLM sockets or of a program",
            "program.file",
            {yes, yes, yes, yes, no, no, yes, moot}},
    Ability{
        Feature::parted_messages,
        "the messages of a host, of TLM sockets or of a program in several classes or subnetworks",
        "[class.NAME], network.subnetworks",
        {yes, yes, no, no, no, no, no, moot}},
    Ability{Feature::subnetworks,
            "several subnetworks",
            "network.subnetworks",
            {yes, yes, no, no, yes, no, yes, yes}},
    Ability{Feature::unequal_subnetworks,
            "subnetworks that differ",
            "[subnetwork.N]",
            {yes, yes, no, no, no, no, no, yes}},
    Ability{Feature::long_links,
            "links of more than one cycle",
            "network.link_cycles, network.node_link_cycles, link.NAME.cycles",
            {yes, yes, no, yes, yes, yes, yes, yes}},
    Ability{Feature::slow_links,
            "links that carry less than a flit in a cycle",
            "link.NAME.bytes, link.NAME.clock_ratio",
            {yes, yes, no, no, no, no, no, no}},
    Ability{Feature::link_depths,
            "links with buffers of their own depth",
            "link.NAME.vc_depth",
            {yes, yes, no, no, no, no, no, yes}},
    Ability{Feature::very_long_links,
            "links of more than 2000 cycles",
            "network.link_cycles, network.node_link_cycles, link.NAME.cycles",
            {no, yes, no, yes, yes, yes, yes, no}},
    Ability{Feature::instant_links,
            "links of 0 cycles",
            "network.link_cycles, network.node_link_cycles, link.NAME.cycles",
            {yes, yes, no, no, no, yes, yes, yes}},
    Ability{Feature::wide_routers,
            "routers of more than 64 ports",
            "network.radix",
            {no, yes, no, no, no, no, no, no}},
    Ability{Feature::signals,
            "the signals that waveforms and monitors need",
            "wave.file, monitor.nodes",
            {no, yes, yes, no, yes, yes, no, moot}},
    Ability{Feature::rtl,
            "routers that run as RTL",
            "rtl.nodes, [verilog.NAME]",
            {no, yes, yes, no, yes, yes, no, moot}},
    Ability{Feature::hop_log,
            "the split of latency",
            "statistics.split",
            {yes, yes, yes, no, yes, no, yes, moot}},
    Ability{Feature::priorities, "priority by class or by age", "router.priority", on_tiles(yes)},
    Ability{Feature::weights, "classes with weights", "class.NAME.weight", on_tiles(no)},
    Ability{Feature::speculation, "speculation", "router.speculative", on_tiles(yes)},
    Ability{Feature::slow_speculation, "speculation with allocation of several cycles",
            "router.speculative, router.vc_allocation_cycles, router.switch_allocation_cycles",
            on_modules(yes)},
    Ability{Feature::slow_listed_switch,
            "switch allocation of several cycles that goes by age or weight, fills shared buffers, "
            "or uses wavefront or an iterated select",
            "router.switch_allocation_cycles, router.priority, router.switch_allocator",
            on_modules(yes)},
    Ability{Feature::port_speedup, "an input or output speed-up",
            "router.input_speedup, router.output_speedup", on_tiles(yes)},
    Ability{Feature::deep_output_queues, "an output speed-up with more than 4096 flits in a port",
            "router.output_speedup, router.vcs, router.vc_depth", on_modules(no)},
    Ability{Feature::internal_speedup, "an internal speed-up", "router.internal_speedup",
            on_modules(no)},
    Ability{Feature::held_switch, "a held switch", "router.hold_switch", on_modules(yes)},
    Ability{Feature::shared_buffer, "shared buffers", "router.buffer_policy", on_tiles(yes)},
    Ability{Feature::intricate_shared_buffer,
            "shared buffers with a quota, speculation or an output speed-up",
            "router.buffer_policy, router.speculative, router.output_speedup", on_modules(yes)},
    Ability{Feature::output_buffer, "limited output buffers", "router.output_buffer_flits",
            on_modules(no)},
    Ability{Feature::other_allocators, "VC allocation by wavefront or an iterated select",
            "router.vc_allocator", on_modules(yes)},
    Ability{Feature::unpipelined, "long stages that are not pipelined", "router.pipelined",
            on_modules(no)},
    Ability{Feature::store_and_forward, "store-and-forward", "router.flow_control",
            on_modules(yes)},
    Ability{Feature::slow_switch, "switch allocation of more than 16 cycles",
            "router.switch_allocation_cycles", on_modules(yes)},
    Ability{Feature::short_stages, "allocation or switch traversal in 0 cycles",
            "router.vc_allocation_cycles, router.switch_allocation_cycles, "
            "router.switch_traversal_cycles",
            on_tiles(yes)},
    Ability{Feature::turns, "further cycles for a turn", "router.turn_cycles", on_tiles(yes)},
    Ability{Feature::other_backpressure, "back-pressure by on/off or by valid and ready",
            "router.backpressure", on_tiles(yes)},
    Ability{Feature::bubbles, "bubble flow control", "router.flow_control", on_tiles(yes)},
    Ability{Feature::lookahead_bypass, "look-ahead bypass", "router.bypass", on_modules(no)},
    Ability{Feature::smart_bypass, "SMART", "router.bypass, router.bypass_hops", on_modules(no)},
    Ability{Feature::other_arbiters, "turns that pass among the bidders", "router.vc_arbiter",
            on_tiles(no)},
    Ability{Feature::kept_vcs, "packets that keep their virtual channel", "router.keeps_vc",
            on_tiles(yes)},
    Ability{Feature::flow_selection,
            "selection by flow",
            "router.selection",
            {yes, yes, yes, no, no, no, no, yes}},
    Ability{Feature::selector,
            "a selection that signals or keeps state",
            "router.selection",
            {yes, yes, no, no, no, no, no, no}},
    Ability{Feature::timed_failures,
            "links that fail during the run",
            "[failure.NAME]",
            {yes, yes, yes, no, no, no, no, no}},
    Ability{Feature::output_speedup, "an output speed-up", "router.output_speedup", not_generated},
    Ability{Feature::iterated_select, "an iterated select",
            "router.vc_allocator, router.switch_allocator", not_generated},
    Ability{Feature::wavefront_by_age, "a wavefront that goes by age", "router.priority",
            not_generated},
    Ability{Feature::shallow_elastic,
            "elastic links before buffers of one flit, or of two with a held switch",
            "router.vc_depth, router.backpressure", not_generated},
    Ability{Feature::regulators, "classes with a regulator", "class.NAME.max_bytes_per_cycle",
            not_generated},
    Ability{Feature::unsteady_routing, "routing by the load or through a random router",
            "router.routing", not_generated},
    Ability{Feature::multicycle_switch, "a switch that takes several cycles for a flit",
            "router.switch_allocation_cycles, router.pipelined", anywhere},
    Ability{Feature::instant_allocation, "an allocation of 0 cycles",
            "router.vc_allocation_cycles, router.switch_allocation_cycles", anywhere},
    Ability{Feature::tail_credits, "channels that wait for the tail's credit",
            "router.wait_for_tail_credit", anywhere},
    Ability{Feature::other_stages, "routing or allocation of other than the default cycles",
            "router.routing_cycles, router.vc_allocation_cycles, router.switch_allocation_cycles",
            anywhere},
    Ability{Feature::other_traversal, "a switch traversal of other than one cycle",
            "router.switch_traversal_cycles", anywhere},
    Ability{Feature::other_router_links, "links between routers of other than one cycle",
            "network.link_cycles", anywhere},
    Ability{Feature::off_grid, "a topology other than a plain mesh or two-way torus",
            "network.topology, network.directions, network.dies, "
            "network.failed_links, [link.NAME]",
            anywhere},
    Ability{Feature::adaptive_routing, "adaptive routing", "router.routing", anywhere},
    Ability{Feature::shallow_buffers,
            "buffers of one flit, or no longer than a header, for each channel alone",
            "router.vc_depth, router.buffer_flits, router.private_flits, link.NAME.vc_depth, "
            "traffic.header_flits",
            anywhere},
    Ability{Feature::waiting_reservations, "reserved channels that wait for the tail's credit",
            "router.reserved_vcs, router.wait_for_tail_credit", anywhere},
    Ability{Feature::whole_packets, "flow control other than wormhole", "router.flow_control",
            anywhere},
    Ability{Feature::routing_tables, "routing by table, up-down or shortest-paths",
            "router.routing", anywhere},
    Ability{Feature::batch, "a batch", "traffic.process", anywhere},
    Ability{Feature::trace, "packets from a list",
            "traffic.trace, traffic.table, traffic.collective", anywhere},
    Ability{Feature::recording, "a recording", "traffic.record", anywhere},
    Ability{Feature::deliveries, "a list of deliveries", "traffic.deliveries", anywhere},
    Ability{Feature::timeline, "a timeline", "statistics.timeline", anywhere},
    Ability{Feature::repeats, "several runs", "run.repeats", anywhere},
    Ability{Feature::systemc_engine, "SystemC's own engine", "engine.name=systemc", anywhere},
    Ability{Feature::program, "a program", "program.file", anywhere},
    Ability{Feature::circuits, "a program's circuits", "program.channels=circuits", anywhere},
    Ability{Feature::schedule, "a schedule", "flitloom schedule", anywhere},
};

static_assert([] {
  for (std::size_t row = 0; row < table.size(); ++row) {
    if (static_cast<std::size_t>(table[row].feature) != row) {
      return false;
    }
  }
  return true;
}());

}  // namespace

std::span<const Ability> abilities() { return table; }

std::span<const Conflict> conflicts() {
  using enum Feature;
  static const std::vector<Conflict> all = {
      {trees,
       {internal_speedup, held_switch, multicycle_switch, shallow_buffers, waiting_reservations,
        bubbles},
       "does not work in routers with {name} ({key})"},
      {short_stages, {internal_speedup}, "a stage of 0 cycles cannot go with {name} ({key})"},
      {instant_allocation,
       {speculation},
       "an allocation of 0 cycles leaves nothing for {name} ({key}) to overlap"},
      {bubbles, {tail_credits}, "a ring's bubble cannot move through {name} ({key})"},
      {turns, {internal_speedup}, "a turn's cycles cannot go with {name} ({key})"},
      {other_backpressure,
       {whole_packets, shared_buffer, tail_credits},
       "only credits tell a sender how many slots are free, as it must know for {name} ({key})"},
      {lookahead_bypass,
       {wide_routers, signals, other_stages, speculation, port_speedup, internal_speedup,
        held_switch, shared_buffer, unpipelined, store_and_forward, short_stages, turns,
        other_backpressure, bubbles, weights, link_depths},
       "look-ahead bypass does not work with {name} ({key})"},
      {smart_bypass,
       {wide_routers, signals, other_stages, speculation, port_speedup, internal_speedup,
        held_switch, shared_buffer, store_and_forward, other_traversal, other_router_links,
        off_grid, adaptive_routing, flow_selection, turns, other_backpressure, bubbles, weights,
        link_depths},
       "SMART does not work with {name} ({key})"},
      {link_depths,
       {whole_packets, shared_buffer, other_backpressure, signals},
       "a link's own depth does not work with {name} ({key})"},
      {shared_buffer, {whole_packets}, "a shared buffer needs {key}=wormhole"},
      {routing_tables, {wide_routers}, "{name} ({key}) need destination-tag, and no failed links"},
      {batch, {classes}, "a batch cannot have {name} ({key})"},
      {recording, {classes}, "a recording cannot hold {name} ({key})"},
      {repeats,
       {trace, recording, deliveries, signals, rtl, systemc_engine},
       "{key} allows only one run"},
      {hop_log, {repeats}, "it follows the packets of only one run ({key})"},
      {timeline, {repeats}, "it follows the packets of only one run ({key})"},
      {program, {classes, endpoints}, "a program's network cannot have {name} ({key})"},
      {circuits,
       {subnetworks, classes, wide_routers, slow_links, endpoints},
       "a program's circuits cannot have {name} ({key})"},
      {schedule,
       {subnetworks, classes, wide_routers, slow_links, endpoints},
       "a schedule cannot have {name} ({key})"},
  };
  return all;
}

void TopologySurvey::add(const Topology& topology) {
  for (RouterId router = 0, routers = topology.routers(); router < routers; ++router) {
    const unsigned ports = topology.ports(router);
    unsigned nodes = 0;
    for (unsigned port = 0; port < ports; ++port) {
      const Channel channel = topology.channel({router, port});
      const std::uint32_t cycles = channel.to != Channel::To::nothing ? channel.latency_cycles : 0;
      longest_link_cycles = std::max(longest_link_cycles, cycles);
      has_instant_links = has_instant_links || channel.latency_cycles == 0;
      if (channel.to == Channel::To::node) {
        longest_node_link_cycles = std::max(longest_node_link_cycles, cycles);
        ++nodes;
      }
    }
    most_ports = std::max(most_ports, ports);
    routers_by_ports.resize(most_ports + 1);
    ++routers_by_ports[ports];
    most_nodes = std::max(most_nodes, nodes);
  }
  has_slow_links = has_slow_links || topology.has_slow_links();
}

std::vector<Need> TopologySurvey::needs() const {
  const char* const longest = longest_node_link_cycles == longest_link_cycles
                                  ? "network.node_link_cycles"
                                  : "network.link_cycles";
  std::vector<Need> needs;
  for (const auto& [asked, need] :
       {std::pair(most_ports > Topology::max_ports, Need{Feature::wide_routers, "network.radix"}),
        std::pair(has_slow_links, Need{Feature::slow_links, "link"}),
        std::pair(has_instant_links, Need{Feature::instant_links, ""}),
        std::pair(longest_link_cycles > 1, Need{Feature::long_links, longest}),
        std::pair(longest_link_cycles > most_link_cycles,
                  Need{Feature::very_long_links, longest})}) {
    if (asked) {
      needs.push_back(need);
    }
  }
  return needs;
}

std::vector<Need> needs_of(std::span<const VcDesign> designs) {
  const VcDesign& design = designs[0];
  TopologySurvey survey;
  for (const VcDesign& own : designs) {
    if (&own == &design || own.topology != design.topology) {
      survey.add(*own.topology);
    }
  }
  std::vector<Need> needs = survey.needs();
  std::ranges::copy(needs_of_options(design), std::back_inserter(needs));
  return needs;
}

std::vector<Need> needs_of_options(const VcDesign& design) {
  using enum Feature;
  std::vector<Need> needs;
  const auto need = [&](bool asked, Feature feature, const char* key) {
    if (asked) {
      needs.push_back({feature, key});
    }
  };
  need(design.credit_cycles > most_link_cycles, very_long_links, "router.credit_cycles");
  need(design.node_credit_cycles > most_link_cycles, very_long_links, "router.node_credit_cycles");
  need(design.priority != Priority::none, priorities, "router.priority");
  need(design.shares != nullptr, weights, "");
  need(design.has_link_depths, link_depths, "");
  need(design.speculative, speculation, "router.speculative");
  need(design.speculative && design.vc_allocation_cycles > 1, slow_speculation,
       "router.vc_allocation_cycles");
  need(design.speculative && design.switch_allocation_cycles > 1, slow_speculation,
       "router.switch_allocation_cycles");
  need(design.switch_allocation_cycles > 1 &&
           (design.priority == Priority::age || design.shares || design.shared_buffer ||
            !has_gates(design.switch_allocator)),
       slow_listed_switch, "router.switch_allocation_cycles");
  need(design.input_speedup > 1, port_speedup, "router.input_speedup");
  need(design.output_speedup > 1, port_speedup, "router.output_speedup");
  need(design.output_speedup > 1, output_speedup, "router.output_speedup");
  for (const auto& [kind, key] : {std::pair(design.vc_allocator, "router.vc_allocator"),
                                  std::pair(design.switch_allocator, "router.switch_allocator")}) {
    need(kind == AllocatorKind::select, iterated_select, key);
    need(kind == AllocatorKind::wavefront && design.priority == Priority::age, wavefront_by_age,
         key);
  }
  need(design.output_speedup > 1 && design.vcs * design.most_flits() > most_queued_flits,
       deep_output_queues, "router.output_speedup");
  need(design.steps_per_1000_cycles > 1000, internal_speedup, "router.internal_speedup");
  // The model counts the flits in elastic buffers as arrived, but they follow one cycle behind a
  // slot that is freed. Only a deeper buffer hides that.
  need(design.elastic_flits > 0 && design.depth_flits <= (design.hold_switch ? 2 : 1),
       shallow_elastic, "router.vc_depth");
  need(design.hold_switch, held_switch, "router.hold_switch");
  need(design.shared_buffer.has_value(), shared_buffer, "router.buffer_policy");
  need(design.shared_buffer && (design.shared_buffer->quota != SharedBuffer::Quota::none ||
                                design.speculative || design.output_speedup > 1),
       intricate_shared_buffer, "router.buffer_policy");
  need(design.output_buffer_flits > 0, output_buffer, "router.output_buffer_flits");
  need(!is_separable(design.vc_allocator), other_allocators, "router.vc_allocator");
  need(design.switch_works_in_batches() || (!design.pipelined && design.routing_cycles > 1),
       unpipelined, "router.pipelined");
  need(design.flow_control == FlowControl::store_and_forward, store_and_forward,
       "router.flow_control");
  need(design.switch_allocation_cycles > most_switch_cycles, slow_switch,
       "router.switch_allocation_cycles");
  need(design.switch_allocation_cycles > 1, multicycle_switch, "router.switch_allocation_cycles");
  need(design.switch_works_in_batches(), multicycle_switch, "router.pipelined");
  if (design.bypass != Bypass::none) {
    needs.push_back(bypass_need(design));
  }
  need(design.wait_for_tail_credit && design.reserved_vcs.count > 0, waiting_reservations, "");
  for (const auto& [cycles, key] :
       {std::pair(design.vc_allocation_cycles, "router.vc_allocation_cycles"),
        std::pair(design.switch_allocation_cycles, "router.switch_allocation_cycles")}) {
    need(cycles == 0, short_stages, key);
    need(cycles == 0, instant_allocation, key);
  }
  need(design.switch_traversal_cycles == 0, short_stages, "router.switch_traversal_cycles");
  need(design.turn_cycles > 0, turns, "router.turn_cycles");
  need(design.backpressure != Backpressure::credits, other_backpressure, "router.backpressure");
  need(design.flow_control == FlowControl::bubble, bubbles, "router.flow_control");
  need(design.vc_arbiter != ArbiterKind::round_robin, other_arbiters, "router.vc_arbiter");
  need(design.selection == Selection::flow, flow_selection, "router.selection");
  need(keeps_vcs(design.routing.get()), kept_vcs, "router.keeps_vc");
  need(design.flow_control != FlowControl::wormhole, whole_packets, "router.flow_control");
  need(design.wait_for_tail_credit, tail_credits, "router.wait_for_tail_credit");
  return needs;
}

std::vector<Need> lacks_of(NetworkKind kind, std::vector<Need> needs) {
  std::erase_if(needs, [&](const Need& need) { return can(kind, need.feature); });
  return needs;
}

}  // namespace flitloom::detail
