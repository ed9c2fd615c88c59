// What endpoints do in a run, what they tell each other, and what they record.
#pragma once

#include <flitloom/kernel/exchange.hpp>
#include <flitloom/kernel/statistics/batch_means.hpp>
#include <flitloom/kernel/statistics/histogram.hpp>
#include <flitloom/testbench/detail/subnetworks.hpp>
#include <flitloom/testbench/tasks/detail/agent.hpp>
#include <flitloom/testbench/tasks/detail/collective.hpp>

namespace flitloom::detail {

/// Tasks or agents or both, or else synthetic requests whose times, kinds and targets come from the
/// Workload.
struct EndpointTraffic {
  struct Group {
    std::string name;
    std::vector<NodeId> nodes;
    std::uint8_t design = 0;  ///< Above 0 if its nodes have endpoints of their own.
  };

  EndpointPlan plan;
  NodeId nodes = 0;
  std::vector<Group> groups{};
  std::vector<Agent> agents{};

  std::shared_ptr<const TaskGraph> tasks{};
  Algorithm algorithm = Algorithm::ring;

  /// The synthetic requests of one class, or a summary of its agents.
  struct Requests {
    std::vector<bool> initiators;  ///< By node, as is the next.
    std::vector<bool> targets;
    std::uint64_t bytes;
  };

  std::vector<Requests> requests{};                ///< By class; empty with tasks.
  std::vector<Subnetworks::Choice> subnetworks{};  ///< By class. Tasks name their own.

  /// A read and a write, but for their peers and times.
  [[nodiscard]] std::array<Order, 2> orders(unsigned traffic_class, std::uint64_t bytes) const {
    const auto& on = subnetworks[traffic_class].of_messages;
    const auto own = static_cast<std::uint8_t>(traffic_class);
    return {Order{bytes, 0, 0, 0, 0, Access::read, on[0], on[2], own},
            Order{bytes, 0, 0, 0, 0, Access::write, on[1], on[3], own}};
  }

  /// Such as "node 16 (memory)". It names the node's smallest group.
  [[nodiscard]] std::string node_text(NodeId node) const {
    const Group* own = nullptr;
    for (const Group& group : groups) {
      if ((own == nullptr || group.nodes.size() < own->nodes.size()) &&
          std::ranges::count(group.nodes, node) > 0) {
        own = &group;
      }
    }
    return "node " + std::to_string(node) + (own != nullptr ? " (" + own->name + ")" : "");
  }

  /// Whether the groups of nodes tell each other anything beside their packets.
  [[nodiscard]] bool needs_notes() const {
    return plan.requests.empty() ||
           std::ranges::any_of(plan.designs, [](const EndpointDesign& one) {
             return one.controller_node.has_value();
           });
  }

  /// Whether a node makes requests or has tasks.
  [[nodiscard]] bool initiates(NodeId node) const {
    return tasks ||
           std::ranges::any_of(requests, [&](const Requests& own) { return own.initiators[node]; });
  }
};

/// It takes a cycle from one member of the exchange to another. The groups of nodes are its first
/// members, and the dispatcher follows them.
struct EndpointNote {
  enum class Kind : std::uint8_t { order, manifest, begun, arrived, completed, access, served };

  /// The other kinds use only its order. But an access to a shared controller also has the node
  /// that asks as its initiator, and one that is served has the end of its data as its cycle.
  Manifest manifest;
  NodeId node;  ///< The one that it is for, or that tells the dispatcher.
  Kind kind;
};

struct AgentStatistics {
  Histogram round_trip{};  ///< From when a request was due.
  Summary waiting{};
  std::uint64_t late = 0;
  std::uint64_t overdue = 0;  ///< Those that were late and had no answer at the end.

  [[nodiscard]] std::uint64_t missed() const { return late + overdue; }

  template <class Visit>
  void fields(Visit& visit) {
    visit(round_trip, waiting, late, overdue);
  }
};

/// Of the transfers that have completed.
struct TransferStatistics {
  struct Sample {
    std::uint64_t bytes;
    Cycle waited;
    std::optional<Cycle> round_trip;  ///< A send has none.
    Cycle completed;
    std::uint16_t agent = 0;  ///< Counted from 1.
    bool is_late = false;
  };

  /// The length of a measurement is not known ahead, so between half and all of these are in use.
  static constexpr std::size_t batches = 32;

  std::uint64_t bytes = 0;  ///< Once for each node that got them.
  Summary waiting{};
  Histogram round_trip{};
  Cycle first_cycle = 0;  ///< Of the measurement. The batches count from it.
  Cycle batched_cycles = batches;
  BatchMeans round_trip_batches{0, batches, batches};
  std::vector<AgentStatistics> agents{};  ///< It may lack the last ones, if those have nothing.

  void add(const Sample& sample) {
    bytes += sample.bytes;
    waiting.add(sample.waited);
    if (sample.round_trip) {
      const Cycle elapsed = sample.completed - std::min(sample.completed, first_cycle);
      round_trip.add(*sample.round_trip);
      cover(elapsed + 1);
      round_trip_batches.add({elapsed, *sample.round_trip});
    }
    if (sample.agent > 0) {
      agents.resize(std::max<std::size_t>(agents.size(), sample.agent));
      AgentStatistics& own = agents[sample.agent - 1U];
      own.round_trip.add(sample.waited + sample.round_trip.value_or(0));
      own.waiting.add(sample.waited);
      own.late += sample.is_late ? 1 : 0;
    }
  }

  void merge(TransferStatistics other) {
    bytes += other.bytes;
    waiting.merge(other.waiting);
    round_trip.merge(other.round_trip);
    cover(other.batched_cycles);
    other.cover(batched_cycles);
    round_trip_batches.merge(other.round_trip_batches);
    agents.resize(std::max(agents.size(), other.agents.size()));
    for (std::size_t index = 0; index < other.agents.size(); ++index) {
      agents[index].round_trip.merge(other.agents[index].round_trip);
      agents[index].waiting.merge(other.agents[index].waiting);
      agents[index].late += other.agents[index].late;
      agents[index].overdue += other.agents[index].overdue;
    }
  }

  void cover(Cycle cycles) {
    for (; batched_cycles < cycles; batched_cycles *= 2) {
      round_trip_batches.double_span();
    }
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(bytes, waiting, round_trip, first_cycle, batched_cycles, round_trip_batches, agents);
  }
};

}  // namespace flitloom::detail
