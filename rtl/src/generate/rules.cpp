// Covers a router's table with rules. Each begins as one cell, and then takes in every value of
// every axis that brings no other route with it.
#include "generate/routes.hpp"

namespace flitloom::detail {
namespace {

class RuleFinder {
 public:
  RuleFinder(const RouteTables& tables, RouterId router) {
    const std::size_t first = tables.first_channels[router];
    const std::size_t all = tables.first_channels.back();
    sizes_ = {tables.first_channels[router + 1] - first, tables.cells.size()};
    sizes_.insert(sizes_.end(), tables.sides.begin(), tables.sides.end());
    for (std::size_t row = first; row < tables.cells[0].size(); row += all) {
      for (const RouteTables::Cells& group : tables.cells) {
        cells_.insert(cells_.end(), &group[row], &group[row] + sizes_[0]);
      }
    }
    covered_.resize(cells_.size());
    for (std::size_t start = 0; start < cells_.size(); ++start) {
      if (cells_[start] != 0 && !covered_[start]) {
        rules.push_back({grow(start), tables.entries[cells_[start] - 1U]});
      }
    }
  }

  std::vector<RouteRule> rules;

 private:
  std::vector<std::vector<bool>> grow(std::size_t start) {
    const std::uint16_t route = cells_[start];
    std::vector<std::vector<bool>> axes;
    std::vector<std::size_t> box = {start};
    for (std::size_t stride = 1; const std::size_t size : sizes_) {
      const std::vector<std::size_t> slab = box;
      const std::size_t own = start / stride % size;
      axes.emplace_back(size);
      for (std::size_t value = 0; value < size; ++value) {
        const std::size_t shift = (value - own) * stride;
        axes.back()[value] = std::ranges::all_of(slab, [&](std::size_t cell) {
          return cells_[cell + shift] == 0 || cells_[cell + shift] == route;
        });
        for (std::size_t at = 0; axes.back()[value] && value != own && at < slab.size(); ++at) {
          box.push_back(slab[at] + shift);
        }
      }
      stride *= size;
    }
    // A channel that never takes this route needs no logic for it.
    axes[0].assign(sizes_[0], false);
    for (const std::size_t cell : box) {
      if (cells_[cell] != 0) {
        covered_[cell] = axes[0][cell % sizes_[0]] = true;
      }
    }
    return axes;
  }

  std::vector<std::size_t> sizes_;  // Of the axes. The first counts fastest.
  RouteTables::Cells cells_;
  std::vector<bool> covered_;
};

}  // namespace

std::vector<RouteRule> RouteTables::rules_of(RouterId router) const {
  return RuleFinder(*this, router).rules;
}

}  // namespace flitloom::detail
