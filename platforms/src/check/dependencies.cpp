#include "check/dependencies.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <unordered_set>
#include <utility>

#include "check/explorer.hpp"

namespace flitloom::detail {
namespace {

/// For each channel, those that a packet in it may wait for.
class Dependencies {
 public:
  explicit Dependencies(std::size_t channels) : next_(channels) {}

  void add(std::uint32_t from, std::uint32_t to) {
    if (std::ranges::find(next_[from], to) == next_[from].end()) {
      next_[from].push_back(to);
    }
  }

  [[nodiscard]] const std::vector<std::uint32_t>& of(std::uint32_t channel) const {
    return next_[channel];
  }
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(next_.size()); }

  /// A short one, or none.
  [[nodiscard]] std::vector<std::uint32_t> find_cycle() const {
    enum class Mark : std::uint8_t { fresh, open, done };
    std::vector<Mark> marks(size());
    std::vector<std::pair<std::uint32_t, std::size_t>> stack;
    for (std::uint32_t start = 0; start < size(); ++start) {
      for (stack.assign(marks[start] == Mark::fresh ? 1 : 0, {start, 0}); !stack.empty();) {
        const auto [channel, index] = stack.back();
        marks[channel] = index < next_[channel].size() ? Mark::open : Mark::done;
        if (marks[channel] == Mark::done) {
          stack.pop_back();
          continue;
        }
        const std::uint32_t next = next_[channel][stack.back().second++];
        if (marks[next] == Mark::open) {
          return shortest_cycle_through(next);
        }
        if (marks[next] == Mark::fresh) {
          stack.emplace_back(next, 0);
        }
      }
    }
    return {};
  }

 private:
  [[nodiscard]] std::vector<std::uint32_t> shortest_cycle_through(std::uint32_t start) const {
    std::vector<std::uint32_t> before(size(), Explorer::none);
    std::vector<std::uint32_t> queue = {start};
    for (std::size_t at = 0; before[start] == Explorer::none; ++at) {
      for (const std::uint32_t next : next_[queue[at]]) {
        if (before[next] == Explorer::none) {
          before[next] = queue[at];
          queue.push_back(next);
        }
      }
    }
    std::vector<std::uint32_t> cycle = {before[start]};
    while (cycle.back() != start) {
      cycle.push_back(before[cycle.back()]);
    }
    return {cycle.rbegin(), cycle.rend()};
  }

  std::vector<std::vector<std::uint32_t>> next_;
};

/// Under the bubble rule a ring always moves, so it counts as one resource that never waits for
/// itself.
bool rings_are_acyclic(const Topology& topology, const OutputNumbers& outputs,
                       const Dependencies& all) {
  const auto continues = [&](std::uint32_t from, std::uint32_t to) {
    return topology.ring_input(outputs.output(to)) == outputs.channel(from).input;
  };
  boost::disjoint_sets_with_storage<> rings(all.size());
  for (std::uint32_t from = 0; from < all.size(); ++from) {
    for (const std::uint32_t to : all.of(from)) {
      if (continues(from, to)) {
        rings.union_set(from, to);
      }
    }
  }
  Dependencies between(all.size());
  for (std::uint32_t from = 0; from < all.size(); ++from) {
    for (const std::uint32_t to : all.of(from)) {
      if (!continues(from, to)) {
        between.add(static_cast<std::uint32_t>(rings.find_set(from)),
                    static_cast<std::uint32_t>(rings.find_set(to)));
      }
    }
  }
  return between.find_cycle().empty();
}

}  // namespace

void Verdict::add_unreachable(NodeId source, NodeId destination) {
  constexpr std::size_t most_named_pairs = 10;
  if (++unreachable_pairs <= most_named_pairs) {
    unreachable.push_back(fmt::format("{} to {}", source, destination));
  }
}

Verdict check_deadlock(const NetworkConfig& config) {
  const Topology& topology = config.topology();
  const OutputNumbers outputs(topology);
  Explorer explorer(config, outputs);
  Verdict verdict;
  Dependencies all(explorer.channels());
  std::vector<bool> escapes(all.size());
  explorer.explore(
      nullptr,
      [&](std::uint32_t from, std::uint32_t to, bool last_resort) {
        escapes[to] = escapes[to] || last_resort;
        if (from != Explorer::none) {
          all.add(from, to);
        }
      },
      [&](NodeId source, NodeId destination) { verdict.add_unreachable(source, destination); });
  verdict.sampled = explorer.sampled();

  std::vector<std::uint32_t> cycle = all.find_cycle();
  const auto* queues = std::get_if<CutThroughDesign>(&config.design);
  if (cycle.empty()) {
    verdict.proof = "acyclic";
  } else if (queues != nullptr && queues->bubble && rings_are_acyclic(topology, outputs, all)) {
    verdict.proof = "bubble rule";
  } else if (queues == nullptr && explorer.has_sound_escapes()) {
    // Duato's extended graph, with the dependencies that pass through other channels.
    Dependencies among_escapes(all.size());
    explorer.explore(
        &escapes,
        [&](std::uint32_t from, std::uint32_t to, bool last_resort) {
          if (last_resort && from != Explorer::none) {
            among_escapes.add(from, to);
          }
        },
        [](NodeId /*source*/, NodeId /*destination*/) {});
    cycle = among_escapes.find_cycle();
    verdict.proof = cycle.empty() ? "escape channels" : "";
  }
  for (std::size_t index = 0; verdict.proof.empty() && index < cycle.size(); ++index) {
    const unsigned vcs = all.size() / outputs.size();
    verdict.cycle.push_back(output_name(topology, outputs.output(cycle[index] / vcs)) +
                            (queues != nullptr ? "" : fmt::format(".vc_{}", cycle[index] % vcs)));
  }
  return verdict;
}

}  // namespace flitloom::detail
