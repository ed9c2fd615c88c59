// Store-and-forward routers that follow tables, with a tick for each step.
#pragma once

#include <flitloom/kernel/exchange.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <flitloom/kernel/statistics/digest.hpp>
#include <flitloom/kernel/statistics/summary.hpp>
#include <optional>
#include <vector>

#include "schedule/problem.hpp"

namespace flitloom::detail::schedule {

/// A router sends a message on once it has it, the move's step has come, and the arc is free.
class Replay final : public sc_core::sc_module {
 public:
  Replay(const sc_core::sc_module_name& name, const Problem& problem,
         const std::vector<Move>& moves);

  /// The step in which the last message arrived, once all have.
  [[nodiscard]] std::optional<std::uint64_t> steps(const Simulation& simulation) const;

  /// Of every arrival: message, routers and step.
  [[nodiscard]] Digest digest(const Simulation& simulation) const {
    return simulation.total(digest_);
  }

 private:
  struct State;
  class Router;

  std::size_t moves_;
  Exchange<std::uint32_t> exchange_;
  Tally<Summary> arrivals_;
  Tally<Digest> digest_;
};

}  // namespace flitloom::detail::schedule
