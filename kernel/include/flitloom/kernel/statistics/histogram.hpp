// Percentiles of integer samples in bounded memory.
#pragma once

#include <cstdint>
#include <flitloom/kernel/statistics/summary.hpp>
#include <optional>
#include <vector>

namespace flitloom {

/// Samples below 2,048 have a bucket each. Larger ones share buckets at most 0.1% wide.
class Histogram {
 public:
  void add(std::uint64_t sample) {
    if (sample < exact_samples && sample < counts_.size()) [[likely]] {
      ++counts_[sample];
    } else {
      count_in_bucket(sample);
    }
    summary_.add(sample);
  }

  void merge(const Histogram& other);

  /// The smallest sample that `percent` of the samples do not exceed, rounded up to the end of its
  /// bucket but never past the maximum.
  [[nodiscard]] std::optional<std::uint64_t> percentile(double percent) const;

  [[nodiscard]] const Summary& summary() const { return summary_; }

  template <class Visit>
  void fields(Visit& visit) {
    visit(counts_, summary_);
  }

 private:
  static constexpr std::uint64_t exact_samples = 2048;

  void count_in_bucket(std::uint64_t sample);

  std::vector<std::uint64_t> counts_;
  Summary summary_;
};

}  // namespace flitloom
