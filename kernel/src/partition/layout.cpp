#include "partition/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/errors.hpp>
#include <set>
#include <tuple>

namespace flitloom::detail {
namespace {

constexpr std::size_t max_exchange_channels = 250'000;

Partitioning cut(const Graph& graph, const LayoutOptions& options) {
  const std::size_t shares =
      std::size_t{options.threads} * (options.built_by_rank ? 1 : options.ranks.size());
  const std::size_t wanted =
      options.grain > 0 ? divide_up(graph.vertices.size(), options.grain) : shares;
  return partition(graph, static_cast<std::uint32_t>(wanted), options.cut_instant_links);
}

}  // namespace

Layout::Layout(const Graph& graph, const LayoutOptions& options)
    : placement_(graph, cut(graph, options)), rank_(options.ranks.rank()) {
  const auto own = static_cast<std::uint32_t>(placement_.partitions().size());
  const unsigned ranks = options.ranks.size();
  std::vector<Channel> arriving;
  if (options.built_by_rank) {
    for (const std::uint32_t count : options.ranks.gather(own)) {
      rank_starts_.push_back(rank_starts_.back() + count);
    }
    offset_ = first_own();
    arriving = join_ranks(graph, options.ranks);
  } else {
    if (!graph.arrivals.empty() || std::ranges::any_of(graph.edges, &Edge::crossing)) {
      throw ModelError("a link leads to another rank, but built_by_rank is not set");
    }
    for (unsigned rank = 1; rank <= ranks; ++rank) {
      rank_starts_.push_back(static_cast<std::uint32_t>(divide_up(std::size_t{own} * rank, ranks)));
    }
  }
  find_channels(graph, std::move(arriving));
  lookahead_ticks_ = std::ranges::min(options.ranks.gather(lookahead_ticks_));
}

unsigned Layout::rank_of(std::uint32_t partition) const {
  return static_cast<unsigned>(std::ranges::upper_bound(rank_starts_, partition) -
                               rank_starts_.begin() - 1);
}

// All ranks see both lists whole, so they all refuse a link that lacks an end.
std::vector<Layout::Channel> Layout::join_ranks(const Graph& graph, const Ranks& ranks) {
  std::vector<End> receivers;
  std::vector<End> senders;
  for (const Edge& edge : graph.arrivals) {
    receivers.push_back(
        {edge.crossing, {partition_of(edge.receiver), placement_.route(edge, false)}});
  }
  for (const Edge& edge : graph.edges) {
    if (edge.crossing != 0) {
      senders.push_back({edge.crossing, {partition_of(edge.sender), {}}});
    }
  }
  receivers = ranks.join(std::move(receivers));
  senders = ranks.join(std::move(senders));
  std::ranges::sort(receivers, {}, &End::crossing);
  std::ranges::sort(senders, {}, &End::crossing);
  if (!std::ranges::equal(receivers, senders, {}, &End::crossing, &End::crossing) ||
      std::ranges::adjacent_find(senders, {}, &End::crossing) != senders.end()) {
    throw ModelError("each link between ranks needs a number of its own, a sender and a receiver");
  }
  for (std::size_t link = 0; link < senders.size(); ++link) {
    if (owns(senders[link].target.partition)) {
      crossings_.emplace(senders[link].crossing, receivers[link].target);
    }
  }
  std::vector<Channel> arriving;
  for (const Edge& edge : graph.arrivals) {
    arriving.push_back(
        {std::ranges::lower_bound(senders, edge.crossing, {}, &End::crossing)->target.partition,
         partition_of(edge.receiver), edge.latency_ticks});
  }
  return arriving;
}

void Layout::find_channels(const Graph& graph, std::vector<Channel> all) {
  const auto add = [&](std::uint32_t from, std::uint32_t to, Tick latency_ticks) {
    if (from != to && owns(to)) {
      all.push_back({from, to, latency_ticks});
    }
  };
  for (const Edge& edge : graph.edges) {
    if (edge.connected()) {
      add(partition_of(edge.sender), partition_of(edge.receiver), edge.latency_ticks);
    }
  }
  for (const std::vector<Edge>& members : graph.exchanges) {
    std::set<std::uint32_t> partitions;
    for (const Edge& member : members) {
      partitions.insert(partition_of(member.receiver));
    }
    if (partitions.size() * std::max(partitions.size(), members.size() / 16) >
        max_exchange_channels) {
      throw ModelError(
          fmt::format("{} partitions that all reach each other are too many; use a larger grain",
                      partitions.size()));
    }
    for (const std::uint32_t from : partitions) {
      for (const std::uint32_t to : partitions) {
        add(from, to, members[0].latency_ticks);
      }
    }
  }
  std::ranges::sort(all, {}, [](const Channel& channel) {
    return std::tuple(channel.from, channel.to, channel.lookahead_ticks);
  });
  for (const Channel& channel : all) {
    if (channels_.empty() || channels_.back().from != channel.from ||
        channels_.back().to != channel.to) {
      channels_.push_back(channel);
      lookahead_ticks_ = std::min(lookahead_ticks_, channel.lookahead_ticks);
    }
  }
}

Layout::Target Layout::target(const Edge& edge, std::uint32_t from) const {
  if (edge.crossing != 0) {
    return crossings_.at(edge.crossing);
  }
  if (!edge.connected()) {
    return {from, {}};
  }
  const std::uint32_t to = partition_of(edge.receiver);
  return {to, placement_.route(edge, to == from)};
}

}  // namespace flitloom::detail
