// The keys of a network of routers and of its traffic.
#include <flitloom/hw/cut_through/design.hpp>
#include <flitloom/hw/cut_through/transit_queue.hpp>
#include <flitloom/hw/routing/algorithms.hpp>
#include <flitloom/hw/topology/lattice.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/testbench/detail/subnetworks.hpp>
#include <flitloom/testbench/traffic/workload.hpp>
#include <limits>

#include "keys/keys.hpp"

namespace flitloom::detail {
namespace {

constexpr std::int64_t max_cycles = 1'000'000'000'000;
constexpr std::int64_t max_stage_cycles = 1000;
constexpr std::int64_t max_flits = 65535;
constexpr std::int64_t max_seed = std::numeric_limits<std::int64_t>::max();

Schema router_keys(const CatalogueNames& names) {
  const CutThroughDesign design;
  constexpr std::int64_t max_packets = TransitQueueState::max_packets;
  return {
      choice_key("router.kind", names.routers,
                 "The router's architecture: cut-through is Miguel Alonso's router, with a queue "
                 "of whole packets at each output, virtual-channel is the input-queued router "
                 "with credits of Dally and Towles, and deflection has no buffers."),
      choice_key("router.routing", names.routings,
                 "The routing algorithm. If it is not given, the topology's own is used, such as "
                 "dor (dimension order) on a mesh or a torus.")
          .without_default(),
      path_key("router.table",
               "A CSV file that gives the outputs for each router and destination. It makes table "
               "the routing algorithm."),
      choice_key("router.selection", names.selections,
                 "An adaptive algorithm can offer several outputs. The router then picks the one "
                 "with the most free buffer space (credits), a random one, the first, or one by a "
                 "hash of the flow, which keeps the flow in order. With neighbors-on-path and "
                 "regional it heeds the congestion beyond the router too."),
      integer_key("router.signal_cycles", VcDesign().signal_cycles, 1, max_stage_cycles,
                  "The cycles that a selection's signal takes from one router to the next, beside "
                  "the latency of their link."),
      pairs_key(
          "failure.*.between", 0, Topology::max_routers - 1,
          "Each [failure.NAME] table lets some links fail during the run. This key gives each "
          "by the numbers of its two routers, as in [[5, 6]]."),
      integer_key("failure.*.from_cycle", 0, 0, max_cycles,
                  "The cycle in which those links fail, counted from the start of the warm-up.")
          .without_default(),
      integer_key("failure.*.until_cycle", 1, 1, max_cycles,
                  "The cycle in which they work again. If it is not given, they never do.")
          .without_default(),
      flag_key("router.random_half_way", false,
               "If true, dor on a torus draws for each packet which way it takes to a node exactly "
               "half-way round a ring. If false, all packets between two nodes take the same way."),
      flag_key("router.datelines", true,
               "If true, dor on a torus splits the virtual channels into two classes at a dateline "
               "in each ring, which avoids deadlock. If false, a packet may take any of them, and "
               "the rings can deadlock."),
      flag_key("router.booksim_vc_split", false,
               "If true, the virtual channels are split into classes as BookSim splits them: both "
               "classes get the middle one of an odd number, valiant mixes them, and "
               "ugal-via-router makes do with three. This can deadlock."),
      integer_key(
          "router.ugal_threshold", RoutingOptions().ugal_threshold_flits, 0, 1'000'000,
          "On a dragonfly, UGAL leaves the minimal path when the backlog there exceeds twice that "
          "of the other path by this many flits. Elsewhere it compares backlogs times hops, and "
          "the default is 2 on a flattened butterfly and 8 on any other topology."),
      integer_key("router.transit_queue", design.transit_queue_packets, 1, max_packets,
                  "The number of packets that the transit queue at each output of a cut-through "
                  "router holds."),
      integer_key(
          "router.injection_queue", design.injection_queue_packets, 1, max_packets,
          "The number of packets that a node's injection queue holds at a cut-through router. "
          "Synthetic traffic that finds it full is rejected, except in a batch or with replies."),
      flag_key("router.bubble", design.bubble,
               "If true, a packet may enter a ring of cut-through routers only where two buffers "
               "are free. This bubble rule keeps a torus free of deadlock."),
  };
}

Schema virtual_channel_keys() {
  const VcDesign design;
  const std::vector<std::string> allocators = {"input-first", "output-first", "islip", "wavefront",
                                               "select"};
  return {
      integer_key("router.vcs", design.vcs, 1, VcDesign::max_vcs,
                  "The number of virtual channels at each port of a virtual-channel router."),
      integer_key("router.vc_depth", design.depth_flits, 1, VcDesign::max_depth_flits,
                  "The number of flits that the input buffer of each virtual channel holds. "
                  "Its sender has as many credits."),
      pairs_key("router.message_vcs", 0, VcDesign::max_vcs - 1,
                "The virtual channels that read requests, write requests, read replies and write "
                "replies may use under traffic.request_reply, as four pairs [first, last]. If the "
                "list is empty, each may use all."),
      choice_key("router.flow_control",
                 {"wormhole", "virtual-cut-through", "store-and-forward", "bubble"},
                 "Under wormhole, a packet advances as soon as there is room for one flit. Under "
                 "virtual-cut-through, the next buffer must have room for all of it. Under "
                 "store-and-forward, its tail must also have arrived. Under bubble, a packet that "
                 "enters a ring must leave room behind it, so rings need no datelines."),
      integer_key("router.routing_cycles", design.routing_cycles, 0, max_stage_cycles,
                  "The cycles that a head flit spends in route computation. 0 stands for "
                  "look-ahead routing."),
      integer_key("router.vc_allocation_cycles", design.vc_allocation_cycles, 0, max_stage_cycles,
                  "The cycles that a head flit spends in virtual-channel allocation. With 0, it "
                  "bids for the switch in the cycle in which it gets its channel."),
      integer_key("router.switch_allocation_cycles", design.switch_allocation_cycles, 0,
                  max_stage_cycles,
                  "The cycles that each flit spends in switch allocation. A virtual channel sends "
                  "at most one flit in that time."),
      integer_key("router.switch_traversal_cycles", design.switch_traversal_cycles, 0,
                  max_stage_cycles, "The cycles that each flit takes to cross the switch."),
      integer_key(
          "router.credit_cycles", design.credit_cycles, 0, max_stage_cycles,
          "The cycles that pass before a router can use a credit that has arrived over the link."),
      choice_key(
          "router.vc_allocator", allocators,
          "The allocator that matches waiting packets to the virtual channels of the outputs."),
      choice_key("router.switch_allocator", allocators,
                 "The allocator that matches the switch's inputs to its outputs in each cycle."),
      integer_key(
          "router.vc_allocator_iterations", 1, 1, 64,
          "The rounds of matching in each allocation, if router.vc_allocator is islip or select."),
      integer_key("router.switch_allocator_iterations", 1, 1, 64,
                  "The rounds of matching in each allocation, if router.switch_allocator is islip "
                  "or select."),
      flag_key(
          "router.pipelined", true,
          "If true, routing and switch traversal take new work in every cycle, even if they last "
          "several. If false, each takes all that waits, and then nothing until that is done."),
      flag_key("router.speculative", false,
               "If true, a head flit bids for the switch while it still bids for a virtual "
               "channel. It loses the grant if it gets no channel."),
      flag_key("router.hold_switch", false,
               "If true, a packet keeps its input and output of the switch for as long as it has a "
               "flit to send and a credit for it."),
      flag_key("router.wait_for_tail_credit", false,
               "If true, a virtual channel goes to a new packet only when the last one has left "
               "the next router's buffer. If false, it is free as soon as the tail has been sent."),
      integer_key("router.input_speedup", 1, 1, VcDesign::max_speedup,
                  "The number of switch inputs for each input port. The port's virtual channels "
                  "are shared out among them."),
      integer_key("router.output_speedup", 1, 1, VcDesign::max_speedup,
                  "The number of switch outputs for each output port. Flits that cross together "
                  "queue for the link."),
      number_key("router.internal_speedup", 1, 1, VcDesign::max_speedup,
                 "The number of steps that the router takes in one cycle of its links, to three "
                 "decimals. With 1.5 it takes three steps in two cycles."),
  };
}

/// These have no defaults, so that a configuration shows them only if it uses them.
Schema contention_keys() {
  constexpr std::int64_t most_flits = std::int64_t{VcDesign::max_vcs} * VcDesign::max_depth_flits;
  Schema keys = {
      choice_key("router.priority", {"none", "class", "age"},
                 "Which packet wins where several compete: each in turn (none), that of the class "
                 "with the highest priority, or the oldest. If it is not given, it is none, or "
                 "class with agents or guarantees. The islip allocator ignores this."),
      integer_key("router.buffer_flits", 32, 1, most_flits,
                  "The number of flits that all virtual channels of an input hold together. If it "
                  "is not given, it is router.vcs times router.vc_depth."),
      choice_key("router.buffer_policy", {"private", "shared", "dynamic", "shifting"},
                 "How the virtual channels use an input's buffer: each has an equal part (private, "
                 "if it is not given), or all draw on it (shared). With n channels in use, dynamic "
                 "also limits each to 1/n of it, and shifting rounds that n up to a power of two."),
      integer_key("router.private_flits", 1, 1, VcDesign::max_depth_flits,
                  "The flits of a shared buffer that are kept for each virtual channel, which is 1 "
                  "if it is not given."),
      integer_key("router.max_vc_flits", 1, 1, most_flits,
                  "The most flits that one virtual channel may hold in a shared buffer."),
      integer_key("router.output_buffer_flits", 1, 1, most_flits,
                  "With a speed-up, flits queue at the outputs. None bids for the switch while so "
                  "many wait at its output. If it is not given, there is no limit."),
      choice_key("router.backpressure", {"credits", "on-off", "ready"},
                 "How a buffer stops its sender: by credits (if it is not given), by an on/off "
                 "signal, or by valid and ready, with elastic buffers in the links."),
      choice_key("router.vc_arbiter", {"round-robin", "among-bidders"},
                 "Who has the next turn at an output's virtual channel: the input after the winner "
                 "(round-robin, if it is not given), or the next one that bid too, so that a "
                 "winner without rivals keeps the turn (among-bidders)."),
      integer_key("router.node_credit_cycles", 0, 0, max_stage_cycles,
                  "The further cycles that a credit takes from a router to its node. If it is not "
                  "given, there are none."),
      flag_key("router.keeps_vc", false,
               "If true, a packet stays on the virtual channel on which its node sent it, unless "
               "the routing moves it to others."),
      choice_key("router.bubble_unit", {"packets", "flits"},
                 "Under bubble flow control, a packet that enters a ring leaves room for one more "
                 "packet (if it is not given), or for one flit."),
      integer_key(
          "router.turn_cycles", 0, 0, max_stage_cycles,
          "The further cycles that a head waits in a router of a mesh or a torus if it does "
          "not go straight on. If it is not given, there are none."),
      flag_key("router.node_turns", false,
               "If true, coming from a node and going to one count as turns too."),
      integer_key("router.straight_to_node", 0, 0, Topology::max_ports - 1,
                  "Under router.node_turns, an input port from which a head reaches a node without "
                  "a turn. Port 2d faces up dimension d, and port 2d + 1 faces down it."),
  };
  for (Key& key : keys) {
    key = key.without_default();
  }
  return keys;
}

/// These have no defaults either.
Schema bypass_keys() {
  return {
      choice_key("router.bypass", {"none", "lookahead", "smart"},
                 "How a flit can skip a router's buffer: not at all (none, if it is not given), if "
                 "its look-ahead wins the switch a cycle before it comes, or by crossing several "
                 "routers of a mesh or a torus in one cycle (smart).")
          .without_default(),
      integer_key(
          "router.bypass_hops", VcDesign().bypass_hops, 1, VcDesign::max_bypass_hops,
          "The most hops that a flit takes in one cycle under router.bypass=smart, which is 8 "
          "if it is not given.")
          .without_default(),
  };
}

Schema traffic_keys(const std::vector<std::string>& patterns) {
  const PatternParameters pattern;
  const Workload workload;
  const RequestReply messages;
  return {
      choice_key("traffic.pattern", patterns,
                 "The synthetic traffic pattern, which gives each packet its destination."),
      flag_key(
          "traffic.include_source", false,
          "If true, the uniform and hot-spot patterns may also send a packet to its own source."),
      flag_key("traffic.loops_back", true,
               "If false, a packet of a pattern or a trace that a node sends to itself does not "
               "enter the router, and takes a cycle for each flit after its head.")
          .without_default(),
      integers_key("traffic.hot_spot_nodes", {0}, 0, Topology::max_nodes - 1,
                   "The nodes at which the hot-spot pattern aims its extra packets. A node that is "
                   "listed twice gets twice the share."),
      number_key("traffic.hot_spot_fraction", pattern.hot_spot_fraction, 0, 1,
                 "The share of packets that the hot-spot pattern aims at the hot nodes. The rest "
                 "are spread uniformly."),
      integer_key("traffic.local_radius", pattern.local_radius, 1, Lattice::max_side,
                  "The greatest distance in nodes, along each dimension, at which the local "
                  "pattern picks a destination."),
      integer_key("traffic.permutation_seed", 0, 0, max_seed,
                  "The seed from which the random-permutation pattern is drawn. A change of "
                  "run.seed leaves the permutation as it is."),
      integer_key("traffic.packet_flits", workload.lengths[0].flits, 1, max_flits,
                  "The length of a packet in flits, including its head flit.")
          .in_group("length"),
      pairs_key(
          "traffic.packet_mix", 0, max_flits,
          "A mix of packet lengths, in place of traffic.packet_flits. Each pair is a length in "
          "flits and its weight, so [[1, 3], [8, 1]] makes three packets in four one flit long.")
          .without_default()
          .in_group("length"),
      number_key(
          "traffic.load_percent", 50, 0, 1000,
          "The offered load in percent of the full load. On a mesh or a torus that is the uniform "
          "load which fills the bisection, and elsewhere one flit per node and cycle.")
          .in_group("load"),
      number_key("traffic.flit_rate", 0, 0, 16,
                 "The offered load in flits per node and cycle, including any replies. It takes "
                 "the place of traffic.load_percent.")
          .without_default()
          .in_group("load"),
      number_key("traffic.packet_rate", 0, 0, 16,
                 "The offered load in packets per node and cycle, not counting replies. It takes "
                 "the place of traffic.load_percent.")
          .without_default()
          .in_group("load"),
      choice_key("traffic.process", {"poisson", "bernoulli", "on-off", "batch"},
                 "The injection process: packets come with exponential gaps (poisson), with one "
                 "chance in each cycle (bernoulli), in bursts (on-off), or one a cycle until a "
                 "fixed number has been sent (batch)."),
      number_key("traffic.burst_cycles", workload.burst_cycles, 1, max_cycles,
                 "The mean length in cycles of a burst of the on-off process. The rate in a burst "
                 "is raised so that the mean load is as asked."),
      number_key(
          "traffic.pause_cycles", workload.pause_cycles, 1, max_cycles,
          "The mean length in cycles of the pause between two bursts of the on-off process."),
      integer_key("traffic.batch_packets", static_cast<std::int64_t>(workload.batch_packets), 1,
                  1'000'000'000,
                  "The number of packets that each node sends under the batch process, including "
                  "its replies."),
      flag_key("traffic.request_reply", false,
               "If true, every generated packet is a read or write request, which its destination "
               "answers with a reply. The lengths then come from traffic.message_flits."),
      integers_key("traffic.message_flits", {messages.flits.begin(), messages.flits.end()}, 1,
                   max_flits,
                   "The lengths in flits of a read request, a write request, a read reply and a "
                   "write reply, under traffic.request_reply."),
      integers_key("traffic.message_subnetworks", {0, 0, 1, 1}, 0, Subnetworks::max_count - 1,
                   "The subnetworks of read requests, write requests, read replies and write "
                   "replies, if there are several."),
      number_key("traffic.write_fraction", messages.write_fraction, 0, 1,
                 "The share of requests that are writes, under traffic.request_reply. The others "
                 "are reads."),
      integer_key("traffic.max_outstanding", 0, 0, 1'000'000'000,
                  "The most requests that a node may have unanswered, under traffic.request_reply. "
                  "0 sets no limit."),
  };
}

}  // namespace

Schema packet_keys() {
  return {
      integer_key("traffic.flit_bytes", 16, 1, 65536,
                  "The bytes that one flit carries. It turns the sizes of netrace packets, and of "
                  "an endpoint's, a program's or a host's messages, into flits."),
      output_key("traffic.record",
                 "The file to which all packets that the run generates are written, as a CSV list "
                 "that traffic.trace can replay."),
      output_key("traffic.deliveries",
                 "The file to which a row of CSV is written for each packet that arrives, with its "
                 "nodes, hops and times."),
  };
}

Schema network_keys(const CatalogueNames& names) {
  Schema all;
  for (const Schema& part :
       {topology_keys(names.topologies), router_keys(names), virtual_channel_keys(),
        contention_keys(), bypass_keys(), traffic_keys(names.patterns)}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  return all;
}

}  // namespace flitloom::detail
