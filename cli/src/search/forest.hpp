// Guesses a number for any design from its values for some: a forest of extremely randomised trees
// (Geurts, Ernst and Wehenkel, 2006). It needs no scale for a key, and follows a cliff such as
// saturation. The trees disagree where the samples are few.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "search/space.hpp"

namespace flitloom::cli {

struct Sample {
  const Genes* genes;
  double value;
};

/// Parts designs by one dimension: at a place if it is ordered, or else that place from all others.
struct Cut {
  std::size_t dimension = 0;
  std::uint32_t place = 0;
  bool is_ordered = false;

  [[nodiscard]] bool goes_first(const Genes& genes) const {
    return is_ordered ? genes[dimension] <= place : genes[dimension] == place;
  }
};

class Forest {
 public:
  static constexpr std::size_t trees = 16;
  using Votes = std::array<double, trees>;

  /// There must be a sample.
  Forest(const Space& space, std::vector<Sample> samples, RandomStream& random);

  /// The value of the sample that the tree takes to be most alike.
  [[nodiscard]] double vote(std::size_t tree, const Genes& genes) const;
  [[nodiscard]] double mean(const Genes& genes) const;

 private:
  struct Row {
    Sample sample;
    double rank;
  };

  /// A leaf has no children.
  struct Node {
    double value = 0;
    Cut cut;
    std::size_t children = 0;  // The index of the first of two.
  };

  static std::optional<Cut> best_cut(const Space& space, std::span<const Row> rows,
                                     RandomStream& random);
  void grow(const Space& space, std::size_t root, std::vector<Row>& rows, RandomStream& random);

  std::vector<Node> nodes_;  // The roots come first.
};

}  // namespace flitloom::cli
