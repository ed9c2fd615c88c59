// The keys of agents, and of the addresses that groups of targets hold.
#include <flitloom/hw/topology/topology.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema agent_keys() {
  constexpr std::int64_t most_cycles = 1'000'000'000'000;
  constexpr std::int64_t most_bytes = std::int64_t{1} << 56U;
  Schema keys = {
      integers_key(
          "agent.*.nodes", {}, 0, Topology::max_nodes - 1,
          "Each [agent.NAME] table adds a device that reads and writes by a rule. This key "
          "lists its nodes, each of which does all that the table says."),
      names_key("agent.*.initiators", "The groups whose nodes the agent has, in place of nodes."),
      names_key("agent.*.targets", "The groups that hold the agent's addresses."),
      names_key("agent.*.class",
                "The agent's class of traffic. If it is not given, it is the class named default, "
                "which needs no table."),
      integer_key("agent.*.request_bytes", 64, 1, 1'000'000'000,
                  "The bytes that each request reads or writes. If it is not given, it is "
                  "traffic.request_bytes."),
      number_key("agent.*.write_fraction", 0, 0, 1,
                 "The share of the agent's requests that write. If it is not given, all read."),
      integer_key("agent.*.period_cycles", 1, 1, most_cycles,
                  "The agent starts a burst every so many cycles. With neither this key nor "
                  "bytes_per_cycle it is greedy, and asks as fast as outstanding allows."),
      number_key("agent.*.bytes_per_cycle", 1, 0, 1'000'000,
                 "The mean rate at which each of the agent's nodes asks for data."),
      choice_key(
          "agent.*.process", {"even", "poisson"},
          "Whether the bursts of an agent with bytes_per_cycle are evenly spaced, as they are "
          "if it is not given, or come at random."),
      integer_key("agent.*.burst_requests", 1, 1, 1'000'000,
                  "The requests that are due at once, or else one. A greedy agent with this key "
                  "waits for all their answers before its next burst."),
      integer_key("agent.*.pause_cycles", 0, 0, most_cycles,
                  "The cycles for which a greedy agent rests once a burst has been answered."),
      integer_key("agent.*.start_cycle", 0, 0, most_cycles,
                  "The cycle before which the agent asks for nothing."),
      integer_key("agent.*.outstanding", 16, 1, 65536,
                  "The most requests that each of the agent's nodes has unanswered. If it is not "
                  "given, it is the node's endpoint.outstanding, or else 16 for a greedy agent and "
                  "4096 for another."),
      integer_key(
          "agent.*.deadline_cycles", 1, 1, most_cycles,
          "A request misses its deadline if its answer is not whole so many cycles after it "
          "was due."),
      choice_key("agent.*.addresses", {"sequential", "strided", "random"},
                 "How each request's address follows from the one before. If it is not given, they "
                 "are sequential, or strided with stride_bytes."),
      integer_key("agent.*.stride_bytes", 1, 1, most_bytes,
                  "The distance from one request's address to the next, for strided addresses."),
      integer_key("agent.*.base_address", 0, 0, most_bytes,
                  "The first of the agent's addresses. If it is not given, each node starts at a "
                  "random place among them."),
      integer_key("agent.*.range_bytes", 1, 1, most_bytes,
                  "The number of the agent's addresses, after which it starts again. If it is not "
                  "given, they reach to the end of its targets."),
      integer_key("group.*.base_address", 0, 0, most_bytes,
                  "The first address that the group's nodes hold together. It goes with "
                  "range_bytes."),
      integer_key("group.*.range_bytes", 1, 1, most_bytes,
                  "The number of addresses that the group's nodes hold together."),
      integer_key(
          "group.*.interleave_bytes", 1, 1, most_bytes,
          "The group's nodes hold so many bytes of the addresses each in turn. If it is not "
          "given, it is the largest request of the group's agents."),
  };
  for (Key& key : keys) {
    key = key.without_default();
  }
  return keys;
}

}  // namespace flitloom::detail
