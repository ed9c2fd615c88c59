#include "search/forest.hpp"

#include <algorithm>
#include <iterator>

namespace flitloom::cli {

// Cuts are judged by the ranks of the values, so that a few huge latencies do not take them all.
Forest::Forest(const Space& space, std::vector<Sample> samples, RandomStream& random)
    : nodes_(trees) {
  constexpr double share_of_a_tree = 0.8;
  std::ranges::stable_sort(samples, {}, &Sample::value);
  std::vector<Row> all;
  for (const Sample& sample : samples) {
    const bool is_tied = !all.empty() && all.back().sample.value == sample.value;
    all.push_back({sample, is_tied ? all.back().rank : static_cast<double>(all.size())});
  }
  for (std::size_t tree = 0; tree < trees; ++tree) {
    std::vector<Row> rows;
    while (rows.empty()) {
      std::ranges::copy_if(all, std::back_inserter(rows),
                           [&](const Row& /*row*/) { return random.chance(share_of_a_tree); });
    }
    grow(space, tree, rows, random);
  }
}

// Of one random cut in each dimension, the one that leaves the least variance.
std::optional<Cut> Forest::best_cut(const Space& space, std::span<const Row> rows,
                                    RandomStream& random) {
  std::optional<Cut> best;
  double best_merit = -1;
  for (std::size_t dimension = 0; dimension < space.dimensions(); ++dimension) {
    const auto place_of = [&](const Row& row) { return (*row.sample.genes)[dimension]; };
    const auto [lowest, highest] = std::ranges::minmax(rows, {}, place_of);
    const std::uint32_t width = place_of(highest) - place_of(lowest);
    if (width == 0) {
      continue;
    }
    Cut cut{.dimension = dimension, .is_ordered = space.is_ordered(dimension)};
    cut.place = cut.is_ordered
                    ? place_of(lowest) + random.below(width)
                    : place_of(rows[random.below(static_cast<std::uint32_t>(rows.size()))]);
    std::array<double, 2> sums{};
    std::array<double, 2> counts{};
    for (const Row& row : rows) {
      const std::size_t side = cut.goes_first(*row.sample.genes) ? 0 : 1;
      sums.at(side) += row.rank;
      counts.at(side) += 1;
    }
    // Chance settles a tie, which is common among few rows.
    const double merit =
        (sums[0] * sums[0] / counts[0] + sums[1] * sums[1] / counts[1]) + 1e-3 * random.unit();
    if (merit > best_merit) {
      best_merit = merit;
      best = cut;
    }
  }
  return best;
}

void Forest::grow(const Space& space, std::size_t root, std::vector<Row>& rows,
                  RandomStream& random) {
  std::vector<std::pair<std::size_t, std::span<Row>>> open = {{root, rows}};
  while (!open.empty()) {
    const auto [node, own] = open.back();
    open.pop_back();
    const auto cut =
        own.front().rank == own.back().rank ? std::nullopt : best_cut(space, own, random);
    if (!cut) {
      nodes_[node].value = own.front().sample.value;
      continue;
    }
    const auto second = std::stable_partition(
        own.begin(), own.end(), [&](const Row& row) { return cut->goes_first(*row.sample.genes); });
    nodes_[node].cut = *cut;
    nodes_[node].children = nodes_.size();
    open.emplace_back(nodes_.size(), std::span(own.begin(), second));
    open.emplace_back(nodes_.size() + 1, std::span(second, own.end()));
    nodes_.resize(nodes_.size() + 2);
  }
}

double Forest::vote(std::size_t tree, const Genes& genes) const {
  const Node* node = &nodes_[tree];
  while (node->children != 0) {
    node = &nodes_[node->children + (node->cut.goes_first(genes) ? 0 : 1)];
  }
  return node->value;
}

double Forest::mean(const Genes& genes) const {
  double sum = 0;
  for (std::size_t tree = 0; tree < trees; ++tree) {
    sum += vote(tree, genes);
  }
  return sum / trees;
}

}  // namespace flitloom::cli
