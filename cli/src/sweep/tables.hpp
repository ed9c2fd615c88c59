// A finished sweep as CSV, and as the report's data.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "sweep/front.hpp"

namespace flitloom::cli {

/// A row for each point. The second table has only those of the front's designs, at their own load.
std::pair<std::string, std::string> results_csv(const std::vector<Design>& designs,
                                                const Front& front);

/// A row for each design and load, over its seeds.
std::string summary_csv(const std::vector<Design>& designs);

/// `details` gives those of a point. An `opening` replaces the verdict.
std::string report_html(const std::string& title, const std::vector<Design>& designs,
                        const std::function<Json(const Point&)>& details,
                        const Front* front = nullptr, const std::string& opening = "");

}  // namespace flitloom::cli
