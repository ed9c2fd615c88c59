// Which of a sweep's designs is best.
#pragma once

#include <string>
#include <vector>

#include "sweep/design.hpp"
#include "sweep/estimate.hpp"

namespace flitloom::cli {

/// The figure by which designs are compared, beside their saturation.
struct Merit {
  const char* pointer;
  const char* name;
  bool more_is_better;
};

const Merit& merit_of(const std::vector<Design>& designs);

/// The measure of saturation.
const Merit& throughput_of(const std::vector<Design>& designs);

/// Whether some design was run at several loads.
bool has_curves(const std::vector<Design>& designs);

/// A design's row in the table, and its place: by class, and then the lower cost first.
struct Rank {
  /// Every design of a class is better than all of the next.
  enum class Class : std::uint8_t { unbeaten, measured, overloaded, without_figures, faulty };

  const Design* design;
  Class kind = Class::without_figures;
  double cost = 0;
  std::optional<Estimate> figure{};
  std::string saturation = "-";
  std::string remark{};
  std::optional<Interval> costs{};  ///< Where its cost lies, at 95% confidence.
  std::size_t place = 1;            ///< Designs that cannot be told apart share one.
  bool is_tied = false;
  std::string interval = "-";  ///< Of its saturation.
  std::string knee{};
  std::optional<Estimate> figure_at_highest{};  ///< What ranks an unbeaten design.
  std::optional<Estimate> accepted{};           ///< What ranks an overloaded one.
  double missed_deadlines = 0;
};

/// The best first. docs/sweeps.md gives the rules.
std::vector<Rank> ranked(const std::vector<Design>& designs);

/// The headings of the ranking's columns, and then a row for each design. The last is the design.
std::vector<std::vector<std::string>> ranking_cells(const std::vector<Design>& designs,
                                                    const std::vector<Rank>& order);

/// Such as "31.2 +/- 0.4".
std::string text_of(const Estimate& figure);

/// That order as a table.
std::string ranking(const std::vector<Design>& designs);

}  // namespace flitloom::cli
