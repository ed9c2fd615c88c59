// All shortest paths of a topology, as a table by router and destination.
#pragma once

#include <cstring>
#include <flitloom/hw/topology/topology.hpp>
#include <flitloom/kernel/detail/bits.hpp>
#include <span>
#include <vector>

namespace flitloom::detail {

/// By router, a bit for each output.
using PortSets = std::vector<std::uint64_t>;

/// The links of a topology, and an order of its routers. A link leads *up* if it leads to an
/// earlier router. Packets that never go up right after going down cannot wait for each other in a
/// cycle.
struct RankedGraph {
  struct Arc {
    RouterId from;
    RouterId to;
    std::uint8_t output;
    std::uint8_t input;
  };

  /// The order is that of a breadth-first search, changed only so that each router follows one with
  /// a link to it that is not `fragile`. If that holds for all, and links lead both ways, the first
  /// router is a *root*: any other can always go up to it, and then down to any third.
  RankedGraph(const Topology& topology, const PortSets& fragile);

  [[nodiscard]] std::span<const Arc> out_of(RouterId router) const {
    return {arcs.data() + first_arcs[router], arcs.data() + first_arcs[router + 1]};
  }

  RouterId routers;
  unsigned most_ports = 1;
  std::vector<Arc> arcs;                  ///< By the router that they leave.
  std::vector<std::uint32_t> first_arcs;  ///< By router, and one past the last.
  std::vector<RouterId> order;
  bool has_root = false;
  PortSets up_outputs;
  PortSets down_inputs;
  std::vector<RouterId> targets;  ///< The routers that lead to nodes. A *column* is a place here.
  std::vector<bool> is_start;     ///< By router: whether it has a node's link, in either direction.
};

/// Which outputs a packet may want while it holds a link, as far as the tables have shown.
class LinkDependencies {
 public:
  explicit LinkDependencies(const RankedGraph& graph) : graph_(graph), wanted_(graph.arcs.size()) {}

  void add(const RankedGraph::Arc& held, std::uint64_t outputs) {
    wanted_[static_cast<std::size_t>(&held - graph_.arcs.data())] |= outputs;
  }

  /// Brings has_cycle() up to date.
  void search();
  [[nodiscard]] bool has_cycle() const { return has_cycle_; }

 private:
  const RankedGraph& graph_;
  std::vector<std::uint64_t> wanted_;  // By arc.
  bool has_cycle_ = false;
};

class PathTable {
 public:
  struct Entry {
    std::uint64_t outputs;  ///< None at the target itself, or if no path leads there.
    unsigned later_turns;   ///< From down to up, at most, at the routers after this one.
    unsigned hops;          ///< Both counts stop at 255.
  };

  PathTable(const RankedGraph& graph, const PortSets& dead, LinkDependencies& dependencies);

  static std::size_t entry_bytes(const RankedGraph& graph) {
    return counts + divide_up(graph.most_ports, 8);
  }

  [[nodiscard]] Entry at(RouterId router, std::uint32_t column) const {
    const std::uint8_t* const entry = bytes_.data() + (column * routers_ + router) * entry_bytes_;
    std::uint64_t outputs = 0;
    std::memcpy(&outputs, entry + counts, sizeof outputs);
    return {outputs & all_outputs_, entry[0], entry[1]};
  }

  /// Of any path from a router that has a node.
  [[nodiscard]] unsigned most_turns() const { return most_turns_; }

 private:
  static constexpr std::size_t counts = 2;

  std::size_t routers_;
  std::size_t entry_bytes_;
  std::uint64_t all_outputs_;
  std::vector<std::uint8_t> bytes_;
  unsigned most_turns_ = 0;
};

/// By column and router, the output of a path that goes only up and then only down. The graph must
/// have a root.
std::vector<std::uint8_t> escape_outputs(const RankedGraph& graph, const PortSets& dead);

}  // namespace flitloom::detail
