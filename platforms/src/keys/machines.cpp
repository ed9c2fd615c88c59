// The keys of the multicomputers and of their workloads.
#include <flitloom/testbench/message_program.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {
namespace {

constexpr std::int64_t longest_us = 1'000'000'000;

Schema workload_keys() {
  return {
      choice_key("workload.kind", {"ring", "ping-pong", "all-to-all", "random", "script"},
                 "The messages that a machine's processors exchange: one that goes round all nodes "
                 "(ring) or between nodes 0 and 1 (ping-pong), one for each pair (all-to-all), "
                 "random ones, or those of the [script] table."),
      integers_key(
          "workload.bytes", {1, 4, 32, 256, 1024, 8192, 65'536, 262'144}, 0,
          MessageProgram::max_bytes,
          "The sizes of the messages in bytes. The random workload draws each message's size from "
          "this list; ring, ping-pong and all-to-all run with each size in turn."),
      integer_key("workload.rounds", 1, 1, 1'000'000,
                  "The number of times that ring, ping-pong or all-to-all runs with each size, or "
                  "that a script runs."),
      integer_key("workload.messages", 100, 1, 10'000'000,
                  "The number of messages that each sender sends in the random workload."),
      number_key("workload.gap_us", 1000, 0, 1'000'000'000,
                 "The mean of the exponential time, in microseconds, for which a sender computes "
                 "before each message of the random workload."),
      integer_key("workload.senders", 1, 1, max_machine_nodes,
                  "The number of nodes, counted from node 0, that send in the random workload. If "
                  "it is not given, all do.")
          .without_default(),
      names_key("script.*",
                "The steps of one node in the script workload, where * is the node's number or the "
                "word others. A step is 'send NODE BYTES', 'post NODE BYTES', 'receive NODE', "
                "'compute MICROSECONDS' or 'barrier'."),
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
                 "The multicomputer to model: an Intel Paragon, a Supernode of transputers, "
                 "workstations on an Ethernet, or a network without contention (linear)."),
      integer_key("machine.nodes", 4, 2, max_machine_nodes,
                  "The number of processors in the machine."),
      cost("machine.send_us",
           "The microseconds that a processor spends on sending one message. Each kind of machine "
           "has its own default."),
      cost("machine.receive_us",
           "The microseconds that a processor spends on receiving one message. Each kind of "
           "machine has its own default."),
      cost("machine.byte_us",
           "The further microseconds that the sending and the receiving processor each spend on "
           "every byte of a message. If it is not given, bytes cost them nothing."),
      flag_key("machine.rendezvous", false,
               "If true, a send ends only when its receiver has taken the message. The default is "
               "true on the Supernode and false on the other machines.")
          .without_default(),
      choice_key("supernode.wiring", {"torus", "mesh", "ring"},
                 "The topology into which the Supernode's switch joins the transputers. A mesh or "
                 "a torus is as nearly square as their number allows.")
          .in_group("wiring"),
      names_key("supernode.links",
                "The Supernode's links one by one, in place of supernode.wiring. Each names the "
                "transputer and the side at both of its ends, as in \"0.east-1.west\".")
          .in_group("wiring"),
      integer_key("supernode.link_mbps", supernode.link_mbps, 5, 20,
                  "The rate of a transputer link in megabits a second, which must be 5, 10 or 20."),
      flag_key("supernode.overlapped", supernode.overlapped,
               "If true, a transputer acknowledges a byte as soon as it begins to arrive, as the "
               "T800 does. If false, it waits for the whole byte."),
      integer_key(
          "supernode.header_bytes", supernode.header_bytes, 1, 1024,
          "The bytes that a link's multiplexer adds to each message, for its tag and its length."),
      number_key("supernode.forward_us", supernode.forward_ns / 1000, 0, longest_us,
                 "The microseconds that a transputer's processor loses when it passes on a message "
                 "for another node."),
      integer_key("paragon.width", 1, 1, max_machine_nodes,
                  "The number of nodes in one row of the Paragon's mesh, which must divide "
                  "machine.nodes. If it is not given, the mesh is as nearly square as possible.")
          .without_default(),
      number_key("paragon.link_mb_per_s", paragon.link_mb_per_s, 1, 1'000'000,
                 "The rate of a link between two of the Paragon's routers, in megabytes a second "
                 "in each direction."),
      number_key("paragon.interface_mb_per_s", paragon.interface_mb_per_s, 1, 1'000'000,
                 "The rate between a Paragon node and its router, in megabytes a second in each "
                 "direction."),
      integer_key("paragon.packet_bytes", paragon.packet_bytes, 8, 65'536,
                  "The most bytes of payload in one of the Paragon's packets. A longer message is "
                  "cut into several packets."),
      number_key("paragon.coprocessor_us", paragon.coprocessor_ns / 1000, 0, longest_us,
                 "The microseconds that a Paragon node's message co-processor spends on each "
                 "message, at the sender and again at the receiver."),
      flag_key("ethernet.switched", ethernet.switched,
               "If true, each station has a link to one store-and-forward switch. If false, all "
               "stations contend for one cable by CSMA/CD."),
      number_key("ethernet.mbps", ethernet.mbps, 1, 1'000'000,
                 "The rate of the Ethernet in megabits a second. A shared cable has 10, so any "
                 "other rate needs ethernet.switched."),
      number_key("ethernet.cable_m", ethernet.cable_m, 1, 4500,
                 "The metres of cable between the two farthest stations, which set the propagation "
                 "delay. A switch stands half-way between any two stations."),
      flag_key("ethernet.tcp", ethernet.tcp,
               "If true, messages carry the headers of MPI, TCP and IP, and segments are "
               "acknowledged. If false, a message is the payload of bare frames."),
      integer_key("ethernet.attempts", ethernet.attempts, 1, 16,
                  "The number of times that a station tries to send a frame on the shared cable "
                  "before it drops the frame."),
      number_key("ethernet.retransmit_us", ethernet.retransmit_ns / 1000, 100, longest_us,
                 "The least time in microseconds after which a dropped frame is sent again. The "
                 "wait is drawn between 1 and 1.5 times this."),
      number_key("linear.latency_us", linear.latency_ns / 1000, 0, longest_us,
                 "The microseconds that a message takes in the linear machine's network, beyond "
                 "the time for its bytes."),
      number_key("linear.mb_per_s", 12'500, 1, 1'000'000'000,
                 "The rate at which each node of the linear machine sends, in megabytes a second."),
  };
  const Schema workloads = workload_keys();
  keys.insert(keys.end(), workloads.begin(), workloads.end());
  return keys;
}

}  // namespace flitloom::detail
