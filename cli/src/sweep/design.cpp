#include "sweep/design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/kernel/statistics/batch_means.hpp>
#include <numeric>
#include <span>

namespace flitloom::cli {
namespace {

using Replicas = std::vector<std::vector<const Point*>>;

bool is_fault(const std::string& status) { return status == "deadlock" || status == "failed"; }

/// The loads below the first that saturates, fills a channel, or has four times the lowest's 99th
/// percentile of latency. Under a permutation too few flows may be held back to show in the mean.
/// With `all_seeds`, a load counts only if that holds for each.
std::size_t stable_count(const Replicas& loads, bool all_seeds = false) {
  std::optional<Estimate> lowest;
  for (std::size_t index = 0; index < loads.size(); ++index) {
    const auto latency = estimate(loads[index], "/latency/p99");
    lowest = lowest ? lowest : latency;
    const auto is_slow = [&](std::optional<double> p99) {
      return p99 && lowest && *p99 > 4 * lowest->mean;
    };
    const auto is_full = [](const Point* point) {
      return point->status() != "ok" || point->figure("/bottleneck/load") >= 0.98;
    };
    if (all_seeds
            ? std::ranges::all_of(loads[index],
                                  [&](const Point* point) {
                                    return is_full(point) || is_slow(point->figure("/latency/p99"));
                                  })
            : (latency && is_slow(latency->mean)) || std::ranges::any_of(loads[index], is_full)) {
      return index;
    }
  }
  return loads.size();
}

}  // namespace

std::optional<double> Point::figure(const char* pointer) const {
  const Json::json_pointer path("/results" + std::string(pointer));
  return report.contains(path) && report[path].is_number()
             ? std::optional(report[path].get<double>())
             : std::nullopt;
}

double Point::load_value() const { return detail::to_number<double>(load).value_or(0); }

std::string Point::status() const {
  return report.value(Json::json_pointer("/results/status"), "ok");
}

std::string worst_status(const std::vector<const Point*>& replicas) {
  const auto gravity = [](const Point* point) {
    const std::string status = point->status();
    return status == "ok"          ? 0
           : status == "undecided" ? 1
           : status == "saturated" ? 2
           : is_fault(status)      ? 4
                                   : 3;
  };
  return std::ranges::max(replicas, {}, gravity)->status();
}

std::optional<Estimate> estimate(const std::vector<const Point*>& replicas, const char* pointer) {
  std::vector<double> values;
  for (const Point* point : replicas) {
    if (const auto value = point->figure(pointer)) {
      values.push_back(*value);
    }
  }
  if (values.empty()) {
    return std::nullopt;
  }
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) {
    squares += (value - mean) * (value - mean);
  }
  return Estimate{mean, values.size() > 1
                            ? std::optional(detail::student_t(values.size() - 1, 0.95) *
                                            std::sqrt(squares / (count - 1) / count))
                            : std::nullopt};
}

Replicas Design::replicas() const {
  std::vector<const Point*> sorted;
  sorted.reserve(points.size());
  for (const Point& point : points) {
    sorted.push_back(&point);
  }
  std::ranges::stable_sort(sorted, {}, [](const Point* point) { return point->load_value(); });
  Replicas loads;
  for (const Point* point : sorted) {
    if (loads.empty() || loads.back().front()->load != point->load) {
      loads.emplace_back();
    }
    loads.back().push_back(point);
  }
  return loads;
}

// A light load gives the bound. Then come shares of that, and three rounds that each cut the gap
// around saturation in three, which puts half of the points where the curve bends.
std::vector<std::string> Design::next_loads() {
  constexpr unsigned last_round = 4;
  const Replicas loads = replicas();
  const unsigned round = rounds++;
  // Without details, only a node's own link bounds it.
  const auto bound = round == 0 || !points.front().figure("/accepted_flit_rate")
                         ? std::nullopt
                         : std::optional(points.front().figure("/throughput_bound").value_or(1));
  std::vector<double> next;
  if (round == 0) {
    next = {0.01};
  } else if (bound && round == 1) {
    next = {1.05 * *bound, 0.8 * *bound, 0.6 * *bound, 0.4 * *bound, 0.2 * *bound};
  } else if (const std::size_t stable = stable_count(loads);
             bound && round <= last_round && stable < loads.size()) {
    const double low = stable == 0 ? 0 : loads[stable - 1].front()->load_value();
    const double high = loads[stable].front()->load_value();
    next = {std::lerp(low, high, 2 / 3.0), std::lerp(low, high, 1 / 3.0)};
  }
  std::vector<std::string> texts;
  for (const double load : next) {
    if (const std::string text = fmt::format("{:.4g}", load);
        std::ranges::count(points, text, &Point::load) == 0) {
      texts.push_back(text);
    }
  }
  return texts;
}

std::optional<double> Design::saturation(const char* pointer) const {
  const Replicas loads = replicas();
  const std::size_t stable = stable_count(loads);
  const auto found =
      stable > 0 && is_steady() ? estimate(loads[stable - 1], pointer) : std::nullopt;
  return found ? std::optional(found->mean) : std::nullopt;
}

// The loads bracket it, and chance widens the bracket. With one seed, chance is that of counting
// so many packets.
std::optional<Interval> Design::saturation_interval(const char* pointer) const {
  const Replicas loads = replicas();
  const std::size_t stable = stable_count(loads);
  const auto found =
      stable > 0 && is_steady() ? estimate(loads[stable - 1], pointer) : std::nullopt;
  if (!found) {
    return std::nullopt;
  }
  const Point& last = *loads[stable - 1].front();
  const double packets = last.figure("/packets/delivered").value_or(1) *
                         last.figure("/measured_cycles").value_or(1) /
                         last.figure("/cycles").value_or(1);
  const double chance =
      found->ci95.value_or(1.96 * found->mean / std::sqrt(std::max(packets, 1.0)));
  const std::size_t unstable = std::max(stable, stable_count(loads, true));
  const double growth = unstable < loads.size() && last.load_value() > 0
                            ? loads[unstable].front()->load_value() / last.load_value()
                            : HUGE_VAL;
  return Interval{std::max(0.0, found->mean - chance),
                  std::isinf(growth) ? growth : (found->mean + chance) * growth};
}

bool Design::falls_behind(const Design& other, const char* pointer) const {
  constexpr double clearly_less = 0.9;
  const Replicas own = replicas();
  Replicas others = other.replicas();
  // A search brackets saturation closely, so what lies past it need not stand in.
  others.resize(searches ? stable_count(others) : others.size());
  for (const auto& load : std::span(own).subspan(stable_count(own, true))) {
    for (const auto& rival : others) {
      const auto accepted = estimate(load, pointer);
      const auto more = estimate(rival, pointer);
      if (load.front()->load == rival.front()->load && accepted && more &&
          accepted->mean < clearly_less * more->mean) {
        return true;
      }
    }
  }
  return false;
}

const Point& Design::limited_point() const {
  const Replicas loads = replicas();
  return *loads[std::min(stable_count(loads), loads.size() - 1)].front();
}

bool Design::saturates() const {
  const Replicas loads = replicas();
  return stable_count(loads) < loads.size();
}

bool Design::is_steady() const {
  return std::ranges::any_of(points, [](const Point& point) {
    return point.figure("/accepted_flit_rate") && !point.figure("/completion_cycles") &&
           !is_fault(point.status());
  });
}

std::optional<std::string> Design::fault() const {
  const auto found = std::ranges::find_if(points, is_fault, &Point::status);
  return found == points.end() ? std::nullopt : std::optional(found->status());
}

}  // namespace flitloom::cli
