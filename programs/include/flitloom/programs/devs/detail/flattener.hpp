// Turns nested coupled models into atomic models and the paths between them.
#pragma once

#include <algorithm>
#include <flitloom/programs/devs/description.hpp>
#include <utility>

namespace flitloom::devs {
namespace detail {

/// Closure under coupling: a block's ports only pass events on, so paths can take their place.
class Flattener {
 public:
  Flat flat;

  /// Makes the atomic models' modules, under the one that is being constructed.
  explicit Flattener(const Coupled& whole) {
    add(whole, Path::whole, "", std::nullopt);
    std::ranges::stable_sort(edges_, {}, start_of);
    for (const Path& edge : edges_) {
      if (edge.from < inside || edge.from == Path::whole) {
        follow(edge);
      }
    }
  }

 private:
  // The ends of an edge are atomic models, or one of the two sides of a block.
  static constexpr std::uint32_t inside = 1U << 31U;

  static std::pair<std::uint32_t, std::uint16_t> start_of(const Path& edge) {
    return {edge.from, edge.output};
  }

  /// Events enter the block at `side`, and leave it at the next number.
  void add(const Coupled& block, std::uint32_t side, const std::string& prefix,
           std::optional<Position> position) {
    if (block.partition_ && !position) {
      position = {partitions_++, 0, 1};
    }
    std::vector<std::uint32_t> numbers;
    for (const Coupled::Member& part : block.parts_) {
      if (part.ensemble == nullptr) {
        numbers.push_back(std::exchange(next_side_, next_side_ + 2));
        add(block.blocks_[part.index], numbers.back(), prefix + part.name + "/", position);
        continue;
      }
      numbers.push_back(static_cast<std::uint32_t>(flat.atomics.size()));
      auto& atomic =
          *flat.atomics.emplace_back(&part.ensemble->make(prefix + part.name, part.index));
      if (const auto& place = position ? position : part.position) {
        atomic.place(*place);
      }
    }
    for (Path edge : block.couplings_) {
      edge.from = edge.from == Coupled::self
                      ? side
                      : numbers[edge.from] + (numbers[edge.from] >= inside ? 1 : 0);
      edge.to = edge.to != Coupled::self ? numbers[edge.to] : side == Path::whole ? side : side + 1;
      edges_.push_back(edge);
    }
  }

  void follow(const Path& path) {
    if (path.to < inside || path.to == Path::whole) {
      flat.paths.push_back(path);
      return;
    }
    const std::pair end(path.to, path.input);
    for (auto edge = std::ranges::lower_bound(edges_, end, {}, start_of);
         edge != edges_.end() && start_of(*edge) == end; ++edge) {
      follow({path.from, edge->to, path.output, edge->input, path.delay + edge->delay});
    }
  }

  std::vector<Path> edges_;
  std::uint32_t next_side_ = inside;
  std::uint32_t partitions_ = 0;
};

}  // namespace detail

}  // namespace flitloom::devs
