// Which partition holds each component, which rank holds each partition, and what joins them.
#pragma once

#include <cstdint>
#include <flitloom/kernel/ranks.hpp>
#include <unordered_map>
#include <vector>

#include "partition/placement.hpp"

namespace flitloom::detail {

struct LayoutOptions {
  unsigned threads = 1;     ///< Of each rank.
  std::uint32_t grain = 0;  ///< Components in a partition; 0 is one thread's share.
  bool cut_instant_links = false;
  Ranks ranks{};
  bool built_by_rank = false;  ///< The graph is only this rank's part of the model.
};

/// Partitions are numbered across all ranks. Every rank must create it at the same time.
class Layout {
 public:
  struct Target {
    std::uint32_t partition;
    Route route;
  };

  /// All links from one partition to another.
  struct Channel {
    std::uint32_t from;
    std::uint32_t to;
    Tick lookahead_ticks;
  };

  Layout(const Graph& graph, const LayoutOptions& options);

  [[nodiscard]] std::uint32_t first_own() const { return rank_starts_[rank_]; }
  [[nodiscard]] std::uint32_t own_count() const { return rank_starts_[rank_ + 1] - first_own(); }
  [[nodiscard]] std::uint32_t count() const { return rank_starts_.back(); }
  [[nodiscard]] bool owns(std::uint32_t partition) const {
    return partition - first_own() < own_count();
  }
  [[nodiscard]] unsigned rank_of(std::uint32_t partition) const;

  [[nodiscard]] const Placement& placement() const { return placement_; }
  [[nodiscard]] const Placement::Partition& placement_of(std::uint32_t partition) const {
    return placement_.partitions()[partition - offset_];
  }

  /// Where an edge leads, as a sender in the partition `from` sees it.
  [[nodiscard]] Target target(const Edge& edge, std::uint32_t from) const;

  /// Those that end in one of this rank's partitions, in order of `from` and then `to`.
  [[nodiscard]] const std::vector<Channel>& channels() const { return channels_; }

  /// The least of all channels of all ranks; `never` if there is none.
  [[nodiscard]] Tick lookahead_ticks() const { return lookahead_ticks_; }

 private:
  struct End {
    std::uint32_t crossing;
    Target target;
  };

  [[nodiscard]] std::uint32_t partition_of(std::uint32_t vertex) const {
    return offset_ + placement_.place(vertex).partition;
  }
  [[nodiscard]] std::vector<Channel> join_ranks(const Graph& graph, const Ranks& ranks);
  void find_channels(const Graph& graph, std::vector<Channel> all);

  Placement placement_;
  unsigned rank_;
  std::uint32_t offset_ = 0;  // Of the placement's numbers.
  std::vector<std::uint32_t> rank_starts_ = {0};
  std::unordered_map<std::uint32_t, Target> crossings_;
  std::vector<Channel> channels_;
  Tick lookahead_ticks_ = never;
};

}  // namespace flitloom::detail
