// A collective operation on a graph of routers, in steps in which each channel takes one message.
#pragma once

#include <flitloom/hw/topology/topology.hpp>
#include <flitloom/platforms/network/detail/router_graph.hpp>
#include <optional>
#include <vector>

namespace flitloom::detail::schedule {

enum class Operation : std::uint8_t { scatter, gather, broadcast, all_gather, all_to_all };

struct Graph : RouterGraph {
  std::vector<std::vector<std::uint32_t>> distances;  ///< From, to.

  explicit Graph(const Topology& topology);
};

struct Message {
  static constexpr NodeId everyone = ~0U;

  NodeId source;
  NodeId destination;
};

/// Steps count from 0.
struct Move {
  std::uint32_t message;
  std::uint32_t arc;
  std::uint32_t step;
};

struct Problem {
  const Graph* graph;
  std::vector<Message> messages;
  /// By arc. Those with the same number take one message between them.
  std::vector<std::uint32_t> resources;

  [[nodiscard]] RouterId start(std::uint32_t message) const {
    return graph->entries[messages[message].source];
  }
  [[nodiscard]] RouterId end(std::uint32_t message) const {
    return graph->exits[messages[message].destination];
  }
  [[nodiscard]] bool is_personal() const { return messages[0].destination != Message::everyone; }
};

/// Throws ModelError if a message has no way.
Problem make_problem(const Graph& graph, Operation operation, NodeId root);

std::uint32_t lower_bound(const Problem& problem);
std::uint32_t steps_of(const std::vector<Move>& moves);

/// A group of translations that maps the graph onto itself, and any router to any other.
class Symmetry {
 public:
  /// For all-to-all.
  static std::optional<Symmetry> find(const Topology& topology, const Graph& graph);

  /// Node 0's messages, with arcs that are images of each other as one resource.
  [[nodiscard]] const Problem& quotient() const { return quotient_; }

  /// Every node does what node 0 does.
  [[nodiscard]] std::vector<Move> expand(const std::vector<Move>& moves) const;

 private:
  Symmetry(const Graph& graph, std::vector<std::uint32_t> sides)
      : sides_(std::move(sides)), quotient_{&graph, {}, {}} {}

  [[nodiscard]] RouterId sum(RouterId one, RouterId other) const;
  bool classify();

  std::vector<std::uint32_t> sides_;
  Problem quotient_;
  std::vector<std::vector<std::uint32_t>> images_;  // By router and resource, an arc.
};

}  // namespace flitloom::detail::schedule
