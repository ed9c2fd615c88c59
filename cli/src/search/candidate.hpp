// A design that a search has tried, and what is known of it.
#pragma once

#include <array>
#include <cstdint>
#include <deque>

#include "search/space.hpp"
#include "sweep/goals.hpp"

namespace flitloom::cli {

/// Each costs more than the one before, and tells more.
enum class Stage : std::uint8_t { look, short_run, full_run, synthesis };

struct Candidate {
  Genes genes;
  Design design;  ///< It has points from its full run on.
  Stage stage = Stage::look;

  /// By stage. Before synthesis a cost has the value of a field that it roughly goes with.
  std::array<Values, 4> seen{};

  std::string refusal{};          ///< The message of a design that is invalid, or has no RTL.
  std::string flaw{};             ///< Why it is not sound.
  std::optional<double> bound{};  ///< On its flit rate.
  std::optional<double> load{};   ///< Its flit rate, if a key gives that.
  Names shortening{};             ///< The overrides of its short run; none if it cannot have one.
  bool is_network = false;

  Values likely{};                 ///< What the last stage would give.
  std::vector<Interval> ranges{};  ///< Where that lies.
  double survival = 1;             ///< Roughly the chance that its full run finds no flaw.

  [[nodiscard]] bool is_sound() const { return refusal.empty() && flaw.empty(); }
  [[nodiscard]] bool seems_sound() const { return is_sound() && survival >= 0.5; }
  [[nodiscard]] const Values& at(Stage own) const { return seen.at(static_cast<std::size_t>(own)); }

  void reach(Stage next, Values values) {
    stage = next;
    seen.at(static_cast<std::size_t>(next)) = std::move(values);
  }
};

/// Those that it holds stay where they are.
using Candidates = std::deque<Candidate>;
using Batch = std::vector<Candidate*>;

}  // namespace flitloom::cli
