// The keys of the multicomputers and of their workloads.
#include <flitloom/testbench/message_program.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {
namespace {

constexpr std::int64_t longest_us = 1'000'000'000;

Schema workload_keys() {
  return {
      choice_key("workload.kind", {"ring", "ping-pong", "all-to-all", "random", "script"},
                 "What a machine's processors do."),
      integers_key("workload.bytes", {1, 4, 32, 256, 1024, 8192, 65'536, 262'144}, 0,
                   MessageProgram::max_bytes,
                   "The sizes of messages: one after another, or for random, drawn from these."),
      integer_key("workload.rounds", 1, 1, 1'000'000, "Repetitions of each size, or of a script."),
      integer_key("workload.messages", 100, 1, 10'000'000, "For random: those of each sender."),
      number_key("workload.gap_us", 1000, 0, 1'000'000'000,
                 "For random: the mean time between them."),
      integer_key("workload.senders", 1, 1, max_machine_nodes,
                  "For random: only the first so many send.")
          .without_default(),
      names_key("script.*", "The steps of node *, or of all others."),
  };
}

}  // namespace

Schema machine_keys() {
  const SupernodeDesign supernode;
  const ParagonDesign paragon;
  const EthernetDesign ethernet;
  const LinearDesign linear;
  const auto cost = [](const char* name, const char* help) {
    return number_key(name, 0, 0, longest_us, help).without_default();
  };
  Schema keys = {
      choice_key("machine.kind", {"paragon", "supernode", "ethernet", "linear"},
                 "The multicomputer."),
      integer_key("machine.nodes", 4, 2, max_machine_nodes, "Its processors."),
      cost("machine.send_us", "A processor's time to send a message; each kind has its default."),
      cost("machine.receive_us", "And to receive one."),
      cost("machine.byte_us", "And for each byte, at each end."),
      flag_key("machine.rendezvous", false,
               "A send waits for its receive; the Supernode's default.")
          .without_default(),
      choice_key("supernode.wiring", {"torus", "mesh", "ring"}, "How the switch is set.")
          .in_group("wiring"),
      names_key("supernode.links", "Or each link, as in \"0.east-1.west\".").in_group("wiring"),
      integer_key("supernode.link_mbps", supernode.link_mbps, 5, 20,
                  "The links' rate: 5, 10 or 20."),
      flag_key("supernode.overlapped", supernode.overlapped,
               "Acknowledge a byte as soon as it begins."),
      integer_key("supernode.header_bytes", supernode.header_bytes, 1, 1024,
                  "What a multiplexer adds to a message."),
      number_key("supernode.forward_us", supernode.forward_ns / 1000, 0, longest_us,
                 "A processor's time to pass a message on."),
      integer_key("paragon.width", 1, 1, max_machine_nodes, "Of the mesh; by default the squarest.")
          .without_default(),
      number_key("paragon.link_mb_per_s", paragon.link_mb_per_s, 1, 1'000'000, "Each way."),
      number_key("paragon.interface_mb_per_s", paragon.interface_mb_per_s, 1, 1'000'000,
                 "Each way."),
      integer_key("paragon.packet_bytes", paragon.packet_bytes, 8, 65'536,
                  "The payload of a packet."),
      number_key("paragon.coprocessor_us", paragon.coprocessor_ns / 1000, 0, longest_us,
                 "The co-processor's time for a message, at each end."),
      flag_key("ethernet.switched", ethernet.switched, "A switch in place of the shared cable."),
      number_key("ethernet.mbps", ethernet.mbps, 1, 1'000'000, "The rate of a switched network."),
      number_key("ethernet.cable_m", ethernet.cable_m, 1, 4500, "Between the farthest stations."),
      flag_key("ethernet.tcp", ethernet.tcp, "MPI, TCP and IP, in place of bare frames."),
      integer_key("ethernet.attempts", ethernet.attempts, 1, 16, "Before a frame is dropped."),
      number_key("ethernet.retransmit_us", ethernet.retransmit_ns / 1000, 100, longest_us,
                 "The least time until a dropped frame is sent again."),
      number_key("linear.latency_us", linear.latency_ns / 1000, 0, longest_us,
                 "A network without contention: its latency."),
      number_key("linear.mb_per_s", 12'500, 1, 1'000'000'000, "The rate of each of its nodes."),
  };
  const Schema workloads = workload_keys();
  keys.insert(keys.end(), workloads.begin(), workloads.end());
  return keys;
}

}  // namespace flitloom::detail
