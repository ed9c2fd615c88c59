// How classes of traffic share a resource: strictly by priority, and within a priority by weight.
// docs/service.md has the rules.
#pragma once

#include <algorithm>
#include <cstdint>
#include <flitloom/hw/detail/throttle.hpp>
#include <set>
#include <vector>

namespace flitloom::detail {

/// Each resource keeps a *debt* for each class, which starts at 0 and grows with the class's use
/// over its weight. The class with the least debt goes first. Debts are bounded, so a class that
/// was idle catches up on little.
class Shares {
 public:
  using Debt = std::uint32_t;

  static constexpr unsigned max_weight = 1000;

  /// Without weights, the classes of one priority are equal to it.
  Shares(const std::vector<std::uint16_t>& priorities, const std::vector<std::uint16_t>& weights) {
    const std::set<std::uint16_t, std::greater<>> distinct(priorities.begin(), priorities.end());
    for (std::size_t own = 0; own < priorities.size(); ++own) {
      classes_.push_back(
          {static_cast<unsigned>(std::distance(distinct.begin(), distinct.find(priorities[own]))),
           weights.empty() ? 0 : lightest_cost * std::ranges::min(weights) / weights[own]});
    }
  }

  [[nodiscard]] unsigned classes() const { return static_cast<unsigned>(classes_.size()); }

  /// Classes that it cannot tell apart have the same. It is below classes().
  [[nodiscard]] unsigned level(unsigned own) const {
    return classes_[own].cost > 0 ? own : classes_[own].rank;
  }

  /// The least wins. It is below 2^30.
  [[nodiscard]] std::uint32_t lateness(const Debt* debts, unsigned own) const {
    return classes_[own].rank * 2 * most_debt + debts[own];
  }

  /// `part` is the size of this use over that of the largest, such as 1 for a flit.
  void charge(Debt* debts, unsigned own, double part = 1) const {
    debts[own] += static_cast<Debt>(std::ceil(classes_[own].cost * std::min(part, 1.0)));
    if (debts[own] > most_debt) {
      const Debt excess = debts[own] - most_debt;
      for (unsigned other = 0; other < classes(); ++other) {
        debts[other] -=
            classes_[other].rank == classes_[own].rank ? std::min(debts[other], excess) : 0;
      }
    }
  }

 private:
  struct Class {
    unsigned rank;  ///< The number of different priorities above its own.
    Debt cost;
  };

  static constexpr Debt lightest_cost = 1U << 20U;
  static constexpr Debt most_debt = 32 * lightest_cost;

  std::vector<Class> classes_;
};

/// A bucket of tokens at each source of a class. Its state is a Throttle, which may run ahead of
/// the clock by the time that the bucket takes to fill.
struct Regulator {
  double bytes_per_cycle = 0;  ///< 0 is no limit.
  std::uint64_t burst_bytes = 0;

  /// The first cycle in which so many bytes may start. More than the bucket holds need it full.
  [[nodiscard]] Cycle open_cycle(const Throttle& state, std::uint64_t bytes) const {
    const double spare = static_cast<double>(burst_bytes - std::min(burst_bytes, bytes));
    const Cycle lead = bytes_per_cycle > 0 ? static_cast<Cycle>(spare / bytes_per_cycle) : 0;
    return state.free_cycle() - std::min(state.free_cycle(), lead);
  }

  void spend(Throttle& state, Cycle now, std::uint64_t bytes) const {
    if (bytes_per_cycle > 0) {
      state.spend(now, Throttle::cost_of(static_cast<double>(bytes) / bytes_per_cycle));
    }
  }
};

}  // namespace flitloom::detail
