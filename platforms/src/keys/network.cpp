// The keys of a network of routers and of its traffic.
#include <flitloom/hw/cut_through/design.hpp>
#include <flitloom/hw/cut_through/transit_queue.hpp>
#include <flitloom/hw/routing/algorithms.hpp>
#include <flitloom/hw/topology/lattice.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/testbench/traffic/workload.hpp>
#include <limits>

#include "keys/keys.hpp"

namespace flitloom::detail {
namespace {

constexpr std::int64_t max_cycles = 1'000'000'000'000;
constexpr std::int64_t max_link_cycles = 10'000;
constexpr std::int64_t max_stage_cycles = 1000;
constexpr std::int64_t max_flits = 65535;
constexpr std::int64_t max_seed = std::numeric_limits<std::int64_t>::max();
constexpr std::int64_t max_ports = Topology::max_ports;

Schema topology_keys(const std::vector<std::string>& topologies) {
  return {
      choice_key("network.topology", topologies, "The shape of the network."),
      integers_key("network.size", {16, 16}, 1, Lattice::max_side,
                   "Meshes, tori and flattened butterflies: routers along each dimension."),
      integer_key("network.routers", 16, 2, Topology::max_routers, "Of a ring or a hypercube."),
      integers_key("network.concentration", {1}, 1, max_ports,
                   "For all of those: a router's nodes along each dimension."),
      integer_key("network.radix", 4, 2, max_ports,
                  "Fat trees, butterflies and crossbars: a router's ports each way."),
      integer_key("network.stages", 3, 1, 22, "Of a fat tree or a butterfly."),
      integer_key("network.router_nodes", 2, 1, max_ports, "Dragonfly: the nodes of a router."),
      integer_key("network.group_routers", 4, 1, max_ports, "Dragonfly: the routers of a group."),
      integer_key("network.global_links", 2, 1, max_ports,
                  "Dragonfly: a router's links to other groups."),
      path_key("network.file", "For a graph: its routers, nodes and links, in anynet format."),
      pairs_key("network.failed_links", 0, Topology::max_routers - 1,
                "Pairs of routers whose link is gone."),
      integer_key("network.link_cycles", 1, 1, max_link_cycles,
                  "The latency of a link between routers."),
      integer_key("network.node_link_cycles", 1, 1, max_link_cycles,
                  "The latency between a node and its router."),
      integer_key("network.global_link_cycles", 1, 1, max_link_cycles,
                  "Dragonfly: the latency between groups."),
      flag_key("network.latency_by_length", false,
               "A link that spans several routers takes link_cycles for each."),
  };
}

Schema router_keys(const CatalogueNames& names) {
  const CutThroughDesign design;
  constexpr std::int64_t max_packets = TransitQueueState::max_packets;
  return {
      choice_key("router.kind", names.routers, "The router model."),
      choice_key("router.routing", names.routings, "The algorithm; each topology has its default.")
          .without_default(),
      choice_key("router.selection", {"credits", "random", "first"},
                 "How adaptive routing picks among outputs."),
      flag_key("router.random_half_way", false,
               "For dor on a torus: draw the way to a node half-way round for each packet."),
      flag_key("router.datelines", true,
               "For dor on a torus: split the channels at a dateline, which avoids deadlock."),
      flag_key("router.booksim_vc_split", false,
               "Split the channels into classes as BookSim does, which can deadlock."),
      integer_key("router.ugal_threshold", RoutingOptions().ugal_threshold_flits, 0, 1'000'000,
                  "For UGAL: the bias towards the minimal path, in flits."),
      integer_key("router.transit_queue", design.transit_queue_packets, 1, max_packets,
                  "Cut-through: packets that each output's transit queue holds."),
      integer_key("router.injection_queue", design.injection_queue_packets, 1, max_packets,
                  "Cut-through: packets that a node's injection queue holds."),
      flag_key("router.bubble", design.bubble,
               "Cut-through: entering a ring needs two free buffers, which avoids deadlock."),
  };
}

Schema virtual_channel_keys() {
  const VcDesign design;
  const std::vector<std::string> allocators = {"input-first", "output-first", "islip", "wavefront"};
  return {
      integer_key("router.vcs", design.vcs, 1, VcDesign::max_vcs, "Virtual channels of a port."),
      integer_key("router.vc_depth", design.depth_flits, 1, VcDesign::max_depth_flits,
                  "Flits that a virtual channel holds."),
      pairs_key("router.message_vcs", 0, VcDesign::max_vcs - 1,
                "The first and last channel for each kind in message_flits; empty means all."),
      choice_key("router.flow_control", {"wormhole", "virtual-cut-through", "store-and-forward"},
                 "When a packet may move on."),
      integer_key("router.routing_cycles", design.routing_cycles, 0, max_stage_cycles,
                  "The delay of routing; 0 is look-ahead."),
      integer_key("router.vc_allocation_cycles", design.vc_allocation_cycles, 1, max_stage_cycles,
                  "The delay of VC allocation."),
      integer_key("router.switch_allocation_cycles", design.switch_allocation_cycles, 1,
                  max_stage_cycles, "The delay of switch allocation."),
      integer_key("router.switch_traversal_cycles", design.switch_traversal_cycles, 1,
                  max_stage_cycles, "The delay of the switch."),
      integer_key("router.credit_cycles", design.credit_cycles, 0, max_stage_cycles,
                  "The delay before a router can use a credit that has arrived."),
      choice_key("router.vc_allocator", allocators, "Matches packets to output channels."),
      choice_key("router.switch_allocator", allocators, "Matches inputs to outputs."),
      integer_key("router.vc_allocator_iterations", 1, 1, 64, "For islip."),
      integer_key("router.switch_allocator_iterations", 1, 1, 64, "For islip."),
      flag_key("router.pipelined", true,
               "If not, routing and the switch finish one batch before they start the next."),
      flag_key("router.speculative", false, "Bid for the switch during VC allocation."),
      flag_key("router.hold_switch", false, "A packet keeps the switch while its flits follow."),
      flag_key("router.wait_for_tail_credit", false,
               "A channel is free only when the last packet has left the next buffer."),
      integer_key("router.input_speedup", 1, 1, VcDesign::max_speedup,
                  "Switch inputs for each port."),
      integer_key("router.output_speedup", 1, 1, VcDesign::max_speedup,
                  "Switch outputs for each port."),
      number_key("router.internal_speedup", 1, 1, VcDesign::max_speedup,
                 "Steps of the router in a cycle of the links, to three decimals."),
  };
}

Schema traffic_keys(const std::vector<std::string>& patterns) {
  const PatternParameters pattern;
  const Workload workload;
  const RequestReply messages;
  return {
      choice_key("traffic.pattern", patterns, "Where packets go."),
      flag_key("traffic.include_source", false,
               "For uniform and hot-spot: a node also sends to itself."),
      integers_key("traffic.hot_spot_nodes", {0}, 0, Topology::max_nodes - 1,
                   "For hot-spot: the hot nodes; repeating one adds to its share."),
      number_key("traffic.hot_spot_fraction", pattern.hot_spot_fraction, 0, 1,
                 "For hot-spot: the share of packets aimed at the hot nodes."),
      integer_key("traffic.local_radius", pattern.local_radius, 1, Lattice::max_side,
                  "For local: the farthest destination along each dimension."),
      integer_key("traffic.permutation_seed", 0, 0, max_seed, "For random-permutation."),
      integer_key("traffic.packet_flits", workload.lengths[0].flits, 1, max_flits,
                  "The length of a packet, header included.")
          .in_group("length"),
      pairs_key("traffic.packet_mix", 0, max_flits,
                "Pairs of a length and its weight, in place of packet_flits.")
          .without_default()
          .in_group("length"),
      number_key("traffic.load_percent", 50, 0, 1000, "The load, in percent of the full load.")
          .in_group("load"),
      number_key("traffic.flit_rate", 0, 0, 16, "Or the load in flits per node and cycle.")
          .without_default()
          .in_group("load"),
      number_key("traffic.packet_rate", 0, 0, 16,
                 "Or the load in packets, without replies, per node and cycle.")
          .without_default()
          .in_group("load"),
      choice_key("traffic.process", {"poisson", "bernoulli", "on-off", "batch"},
                 "When packets are generated."),
      number_key("traffic.burst_cycles", workload.burst_cycles, 1, max_cycles,
                 "For on-off: the mean length of a burst."),
      number_key("traffic.pause_cycles", workload.pause_cycles, 1, max_cycles,
                 "For on-off: the mean length of a pause."),
      integer_key("traffic.batch_packets", static_cast<std::int64_t>(workload.batch_packets), 1,
                  1'000'000'000, "For batch: a node's packets, replies included."),
      flag_key("traffic.request_reply", false, "Every packet is a request that gets a reply."),
      integers_key("traffic.message_flits", {messages.flits.begin(), messages.flits.end()}, 1,
                   max_flits,
                   "The lengths of a read request, write request, read reply and write reply."),
      number_key("traffic.write_fraction", messages.write_fraction, 0, 1,
                 "The share of requests that are writes."),
      integer_key("traffic.max_outstanding", 0, 0, 1'000'000'000,
                  "A node's unanswered requests; 0 is no limit."),
  };
}

}  // namespace

Schema trace_keys() {
  return {
      path_key("traffic.trace", "A netrace file or a CSV list of packets, in place of the pattern.")
          .in_group("source"),
      path_key("traffic.table", "Or a Noxim traffic table.").in_group("source"),
      choice_key("traffic.collective",
                 {"ring-all-reduce", "tree-all-reduce", "broadcast", "all-to-all", "halo"},
                 "Or one collective operation.")
          .without_default()
          .in_group("source"),
      integer_key("traffic.collective_flits", 256, 1, 1'000'000'000,
                  "A node's vector, or what it sends to each partner."),
      integer_key("traffic.region", 0, 0, 1'000'000, "For netrace: only this region, from 0.")
          .without_default(),
      integer_key("traffic.flit_bytes", 16, 1, 1024,
                  "For netrace and programs: the bytes of a flit."),
      output_key("traffic.record", "Write the run's packets there, as CSV."),
      output_key("traffic.deliveries",
                 "Write each packet that arrived there, with its times, as CSV."),
  };
}

Schema network_keys(const CatalogueNames& names) {
  Schema all;
  for (const Schema& part : {topology_keys(names.topologies), router_keys(names),
                             virtual_channel_keys(), traffic_keys(names.patterns)}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  return all;
}

}  // namespace flitloom::detail
