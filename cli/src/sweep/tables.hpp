// A finished sweep as CSV, and as the report's data.
#pragma once

#include <functional>
#include <vector>

#include "sweep/design.hpp"

namespace flitloom::cli {

/// A row for each point, and one for each design and load over its seeds.
std::string results_csv(const std::vector<Design>& designs);
std::string summary_csv(const std::vector<Design>& designs);

/// `details` gives those of a point.
std::string report_html(const std::string& title, const std::vector<Design>& designs,
                        const std::function<Json(const Point&)>& details);

}  // namespace flitloom::cli
