// What a sweep or a search was asked to vary, and the designs and points that follow from it.
#pragma once

#include <vector>

#include "sweep/axes.hpp"
#include "sweep/design.hpp"
#include "sweep/sweep_command.hpp"

namespace flitloom::cli {

inline constexpr std::size_t points_of_a_curve = 12;

/// The request of a plan's points has the file's text, so the file is read only once.
class Plan {
 public:
  /// Throws InputError.
  Plan(const SweepRequest& request, const Context& context);

  [[nodiscard]] const SweepRequest& request() const { return request_; }
  [[nodiscard]] const RelativePaths& paths() const { return paths_; }
  [[nodiscard]] unsigned jobs() const;

  /// With their loads, but without the seeds.
  [[nodiscard]] const std::vector<Family>& families() const { return families_; }
  [[nodiscard]] std::size_t seeds() const { return seeds_.size(); }

  /// It has one override for each of the family's axes, and no points.
  [[nodiscard]] Design design(const Family& family, const Names& overrides) const;

  /// A run of the design with further overrides, which replace its own.
  [[nodiscard]] Point point(const Design& design, const Names& further, std::size_t seed = 0) const;

  /// Adds a point for each seed. An empty load is the design's own.
  void add_points(Design& design, const std::string& load_key, const std::string& load) const;

  [[nodiscard]] std::string command_of(const Point& point) const;

 private:
  [[nodiscard]] Names stored(Names overrides) const;

  SweepRequest request_;
  const Context& context_;
  Schema schema_;
  RelativePaths paths_;
  std::vector<Family> families_;
  std::vector<Names> seeds_;  // The override of each, or one that is empty.
};

}  // namespace flitloom::cli
