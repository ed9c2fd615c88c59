// Where each component sits in its partition, and where its mailbox lies in a frame.
#pragma once

#include <cstdint>
#include <vector>

#include "graph.hpp"
#include "partition/partitioner.hpp"

namespace flitloom::detail {

/// Components of one type are adjacent, so that one call sweeps them.
class Placement {
 public:
  struct Place {
    std::uint32_t partition;
    std::uint32_t component;
    std::uint32_t mailbox;
  };

  struct Partition {
    std::vector<std::uint32_t> vertices;  ///< By component.
    std::size_t mailboxes_end = 0;        ///< In a frame.
    std::size_t pool_bytes = 0;
  };

  Placement(const Graph& graph, const Partitioning& partitioning);

  [[nodiscard]] const Place& place(std::uint32_t vertex) const { return places_[vertex]; }
  [[nodiscard]] const std::vector<Partition>& partitions() const { return partitions_; }

  /// The same in every partition: enough for the short links, with a few ticks of delay.
  [[nodiscard]] Tick reach_ticks() const { return reach_ticks_; }

  [[nodiscard]] Route route(const Edge& edge, bool from_within) const;

 private:
  std::vector<Place> places_;
  std::vector<Partition> partitions_;
  Tick reach_ticks_ = 1;
};

}  // namespace flitloom::detail
