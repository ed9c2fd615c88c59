// Synthetic traffic: when each node sends, what, and to whom.
#pragma once

#include <array>
#include <cstdint>
#include <flitloom/testbench/traffic/pattern.hpp>
#include <flitloom/testbench/traffic/trace.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace flitloom {

enum class Process : std::uint8_t {
  poisson,    ///< Exponential gaps; a cycle can hold several packets.
  bernoulli,  ///< At most one packet a cycle.
  on_off,     ///< Bernoulli in bursts, with pauses between; both have geometric lengths.
  batch,      ///< A packet in every cycle, until the node has sent its share.
};

struct PacketLength {
  std::uint16_t flits;
  std::uint32_t weight = 1;
};

namespace detail {

/// By their weights. With only one length, it draws no number.
inline std::uint16_t draw_length(const std::vector<PacketLength>& lengths, RandomStream& random) {
  const PacketLength* length = lengths.data();
  if (lengths.size() > 1) {
    std::uint32_t weights = 0;
    for (const PacketLength& other : lengths) {
      weights += other.weight;
    }
    for (std::uint32_t drawn = random.below(weights); drawn >= length->weight; ++length) {
      drawn -= length->weight;
    }
  }
  return length->flits;
}

}  // namespace detail

/// Every packet is a request, which its destination answers from the next cycle on.
struct RequestReply {
  /// Of a read request, a write request, a read reply and a write reply.
  std::array<std::uint16_t, 4> flits = {1, 4, 4, 1};
  double write_fraction = 0.5;
  std::uint32_t max_outstanding = 0;  ///< Unanswered requests of one node; 0 is no limit.

  [[nodiscard]] std::uint16_t flits_of(PacketKind kind) const {
    return flits[static_cast<unsigned>(kind) - 1];
  }
};

/// What all nodes of a network share.
struct Workload {
  std::shared_ptr<const Pattern> pattern;
  Process process = Process::poisson;
  double packet_rate = 0;  ///< Per node and cycle, without replies.
  std::vector<PacketLength> lengths = {{4}};
  std::optional<RequestReply> request_reply{};
  double burst_cycles = 10;  ///< Means, for on_off.
  double pause_cycles = 10;
  std::uint64_t batch_packets = 1000;  ///< Replies count too, but are always sent.

  /// In place of the pattern, the rate and the lengths.
  std::shared_ptr<const Trace> trace{};

  /// Several classes of traffic, which need virtual-channel routers. They take the place of the
  /// members above, of which `pattern` is then the first class's and `packet_rate` the sum.
  std::vector<Workload> classes{};
  std::string class_name{};  ///< Of one of those, as is the priority.
  std::uint16_t class_priority = 0;

  /// Above 0 if tasks make the packets, which are then requests and replies of 1 to so many flits.
  /// Of the members above, only the names and priorities of the classes then count.
  std::uint16_t task_packet_flits = 0;

  /// If false, a packet to its own node stays there. It holds up its source for a cycle a flit.
  bool loops_back = true;

  /// No public interface: the way to a node takes no time, so a packet counts as delivered one
  /// cycle before its node can take it.
  bool delivers_early = false;
  /// No public interface: a node drops a packet that a failing link has caught.
  bool loses_packets = false;

  [[nodiscard]] bool has_tasks() const { return task_packet_flits > 0; }

  /// Whether a dispatcher hands out a trace or tasks. If not, the nodes draw their own packets.
  [[nodiscard]] bool is_dispatched() const { return trace || has_tasks(); }

  /// It stands for its only class if it has none.
  [[nodiscard]] const Workload& of_class(unsigned index) const {
    return classes.empty() ? *this : classes[index];
  }

  /// That of a random flit.
  [[nodiscard]] const Workload& draw_class(RandomStream& random) const;

  [[nodiscard]] bool sends(PacketKind kind) const;

  /// Throws ModelError if the pattern names a node that does not exist.
  [[nodiscard]] NodeId destination(NodeId source, NodeId nodes, RandomStream& random) const;

  /// Whether a run ends when all packets have arrived, and has no phases.
  [[nodiscard]] bool is_finite() const {
    return has_tasks() || (trace ? trace->runs_to_its_end : process == Process::batch);
  }

  /// Of a packet together with its reply.
  [[nodiscard]] double mean_flits() const;

  /// The lengths that occur.
  [[nodiscard]] std::vector<std::uint16_t> all_flits() const;

  /// The chance of a packet in a cycle of a burst.
  [[nodiscard]] double burst_rate() const {
    return packet_rate * (burst_cycles + pause_cycles) / burst_cycles;
  }

  /// Throws ModelError if the parameters cannot work.
  void check() const;
};

}  // namespace flitloom
