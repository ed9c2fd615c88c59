#include "sweep/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <flitloom/kernel/statistics/batch_means.hpp>
#include <numeric>
#include <string>
#include <string_view>

namespace flitloom::cli {
namespace {

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// How far one of these values may lie from their true mean.
std::optional<double> spread_of(const std::vector<double>& values) {
  if (values.size() < 2) {
    return std::nullopt;
  }
  if (std::ranges::min(values) == std::ranges::max(values)) {
    return 0.0;  // Their mean may be rounded.
  }
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) {
    squares += (value - mean) * (value - mean);
  }
  return detail::student_t(values.size() - 1, 0.95) *
         std::sqrt(squares / static_cast<double>(values.size() - 1));
}

/// The independent events behind a rate of steady traffic.
std::optional<double> events_of(const Point& point, std::string_view pointer) {
  if ((pointer != "/accepted_flit_rate" && pointer != "/transfers/bytes_per_cycle" &&
       pointer != "/transfers/gb_per_s" && pointer != "/gb_per_s") ||
      point.figure("/completion_cycles")) {
    return std::nullopt;
  }
  return point.figure("/transfers/count")
      .value_or(point.figure("/packets/delivered").value_or(0) *
                point.figure("/measured_cycles").value_or(0) /
                std::max(point.figure("/cycles").value_or(0), 1.0));
}

std::optional<double> half_width_of(const Point& point, const char* pointer, double value) {
  const std::string_view name = pointer;
  const bool is_at_own_clock = name == "/latency_ns" || name == "/round_trip_ns";
  if (name.ends_with("/mean") || name.ends_with("/mean_ns") || is_at_own_clock) {
    const std::string parent(name.substr(0, name.rfind(is_at_own_clock ? '_' : '/')));
    const double mean = point.figure((parent + "/mean").c_str()).value_or(0);
    if (const auto half = point.figure((parent + "/ci95").c_str()); half && mean > 0) {
      return *half * (value / mean);
    }
  }
  if (const auto events = events_of(point, name)) {
    return 1.96 * value / std::sqrt(std::max(*events, 1.0));
  }
  std::vector<double> values = {value};
  for (const Point& trial : point.trials) {
    if (const auto other = trial.figure(pointer)) {
      values.push_back(*other);
    }
  }
  return spread_of(values);
}

}  // namespace

std::optional<Estimate> estimate(const std::vector<const Point*>& replicas, const char* pointer) {
  std::vector<double> values;
  const Point* last = nullptr;
  for (const Point* point : replicas) {
    if (const auto value = point->figure(pointer)) {
      values.push_back(*value);
      last = point;
    }
  }
  if (last == nullptr) {
    return std::nullopt;
  }
  const auto spread = spread_of(values);
  return Estimate{mean_of(values),
                  spread ? std::optional(*spread / std::sqrt(static_cast<double>(values.size())))
                         : half_width_of(*last, pointer, values[0])};
}

}  // namespace flitloom::cli
