// The designs among which a search chooses. They may be far too many to list.
#pragma once

#include <cstdint>
#include <flitloom/kernel/random.hpp>
#include <set>
#include <vector>

#include "sweep/axes.hpp"

namespace flitloom::cli {

/// A design's place along each dimension. The first is its family, and each other is a key.
using Genes = std::vector<std::uint32_t>;

class Space {
 public:
  explicit Space(std::vector<Family> families);

  [[nodiscard]] double size() const;
  [[nodiscard]] std::size_t dimensions() const { return keys_.size(); }

  /// Whether its values are numbers, whose places then rise with them.
  [[nodiscard]] bool is_ordered(std::size_t dimension) const { return keys_[dimension].is_ordered; }

  [[nodiscard]] const Family& family_of(const Genes& genes) const { return families_[genes[0]]; }
  [[nodiscard]] Names overrides_of(const Genes& genes) const;

  /// Designs among which the values of each key are about equally frequent. Some may be the same.
  [[nodiscard]] std::vector<Genes> spread(std::size_t count, RandomStream& random) const;

  /// So many different ones that are not `taken`, or all that are left.
  [[nodiscard]] std::vector<Genes> others(std::size_t count, const std::set<Genes>& taken,
                                          RandomStream& random) const;

  /// With another value for one key, or in another family.
  [[nodiscard]] Genes mutated(Genes genes, RandomStream& random) const;

  /// With some values of each.
  [[nodiscard]] Genes crossed(Genes one, const Genes& other, RandomStream& random) const;

 private:
  struct Dimension {
    std::string key;
    Names values{};  // A family without the key has the place after these.
    bool is_ordered = false;
  };

  [[nodiscard]] std::size_t dimension_of(const std::string& key) const;

  /// Draws anew each value that the family does not have.
  [[nodiscard]] Genes fitted(Genes genes, RandomStream& random) const;
  [[nodiscard]] std::vector<Genes> all() const;

  std::vector<Family> families_;
  std::vector<Dimension> keys_;
  std::vector<std::vector<Genes>> places_;  // By family and dimension, in rising order.
};

/// The same on every platform, which std::shuffle is not.
template <class T>
void shuffle_with(std::vector<T>& items, RandomStream& random) {
  for (std::size_t left = items.size(); left > 1; --left) {
    std::swap(items[left - 1], items[random.below(static_cast<std::uint32_t>(left))]);
  }
}

template <class T>
const T& one_of(const std::vector<T>& items, RandomStream& random) {
  return items[random.below(static_cast<std::uint32_t>(items.size()))];
}

}  // namespace flitloom::cli
