// A device that reads and writes memory by a rule, such as a display, a GPU or a processor.
// docs/agents.md has the rules.
#pragma once

#include <flitloom/hw/endpoint/detail/transfer.hpp>
#include <flitloom/kernel/random.hpp>
#include <string>

namespace flitloom::detail {

struct Agent {
  enum class Timing : std::uint8_t { periodic, even, poisson, greedy };
  enum class Addresses : std::uint8_t { sequential, strided, random };

  /// A run of addresses that some targets hold in turn.
  struct Region {
    std::uint64_t first;  ///< Counted from the first that those hold.
    std::uint64_t bytes;
    std::uint64_t interleave_bytes;
    std::vector<NodeId> targets;
  };

  /// An agent with a rate of 0 starts no sooner.
  static constexpr Cycle no_start = never / 2;

  std::string name;
  std::vector<NodeId> nodes{};    ///< Each of them does all that follows.
  std::array<Order, 2> orders{};  ///< A read and a write, but for their places and times.
  double write_fraction = 0;

  Timing timing = Timing::greedy;
  double gap_cycles = 0;  ///< From one burst to the next, unless it is greedy.
  std::uint32_t burst_requests = 1;
  std::optional<Cycle> pause_cycles{};  ///< A greedy one with bursts waits so long after each.
  Cycle start_cycle = 0;
  Cycle deadline_cycles = never;
  std::uint32_t outstanding = 1;

  Addresses addresses = Addresses::sequential;
  std::uint64_t stride_bytes = 0;
  std::vector<Region> regions{};  ///< It sees them as one run.
  bool starts_anywhere = true;    ///< If not, its nodes start evenly spread from that run's start.

  [[nodiscard]] std::uint64_t request_bytes() const { return orders[0].bytes; }

  /// What all of its nodes ask for. Empty if it is greedy.
  [[nodiscard]] std::optional<double> asked_bytes_per_cycle() const {
    const auto bytes = static_cast<double>(nodes.size() * burst_requests * request_bytes());
    return timing != Timing::greedy ? std::optional(start_cycle < no_start ? bytes / gap_cycles : 0)
                                    : std::nullopt;
  }
};

/// One node's part of an agent. It keeps no request that it cannot start yet, but finds its time
/// again, so an overloaded agent needs no more memory.
class AgentState {
 public:
  /// The agent must outlive it. `place` is the node's among Agent::nodes, and `id` goes into
  /// orders.
  AgentState(const Agent& agent, std::size_t place, std::uint32_t id, const RandomStream& times,
             const RandomStream& random);

  /// Counts what has become due, and returns the next cycle in which more does.
  Cycle note_time(Cycle now);
  /// The oldest request that is due, unless too many are unanswered.
  std::optional<Order> next_order(Cycle now);
  void note_answer(Cycle now);

  [[nodiscard]] const Agent& agent() const { return *agent_; }
  [[nodiscard]] std::uint64_t offered() const {
    return ordered_ + (agent_->timing != Agent::Timing::greedy ? backlog_ : 0);
  }
  /// The unanswered requests beyond those that its own rule explains.
  [[nodiscard]] std::uint64_t excess() const;
  /// Of the requests that have not been ordered, those that were due before that cycle.
  [[nodiscard]] std::uint64_t due_before(Cycle cycle) const;

 private:
  /// The cycles in which requests are due. A copy repeats them.
  struct Clock {
    RandomStream random;
    double time;
    std::uint64_t requests = 0;
    Cycle cycle = 0;

    void advance(const Agent& agent);
    void set_cycle(const Agent& agent);
  };

  const Agent* agent_;
  std::uint32_t id_;
  RandomStream random_;
  Clock newest_;
  Clock oldest_;  // Of the backlog.
  std::uint64_t span_bytes_ = 0;
  std::uint64_t offset_ = 0;
  std::uint64_t backlog_ = 0;  // Of a greedy one with bursts, the rest of the burst.
  std::uint64_t ordered_ = 0;
  std::uint32_t outstanding_ = 0;
};

}  // namespace flitloom::detail
