// The keys of links, dies, subnetworks that differ, endpoints and tasks.
#include <flitloom/hw/topology/lattice.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/testbench/detail/subnetworks.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {
namespace {

constexpr std::int64_t most_endpoint_cycles = 1'000'000'000;
constexpr std::int64_t last_node = Topology::max_nodes - 1;

Schema structure_keys() {
  return {
      integers_key("network.directions", {}, -1, 1,
                   "The direction of the links along each dimension of a torus or a ring: 1 leads "
                   "only up, -1 only down, and 0 both ways.")
          .without_default(),
      integers_key(
          "network.dies", {}, 1, Lattice::max_side,
          "The number of dies along each dimension of a system of chiplets. The other keys "
          "of the table then describe one die.")
          .without_default(),
      choice_key("network.die_topology", {"mesh", "torus", "flattened-butterfly"},
                 "The topology in which the dies are joined. In one dimension a flattened "
                 "butterfly joins every die to every other."),
      integers_key("network.gateways", {}, 0, last_node,
                   "The nodes of a die whose routers lead to the other dies. If it is not given, "
                   "there is one in the middle of the die.")
          .without_default(),
      integer_key("network.die_link_cycles", 1, 0, most_link_cycles,
                  "The cycles that a flit takes on a link between two dies."),
      integers_key("network.extra_nodes", {}, 0, last_node,
                   "Each entry adds a node at the router of the node that it names. The new nodes' "
                   "numbers follow all others.")
          .without_default(),
      integers_key("router.dimension_order", {}, 0, Lattice::max_dimensions - 1,
                   "The order in which dor takes the dimensions; [1, 0] goes along y first. If it "
                   "is not given, dimension 0 comes first.")
          .without_default(),
  };
}

Schema link_keys() {
  Schema keys = {
      pairs_key(
          "link.*.between", 0, Topology::max_routers - 1,
          "Each [link.NAME] table gives some links between routers their own timing. This key "
          "selects them by the numbers of their two routers, as in [[5, 6]]."),
      flag_key(
          "link.*.one_way", false,
          "If true, a pair in between selects only the link from its first router to its second."),
      integer_key("link.*.dimension", 0, 0, Lattice::max_dimensions - 1,
                  "It selects the links along that dimension of the topology, or of each die."),
      integer_key("link.*.level", 0, 0, 20,
                  "It selects the links between that stage and the next of a fat tree, butterfly, "
                  "omega or leaf-spine network. The nodes enter at stage 0."),
      flag_key("link.*.global", false,
               "If true, it selects the links between the groups of a dragonfly, and if false "
               "those within a group."),
      flag_key("link.*.dies", false,
               "If true, it selects the links between dies, and if false all others."),
      integers_key("link.*.subnetwork", {}, 0, Subnetworks::max_count - 1,
                   "It selects the links of those subnetworks."),
      integer_key("link.*.cycles", 1, 0, most_link_cycles,
                  "The latency of the selected links, in cycles of the routers' clock."),
      number_key(
          "link.*.bytes", 1, 0, 65536,
          "The width of the selected links in bytes. If it is not given, they are as wide as "
          "a flit (traffic.flit_bytes)."),
      number_key(
          "link.*.clock_ratio", 1, 0, 1000,
          "The clock rate of the selected links over that of the routers, so 0.5 is half as fast."),
      number_key(
          "link.*.gbit_per_s", 1, 0, 1'000'000'000,
          "The data rate of the selected links in Gb/s, in each direction, in place of bytes "
          "and clock_ratio. It needs network.clock_ghz."),
      number_key("link.*.ns", 1, 0, 1'000'000'000,
                 "The latency of the selected links in nanoseconds, in place of cycles. It needs "
                 "network.clock_ghz, and is rounded up to whole cycles."),
      integer_key(
          "link.*.vc_depth", 1, 1, VcDesign::max_depth_flits,
          "The flits that each virtual channel buffers at the end of the selected links, in "
          "place of router.vc_depth."),
      integer_key("link.*.parallel", 1, 1, Topology::max_ports - 1,
                  "The number of links that stand side by side in place of each selected one."),
  };
  for (Key& key : keys) {
    key = key.without_default();
  }
  return keys;
}

Schema endpoint_keys() {
  return {
      integer_key("endpoint.startup_cycles", 0, 0, most_endpoint_cycles,
                  "The cycles that an initiator spends before its first transfer, whenever it had "
                  "nothing under way."),
      integer_key("endpoint.transfer_cycles", 0, 0, most_endpoint_cycles,
                  "The cycles that an initiator spends on starting each transfer."),
      integer_key(
          "endpoint.read_transfer_cycles", 0, 0, most_endpoint_cycles,
          "The cycles that an initiator spends on starting each read or reduction. If it is "
          "not given, it is endpoint.transfer_cycles.")
          .without_default(),
      integer_key(
          "endpoint.peer_cycles", 0, 0, most_endpoint_cycles,
          "The further cycles that an initiator spends on a transfer whose peer is not that "
          "of the one before."),
      integer_key("endpoint.service_cycles", 0, 0, most_endpoint_cycles,
                  "The cycles from the arrival of a whole request until its target can answer. A "
                  "target serves many requests at once, up to endpoint.queue."),
      integer_key("endpoint.transfer_bytes", 0, 0, 1'000'000'000,
                  "The most bytes of one transfer; an initiator cuts a larger task into several. 0 "
                  "sets no limit but that of 65,535 flits."),
      number_key(
          "endpoint.bytes_per_cycle", 0, 0, 1'000'000,
          "The most bytes in a cycle that an endpoint sends as an initiator, and that it takes "
          "as the target of writes and sends. 0 sets no limit."),
      number_key("endpoint.read_bytes_per_cycle", 0, 0, 1'000'000,
                 "The most bytes in a cycle with which a target answers reads. If it is not given, "
                 "it is endpoint.bytes_per_cycle.")
          .without_default(),
      integer_key("endpoint.outstanding", 0, 0, 1'000'000'000,
                  "The most transfers that an initiator may have unanswered. 0 sets no limit."),
      integer_key("endpoint.queue", 0, 0, 1'000'000'000,
                  "The most requests that a target holds before it has sent their answers. Further "
                  "ones wait in the network. 0 sets no limit."),
      flag_key("endpoint.limits_reads", false,
               "If true, the data of an initiator's reads counts towards its bytes_per_cycle too, "
               "together with that of its writes.")
          .without_default(),
      flag_key("endpoint.interface_per_subnetwork", false,
               "If true, an endpoint has its costs, rates and limits once for each subnetwork, and "
               "not once for all.")
          .without_default(),
      integer_key("endpoint.turnaround_cycles", 0, 0, most_endpoint_cycles,
                  "The cycles for which a memory's bus stands still between a read and a write, in "
                  "either order.")
          .without_default(),
      integer_key("endpoint.banks", 0, 0, 4096,
                  "The banks of a memory, each of which keeps one row open. With 0 it has no rows.")
          .without_default(),
      integer_key("endpoint.row_bytes", 2048, 1, 1'000'000'000,
                  "The size of a row of a memory's banks. Rows that follow each other lie in banks "
                  "that do."),
      integer_key("endpoint.row_miss_cycles", 0, 0, most_endpoint_cycles,
                  "The cycles that a bank takes to close one row and open another, while other "
                  "banks go on.")
          .without_default(),
      number_key("endpoint.row_gap_cycles", 0, 0, most_endpoint_cycles,
                 "The least time between the openings of two rows, in any of a memory's banks."),
      integer_key("endpoint.reorder_requests", 16, 1, 1024,
                  "A memory serves the one of its so many oldest requests that can start soonest. "
                  "With 1 it serves them in order."),
  };
}

Schema task_keys() {
  return {
      choice_key("traffic.algorithm", {"ring", "tree", "direct"},
                 "The algorithm of all-reduce, all-gather and reduce-scatter among tasks."),
      flag_key("traffic.by_dimension", false,
               "If true, all-reduce, all-gather, reduce-scatter and all-to-all among tasks run "
               "along one dimension of the grid of nodes after the other."),
      flag_key("traffic.one_collective_at_a_time", false,
               "If true, a collective among tasks starts only when all its members are ready and "
               "none is in another."),
      output_key("traffic.task_log",
                 "The file to which a row of CSV is written for each task, with its times."),
      names_key("traffic.initiators",
                "The groups whose nodes make synthetic requests. If it is not given, they are all "
                "nodes that are no targets."),
      names_key("traffic.targets",
                "The groups among whose nodes synthetic requests are spread evenly. If it is not "
                "given, they are all nodes that are no initiators."),
      integer_key("traffic.request_bytes", 64, 1, 1'000'000'000,
                  "The bytes that an endpoint's synthetic request reads or writes."),
      integer_key("traffic.header_flits", 0, 0, 1000,
                  "The flits without data at the head of each packet of an endpoint, or of each "
                  "message of an embedded network."),
      number_key("network.clock_ghz", 1, 0, 1000,
                 "The routers' clock rate in GHz. With it, the results of endpoints come in "
                 "nanoseconds and GB/s too. Chakra traces assume 1 if it is not given.")
          .without_default(),
      integer_key(
          "router.reserved_vcs", 0, 0, 63,
          "The number of virtual channels, the last ones, on which a multicast reserves its "
          "whole tree before it sends. With 0 it reserves nothing."),
      flag_key(
          "router.reserved_datelines", false,
          "If true, a multicast changes among the reserved channels as the routing makes other "
          "packets do, such as at a dateline. If false, it takes any of them.")
          .without_default(),
      integer_key("router.backoff_cycles", 16, 1, 1'000'000,
                  "A multicast whose reservation is refused waits a random time of up to so many "
                  "cycles. The limit doubles with each further refusal."),
      flag_key(
          "router.ranks_at_targets", false,
          "If true, the classes' priorities also hold at initiators and in targets' queues. If "
          "it is not given, they do with agents, memories or any class's guarantee.")
          .without_default(),
      integer_key("router.reduction_flits", 256, 4, 262'140,
                  "The most flits of reductions that one node has under way, and so the room that "
                  "a router needs for its sums."),
  };
}

/// A copy of a key for another table.
Key stand_in(const Key& key, const std::string& table, const char* scope) {
  Key own = key.without_default().in_group("");
  own.name = table + key.name.substr(key.name.find('.'));
  own.help = "It takes the place of " + key.name + " for this " + scope + ".";
  return own;
}

bool can_differ(const std::string& name) {
  return name.starts_with("network.")
             ? name != "network.subnetworks" && name != "network.node_link_cycles"
             : name == "router.routing" || name == "router.table" ||
                   name == "router.dimension_order" || name == "traffic.flit_bytes";
}

}  // namespace

Schema chip_keys(const Schema& network) {
  Schema all;
  for (const Schema& part :
       {structure_keys(), link_keys(), task_source_keys(), task_keys(), endpoint_keys()}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  all.push_back(
      integers_key("group.*.nodes", {}, 0, last_node,
                   "Each [group.NAME] table names some nodes, and may give them endpoints "
                   "of their own. This key lists the nodes.")
          .without_default());
  all.push_back(flag_key("group.*.shared_controller", false,
                         "If true, the group's nodes lead to one memory, and so share its rates, "
                         "its bus and its banks.")
                    .without_default());
  for (const Key& key : endpoint_keys()) {
    all.push_back(stand_in(key, "group.*", "group"));
  }
  for (const Schema& part : {network, structure_keys(), packet_keys()}) {
    for (const Key& key : part) {
      if (can_differ(key.name)) {
        all.push_back(stand_in(key, "subnetwork.*", "subnetwork"));
      }
    }
  }
  return all;
}

}  // namespace flitloom::detail
