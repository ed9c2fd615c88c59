// The keys that shape a topology.
#include <flitloom/hw/topology/lattice.hpp>
#include <flitloom/testbench/detail/subnetworks.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema topology_keys(const Names& topologies) {
  constexpr std::int64_t max_link_cycles = 10'000;
  constexpr std::int64_t max_ports = Topology::max_ports;
  return {
      choice_key("network.topology", topologies,
                 "The topology in which the routers and nodes are joined. Each topology takes its "
                 "size from some of the keys that follow."),
      integers_key("network.size", {16, 16}, 1, Lattice::max_side,
                   "The number of routers along each dimension of a mesh, torus, express mesh or "
                   "flattened butterfly. An override may write it as 8x8."),
      integer_key(
          "network.routers", 16, 2, Topology::max_routers,
          "The number of routers in a ring or a hypercube. A hypercube needs a power of two."),
      integers_key(
          "network.concentration", {1}, 1, max_ports,
          "The number of nodes that share one router, along each dimension; [2, 2] gives each "
          "router four. It applies to the topologies that take network.size or network.routers."),
      integer_key("network.radix", 4, 2, Topology::max_wide_ports,
                  "The k of a k-ary fat tree, butterfly or omega network: a router has k ports "
                  "towards each neighbouring stage. For a crossbar it is the number of nodes. For "
                  "a Slim Fly it is the odd prime q, and 5 if it is not given."),
      integer_key("network.stages", 3, 1, 22,
                  "The number of stages of routers in a fat tree, butterfly or omega network, "
                  "which then has radix^stages nodes."),
      integer_key("network.router_nodes", 2, 1, max_ports,
                  "The number of nodes at each router of a dragonfly or a Slim Fly, and at each "
                  "leaf of a leaf-spine network."),
      integer_key(
          "network.leaves", 8, 2, max_ports,
          "The number of leaves of a leaf-spine network, which are the routers with nodes."),
      integer_key("network.spines", 2, 1, max_ports - 1,
                  "The number of spines of a leaf-spine network. Each is linked to every leaf."),
      integer_key("network.group_routers", 4, 1, max_ports,
                  "The number of routers in each group of a dragonfly. The routers of a group are "
                  "fully connected."),
      integer_key("network.global_links", 2, 1, max_ports,
                  "The number of links from each router of a dragonfly to other groups."),
      integer_key(
          "network.groups", 2, 2, max_ports * max_ports,
          "The number of groups of a dragonfly, among which the global links are spread evenly. If "
          "it is not given, there are as many as those can join: group_routers x global_links + 1.")
          .without_default(),
      path_key("network.file",
               "The file that lists the routers, nodes and links of the graph topology, in "
               "DOT, GraphML or BookSim's anynet format."),
      flag_key("network.parallel_links", false,
               "If true, a link that network.file lists again is one more link, and packets are "
               "spread over all of them. If false, the two merge, as in BookSim. If it is not "
               "given, it is true for DOT and GraphML, and false for anynet.")
          .without_default(),
      pairs_key("network.failed_links", 0, Topology::max_routers - 1,
                "The links that are removed from the topology, each given by the numbers of its "
                "two routers, as in [[5, 6]]. The routing must then be one that takes any "
                "topology, a table, or one for the dragonfly."),
      integer_key("network.link_cycles", 1, 0, max_link_cycles,
                  "The cycles that a flit takes on a link between two routers. The cut-through "
                  "router needs 1."),
      integer_key("network.node_link_cycles", 1, 0, max_link_cycles,
                  "The cycles that a flit takes on the link between a node and its router. The "
                  "cut-through router needs 1."),
      integer_key("network.global_link_cycles", 1, 0, max_link_cycles,
                  "The cycles that a flit takes on a link between two groups of a dragonfly."),
      flag_key("network.latency_by_length", false,
               "If true, a long link of an express mesh or a flattened butterfly takes "
               "network.link_cycles for each position of the grid that it advances."),
      integer_key("network.floor_columns", 1, 1, Topology::max_routers,
                  "The number of routers in each row of a flattened butterfly's floor plan, which "
                  "sets the lengths of its links and the numbers of its nodes. If it is not given, "
                  "a row is the first dimension.")
          .without_default(),
      integer_key("network.subnetworks", 1, 1, Subnetworks::max_count,
                  "The number of networks of virtual-channel routers that stand side by side. "
                  "They are equal, but for what a table such as [subnetwork.1] changes. A packet "
                  "takes one at random, unless it is a request, a reply or a task's.")
          .without_default(),
  };
}

}  // namespace flitloom::detail
