#include <algorithm>
#include <bit>
#include <cmath>
#include <flitloom/kernel/statistics/histogram.hpp>

namespace flitloom {
namespace {

// A bucket keeps a sample's leading 11 bits, like a floating-point number.
constexpr std::uint64_t kept_bits = 11;
constexpr std::uint64_t buckets_per_octave = 1U << (kept_bits - 1);

std::size_t bucket_of(std::uint64_t sample) {
  const auto dropped = static_cast<std::uint64_t>(std::bit_width(sample >> kept_bits));
  return dropped * buckets_per_octave + (sample >> dropped);
}

std::uint64_t largest_in(std::size_t bucket) {
  const std::uint64_t dropped = std::max<std::uint64_t>(bucket / buckets_per_octave, 1) - 1;
  return ((bucket - dropped * buckets_per_octave + 1) << dropped) - 1;
}

}  // namespace

void Histogram::count_in_bucket(std::uint64_t sample) {
  static_assert(exact_samples == 1U << kept_bits);
  const std::size_t bucket = bucket_of(sample);
  if (bucket >= counts_.size()) {
    counts_.resize(bucket + 1);
  }
  ++counts_[bucket];
}

void Histogram::merge(const Histogram& other) {
  counts_.resize(std::max(counts_.size(), other.counts_.size()));
  for (std::size_t bucket = 0; bucket < other.counts_.size(); ++bucket) {
    counts_[bucket] += other.counts_[bucket];
  }
  summary_.merge(other.summary_);
}

std::optional<std::uint64_t> Histogram::percentile(double percent) const {
  const double rank = std::max(1.0, percent * static_cast<double>(summary_.count()) / 100);
  std::uint64_t seen = 0;
  for (std::size_t bucket = 0; bucket < counts_.size(); ++bucket) {
    seen += counts_[bucket];
    if (static_cast<double>(seen) >= rank) {
      return std::min(std::optional(largest_in(bucket)), summary_.max());
    }
  }
  return summary_.max();
}

}  // namespace flitloom
