#include "sweep/design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/numbers.hpp>
#include <span>

#include "sweep/estimate.hpp"

namespace flitloom::cli {
namespace {

using Replicas = std::vector<std::vector<const Point*>>;

bool is_fault(const std::string& status) { return status == "deadlock" || status == "failed"; }

bool is_too_much(const Point* point) {
  return point->status() != "ok" && point->status() != "undecided";
}

/// An overload of a few percent can pass for `ok`. The bound is only an estimate, so a rate above
/// it is doubted only if a channel is nearly full.
bool is_sustained(const std::vector<const Point*>& replicas) {
  const auto mean = [&](const char* pointer, double otherwise) {
    const auto found = estimate(replicas, pointer);
    return found ? found->mean : otherwise;
  };
  return 2 * std::ranges::count(replicas, std::string("ok"), &Point::status) >=
             std::ssize(replicas) &&
         (mean("/accepted_flit_rate", 0) <= mean("/throughput_bound", HUGE_VAL) ||
          mean("/bottleneck/load", 0) < 0.95);
}

/// The number of loads up to the highest that half of the seeds sustain, below the first that is
/// too much for any. A lower one that is undecided does not matter.
std::size_t sustained_count(const Replicas& loads) {
  std::size_t count = 0;
  for (std::size_t index = 0;
       index < loads.size() && std::ranges::none_of(loads[index], is_too_much); ++index) {
    if (is_sustained(loads[index])) {
      count = index + 1;
    }
  }
  return count;
}

/// The number of loads below the first that is too much with every seed.
std::size_t possible_count(const Replicas& loads) {
  const auto first = std::ranges::find_if(
      loads, [](const auto& replicas) { return std::ranges::all_of(replicas, is_too_much); });
  return static_cast<std::size_t>(first - loads.begin());
}

/// Two loads that narrow the interval of saturation. Undecided loads leave a gap at each end.
std::vector<double> narrowing_loads(const Replicas& loads) {
  const double highest = loads.back().front()->load_value();
  const auto gap_below = [&](std::size_t index) {
    return Interval{index == 0 ? 0 : loads[index - 1].front()->load_value(),
                    index == loads.size() ? 1.2 * highest : loads[index].front()->load_value()};
  };
  const std::size_t sustained = sustained_count(loads);
  if (sustained == loads.size()) {
    return {1.5 * highest, 1.1 * highest};
  }
  const Interval lower = gap_below(sustained);
  const Interval upper = gap_below(possible_count(loads));
  // Where the bound is far too high, what an overload carries is a better guess than a third.
  if (const auto carried = estimate(loads[sustained], "/accepted_flit_rate");
      carried && 0.9 * carried->mean > lower.low && 1.5 * carried->mean < lower.high) {
    return {1.1 * carried->mean, 0.9 * carried->mean};
  }
  if (upper.high - upper.low > 1.1 * (lower.high - lower.low)) {
    return {std::lerp(upper.low, upper.high, 0.5), std::lerp(lower.low, lower.high, 0.5)};
  }
  return {std::lerp(lower.low, lower.high, 2 / 3.0), std::lerp(lower.low, lower.high, 1 / 3.0)};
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

bool Point::has_ended_in(const std::string& wanted) const {
  return status() == wanted || std::ranges::count(trials, wanted, &Point::status) > 0;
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

std::vector<const Point*> Design::own_points() const {
  const Replicas loads = replicas();
  const auto own = std::ranges::find_if(
      loads, [&](const auto& replicas) { return replicas.front()->load == own_load; });
  return own == loads.end() ? loads.front() : *own;
}

// A light load gives the bound. Then come shares of that, and three rounds that each narrow the
// gap around saturation, which puts half of the points where the curve bends.
std::vector<std::string> Design::next_loads() {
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
  } else if (bound && round <= last_round) {
    next = narrowing_loads(loads);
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
  const std::size_t sustained = sustained_count(loads);
  const auto found =
      sustained > 0 && is_steady() ? estimate(loads[sustained - 1], pointer) : std::nullopt;
  return found ? std::optional(found->mean) : std::nullopt;
}

// The loads bracket it, and chance widens the bracket.
std::optional<Interval> Design::saturation_interval(const char* pointer) const {
  const Replicas loads = replicas();
  const std::size_t sustained = sustained_count(loads);
  const auto found =
      sustained > 0 && is_steady() ? estimate(loads[sustained - 1], pointer) : std::nullopt;
  if (!found) {
    return std::nullopt;
  }
  const auto [low, high] = found->interval();
  const double load = loads[sustained - 1].front()->load_value();
  const std::size_t possible = possible_count(loads);
  return Interval{std::max(0.0, low), possible < loads.size() && load > 0
                                          ? high * loads[possible].front()->load_value() / load
                                          : HUGE_VAL};
}

// A queue's delay goes as 1 / (1 - load), so it is its inverse that is interpolated. Under a
// permutation too few flows may be held back to show in the mean.
std::optional<double> Design::knee(const char* pointer) const {
  const auto most = saturation(pointer);
  std::optional<double> limit;
  double last_rate = 0;
  double last_inverse = 0;
  for (const auto& load : replicas()) {
    const auto latency = estimate(load, "/latency/p99");
    const auto rate = estimate(load, pointer);
    if (!most || !latency || !rate || latency->mean <= 0) {
      continue;
    }
    const double inverse = 1 / latency->mean;
    if (!limit) {
      limit = inverse / 4;
    } else if (inverse < *limit) {
      const double share = (last_inverse - *limit) / (last_inverse - inverse);
      return std::min(*most, std::lerp(last_rate, rate->mean, share));
    }
    last_rate = rate->mean;
    last_inverse = inverse;
  }
  return std::nullopt;
}

bool Design::falls_behind(const Design& other, const char* pointer) const {
  constexpr double clearly_less = 0.9;
  const Replicas own = replicas();
  Replicas others = other.replicas();
  // A search brackets saturation closely, so what lies past it need not stand in.
  others.resize(searches ? sustained_count(others) : others.size());
  for (const auto& load : std::span(own).subspan(sustained_count(own))) {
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
  return *loads[std::min(possible_count(loads), loads.size() - 1)].front();
}

bool Design::saturates() const {
  const Replicas loads = replicas();
  return sustained_count(loads) < loads.size();
}

bool Design::is_steady() const {
  return std::ranges::any_of(points, [](const Point& point) {
    return point.figure("/accepted_flit_rate") && !point.figure("/completion_cycles") &&
           !is_fault(point.status());
  });
}

double Design::missed_deadlines() const {
  double missed = 0;
  for (const Point& point : points) {
    missed += point.figure("/missed_deadlines").value_or(0);
  }
  return std::ceil(missed / static_cast<double>(std::max<std::size_t>(points.size(), 1)));
}

std::optional<std::string> Design::fault() const {
  for (const char* status : {"failed", "deadlock"}) {
    if (std::ranges::any_of(points, [&](const Point& one) { return one.has_ended_in(status); })) {
      return status;
    }
  }
  return std::nullopt;
}

}  // namespace flitloom::cli
