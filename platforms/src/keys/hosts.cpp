// The keys of a network that is embedded in another program.
#include <flitloom/hw/topology/topology.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema host_keys() {
  constexpr std::int64_t most_flits = 1'000'000'000;
  return {
      integer_key("host.send_flits", 1024, 1, most_flits,
                  "The flits that may wait at a node of an embedded network, for each subnetwork "
                  "and class. No message can be longer."),
      integer_key("host.receive_flits", 1024, 1, most_flits,
                  "The flits that a node of an embedded network holds until the host receives "
                  "them, for each subnetwork and virtual channel. No message can be longer."),
      flag_key("host.in_order", false,
               "If true, the messages of one class, kind and subnetwork between two nodes of an "
               "embedded network arrive in the order in which they were sent.")
          .without_default(),
      flag_key("host.spreads_memories", false,
               "If true, the adapter for GPGPU-Sim puts the memories at host.memory_nodes, or "
               "where that simulator would. If false, they follow the shader cores."),
      integers_key("host.memory_nodes", {}, 0, Topology::max_nodes - 1,
                   "The node of each memory, under host.spreads_memories."),
  };
}

}  // namespace flitloom::detail
