// The numbers by which designs are compared, under the names of the columns of results.csv.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sweep/design.hpp"

namespace flitloom::cli {

/// A result, as the mean over the seeds at the design's own load; a figure of its curve; or a key.
std::optional<double> value_of(const Design& design, const std::string& field);

/// For people, with its unit. A field that has no label stands for itself.
std::string label_of(const std::string& field);

/// Between a field and its pointer into `results`, such as "/latency/mean".
std::string field_at(std::string_view pointer);
std::string pointer_to(const std::string& field);

/// Those that come from a design's curve, and not from one run.
const std::vector<std::string>& curve_fields();
bool is_of_curve(const std::string& field);

/// Those that come from synthesis. Any name under `cost.` does too.
const std::vector<std::string>& cost_fields();
bool is_cost(const std::string& field);

}  // namespace flitloom::cli
