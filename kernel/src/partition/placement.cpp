#include "partition/placement.hpp"

#include <algorithm>
#include <flitloom/kernel/errors.hpp>
#include <limits>
#include <map>

namespace flitloom::detail {
namespace {

constexpr Tick spare_delay_ticks = 2;

/// Types stay in the order of their first appearance, which does not depend on addresses.
std::vector<std::vector<std::uint32_t>> group_by_type(const Graph& graph) {
  std::map<std::pair<const Behaviour*, std::uint16_t>, std::size_t> group_of;
  std::vector<std::vector<std::uint32_t>> groups;
  for (std::uint32_t index = 0; index < graph.vertices.size(); ++index) {
    const Vertex& vertex = graph.vertices[index];
    const auto [entry, fresh] =
        group_of.try_emplace({vertex.behaviour, vertex.mask_words}, groups.size());
    if (fresh) {
      groups.emplace_back();
    }
    groups[entry->second].push_back(index);
  }
  return groups;
}

}  // namespace

Placement::Placement(const Graph& graph, const Partitioning& partitioning)
    : places_(graph.vertices.size()), partitions_(partitioning.count) {
  for (const std::uint32_t partition : partitioning.of_vertex) {
    ++partitions_[partition].mailboxes_end;  // A mark for each component comes first.
  }
  for (Partition& partition : partitions_) {
    partition.mailboxes_end = round_up(partition.mailboxes_end, word_bits);
  }
  for (const std::vector<std::uint32_t>& group : group_by_type(graph)) {
    for (const std::uint32_t vertex : group) {
      Partition& partition = partitions_[partitioning.of_vertex[vertex]];
      places_[vertex] = {partitioning.of_vertex[vertex],
                         static_cast<std::uint32_t>(partition.vertices.size()),
                         static_cast<std::uint32_t>(partition.mailboxes_end)};
      partition.vertices.push_back(vertex);
      partition.mailboxes_end += graph.vertices[vertex].mailbox_bytes;
      partition.pool_bytes += graph.vertices[vertex].pool_bytes;
      if (partition.mailboxes_end + cache_line_bytes + partition.pool_bytes >
          std::numeric_limits<PoolOffset>::max()) {
        throw ModelError("one message for each link of a partition takes more than 4 GiB");
      }
    }
  }
  Tick shortest = max_reach_ticks;
  for (const Edge& edge : graph.edges) {
    if (edge.latency_ticks > 0 && edge.latency_ticks <= max_reach_ticks) {
      shortest = std::min(shortest, edge.latency_ticks);
      reach_ticks_ = std::max(reach_ticks_, edge.latency_ticks);
    }
  }
  if (shortest + spare_delay_ticks <= max_reach_ticks) {
    reach_ticks_ = std::max(reach_ticks_, shortest + spare_delay_ticks);
  }
  for (const Vertex& vertex : graph.vertices) {
    const Tick delay = std::min(vertex.usual_delay_ticks, max_reach_ticks);
    reach_ticks_ =
        std::max(reach_ticks_, delay > 0 ? std::min(shortest + delay, max_reach_ticks) : 0);
  }
}

Route Placement::route(const Edge& edge, bool from_within) const {
  const Place& to = places_[edge.receiver];
  const bool direct = from_within && edge.latency_ticks <= reach_ticks_;
  const auto latency = direct ? static_cast<std::uint16_t>(edge.latency_ticks) : Route::indirect;
  if (edge.wires > 0) {
    return {.slot = edge.mask_bit,
            .mask = to.mailbox,
            .component = to.component,
            .latency_ticks = latency};
  }
  return {
      .slot = to.mailbox + edge.slot,
      .mask = to.mailbox + edge.mask_bit / 8U,
      .component = to.component,
      .latency_ticks = latency,
      .mask_bit = std::byte{1} << edge.mask_bit % 8U,
  };
}

}  // namespace flitloom::detail
