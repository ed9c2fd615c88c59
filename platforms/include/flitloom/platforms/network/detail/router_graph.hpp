// A topology's routers and the channels between them, as a directed graph.
#pragma once

#include <flitloom/hw/topology/topology.hpp>
#include <memory>
#include <vector>

namespace flitloom::detail {

struct Arc {
  RouterId from;
  RouterId to;
  unsigned port;
};

struct RouterGraph {
  std::vector<Arc> arcs;
  std::vector<std::vector<std::uint32_t>> out;  ///< Arcs, by router.
  std::vector<std::vector<std::uint32_t>> in;
  std::vector<RouterId> entries;  ///< By node.
  std::vector<RouterId> exits;

  static constexpr std::uint32_t far = 1U << 20U;

  explicit RouterGraph(const Topology& topology);
  [[nodiscard]] RouterId routers() const { return static_cast<RouterId>(out.size()); }

  /// The fewest arcs from any of these to each router, or `far` if no way leads there.
  [[nodiscard]] std::vector<std::uint32_t> hops_from(const std::vector<RouterId>& starts) const;

  /// Whether a way leads from every router to every other.
  [[nodiscard]] bool strongly_connected() const;

 private:
  struct Searchable;

  std::shared_ptr<const Searchable> searchable_;
};

}  // namespace flitloom::detail
