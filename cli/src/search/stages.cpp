#include "search/stages.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <span>

#include "output.hpp"
#include "search/question.hpp"
#include "sweep/fields.hpp"

namespace flitloom::cli {
namespace {

constexpr const char* flit_rate_key = "traffic.flit_rate";

std::size_t weight_of(const Point& point) {
  return point.role == Point::Role::short_run                   ? 1
         : point.role == Point::Role::row && !point.wants_costs ? short_runs_in_a_run
                                                                : 0;
}

bool has_result(const Point& point, const std::string& field) {
  return point.report.contains(Json::json_pointer("/results" + pointer_to(field)));
}

Design with_only(Design design, std::vector<Point> points) {
  design.points = std::move(points);
  return design;
}

/// A field that grows with a cost, if there is one. How they relate is learnt.
const char* stand_in_for(const std::string& cost) {
  return cost == "latency_ns"                               ? "latency.mean"
         : cost == "gb_per_s"                               ? "accepted_flit_rate"
         : cost == "saturation_gb_per_s"                    ? "saturation"
         : cost == "round_trip_ns"                          ? "round_trip.mean"
         : cost == "run_ns"                                 ? "completion_cycles"
         : cost == "clock_ghz" || cost.starts_with("cost.") ? nullptr
                                                            : "buffer_bits";
}

/// Only steady traffic can be cut short.
Names shortening_of(const Design& looked) {
  constexpr double least_cycles = 200;
  const auto share_of = [&](const char* key) {
    return std::ceil(value_of(looked, key).value_or(0) / short_runs_in_a_run);
  };
  if (share_of("run.cycles") < least_cycles) {
    return {};
  }
  Names overrides;
  for (const char* key : {"run.cycles", "run.warmup", "run.drain"}) {
    if (share_of(key) > 0) {
      overrides.push_back(fmt::format("{}={:.0f}", key, share_of(key)));
    }
  }
  if (value_of(looked, "run.precision") > 0) {
    overrides.emplace_back("run.precision=0");
  }
  overrides.emplace_back("statistics.diagnosis=false");
  return overrides;
}

}  // namespace

Stages::Stages(const Plan& plan, const Context& context, Goals& goals, bool wants_costs,
               std::size_t budget_runs)
    : plan_(plan),
      context_(context),
      goals_(goals),
      runner_(plan.request().configuration, context, plan.request().folder, plan.paths(),
              plan.jobs()),
      wants_costs_(wants_costs),
      wants_curves_(goals.asks_for(is_of_curve)),
      budget_(budget_runs * short_runs_in_a_run) {
  if (price(Stage::full_run) > budget_) {
    throw InputError(
        {Origin::command_line},
        fmt::format("one design takes up to {} runs{}, so --budget must be at least that",
                    price(Stage::full_run) / short_runs_in_a_run,
                    wants_curves_ ? " for its curve" : ""));
  }
  runner_.watch([this](const Point& point) {
    shown_ += weight_of(point);
    if (context_.speaks()) {
      bar_.show(shown_ / short_runs_in_a_run, budget_ / short_runs_in_a_run);
    }
  });
}

std::size_t Stages::price(Stage stage) const {
  return stage == Stage::short_run ? (wants_curves_ ? 2 : 1)
         : stage == Stage::full_run
             ? short_runs_in_a_run * plan_.seeds() * (wants_curves_ ? 1 + points_of_a_curve : 1)
             : 0;
}

void Stages::say(const std::string& text) {
  if (context_.speaks()) {
    bar_.erase();
    tell(text);
  }
}

// A stored point costs as much as a new one, so a search that is resumed takes the same way.
void Stages::run(const std::vector<Point*>& points) {
  shown_ = spent_;
  for (const Point* point : points) {
    spent_ += weight_of(*point);
  }
  if (!runner_.run(points, 0)) {
    throw SearchInterrupted();
  }
}

void Stages::run(std::vector<Point>& points) {
  std::vector<Point*> all;
  std::ranges::transform(points, std::back_inserter(all), [](Point& point) { return &point; });
  run(all);
}

void Stages::look(const Batch& batch) {
  std::vector<Point> looks;
  for (const Candidate* candidate : batch) {
    Point& look = looks.emplace_back(plan_.point(candidate->design, {}));
    look.role = Point::Role::look;
    look.wants_details = wants_curves_ || !needs_details_;
    look.wants_costs = wants_costs_;
  }
  run(looks);
  if (!needs_details_) {
    take_first_looks(looks);
  }
  for (std::size_t index = 0; index < batch.size(); ++index) {
    take_look(*batch[index], std::move(looks[index]));
  }
}

// Details take a small network as long as its short run, so they are left out if no field is
// theirs.
void Stages::take_first_looks(const std::vector<Point>& looks) {
  std::vector<Point> valid;
  std::ranges::copy_if(looks, std::back_inserter(valid), &Point::has_run);
  if (valid.empty()) {
    return;
  }
  check_fields(goals_, valid);
  ConfigurationRequest first = plan_.request().configuration;
  first.overrides = valid[0].overrides;
  if (wants_curves_ && !has_load(first, context_)) {
    throw InputError({Origin::command_line},
                     "saturation and the knee need a traffic pattern whose load can be varied; "
                     "this traffic has none");
  }
  Point plain = valid[0];
  plain.wants_details = false;
  plain.report = {};
  run({&plain});
  needs_details_ = std::ranges::any_of(goals_.measures, [&](const Measure& measure) {
    return has_result(valid[0], measure.field) && !has_result(plain, measure.field);
  });
}

void Stages::take_look(Candidate& candidate, Point look) const {
  if (!look.has_run()) {
    candidate.refusal = look.report.value("message", look.status());
    candidate.flaw = look.status();
    return;
  }
  const Design looked = with_only(candidate.design, {std::move(look)});
  const Point& point = looked.points[0];
  Values fixed;
  for (const auto& [field, goal] : goals_.measures) {
    const bool is_fixed =
        field == "buffer_bits" || (field != "run_seconds" && !has_result(point, field));
    fixed.push_back(is_fixed ? value_of(looked, field) : std::nullopt);
  }
  candidate.reach(Stage::look, std::move(fixed));
  candidate.is_network = point.is_network();
  candidate.bound = point.figure("/throughput_bound");
  candidate.load = value_of(looked, flit_rate_key);
  candidate.shortening = candidate.is_network ? shortening_of(looked) : Names();
  if (point.status() == "saturated" && goals_.needs_sustained_load()) {
    candidate.flaw = "has a load above its bound";
  }
}

void Stages::screen(const Batch& batch) {
  std::vector<Point*> screens;
  for (Candidate* candidate : batch) {
    if (Design& design = candidate->design; candidate->is_network && !design.screen) {
      screens.push_back(&design.screen.emplace(plan_.point(design, {})));
      screens.back()->role = Point::Role::screen;
    }
  }
  run(screens);
  for (Candidate* candidate : batch) {
    candidate->flaw = candidate->design.can_deadlock() ? "can deadlock" : candidate->flaw;
  }
}

void Stages::record(Candidate& candidate, Stage stage, const Design& design) const {
  Values values = candidate.at(Stage::look);
  for (std::size_t measure = 0; measure < values.size(); ++measure) {
    const std::string& asked = goals_.measures[measure].field;
    const bool stands_in = is_cost(asked) && stage < Stage::synthesis;
    const char* const field = stands_in ? stand_in_for(asked) : asked.c_str();
    std::optional<double>& value = values[measure];
    if (!value && field != nullptr) {
      // What a design accepts under an overload stands in for its curve.
      value = stage == Stage::short_run && is_of_curve(field)
                  ? design.points.back().figure("/accepted_flit_rate")
                  : value_of(design, field);
    }
    value = !value && stands_in ? 1 : value;
  }
  candidate.reach(stage, std::move(values));
}

void Stages::run_short(const Batch& batch) {
  constexpr double overload = 1.05;
  std::vector<Point> points;
  for (const Candidate* candidate : batch) {
    Names further = candidate->shortening;
    points.push_back(plan_.point(candidate->design, further));
    if (wants_curves_) {
      further.push_back(fmt::format("{}={:.4g}", flit_rate_key,
                                    std::min(1.0, overload * candidate->bound.value_or(1))));
      points.push_back(plan_.point(candidate->design, further));
      points.back().load = "1";
    }
  }
  for (Point& point : points) {
    point.role = Point::Role::short_run;
    point.wants_details = needs_details_.value_or(true);
  }
  run(points);
  const auto each = static_cast<std::ptrdiff_t>(price(Stage::short_run));
  for (auto next = std::make_move_iterator(points.begin()); Candidate * candidate : batch) {
    const Design tried = with_only(candidate->design, {next, next + each});
    next += each;
    record(*candidate, Stage::short_run, tried);
    // All else may be an effect of the short warm-up, and waits for the full run.
    if (tried.fault() ||
        (tried.points[0].status() == "saturated" && goals_.needs_sustained_load())) {
      candidate->flaw = goals_.flaw_of(tried);
    }
  }
}

void Stages::run_full(const Batch& batch) {
  std::vector<Point*> points;
  for (Candidate* candidate : batch) {
    const bool names_load = wants_curves_ && candidate->load;
    plan_.add_points(candidate->design, flit_rate_key,
                     names_load ? fmt::format("{}", candidate->load.value_or(0)) : "");
    for (Point& point : candidate->design.points) {
      points.push_back(&point);
    }
  }
  run(points);
  if (wants_curves_) {
    run_curves(batch);
  }
  for (Candidate* candidate : batch) {
    record(*candidate, Stage::full_run, candidate->design);
    candidate->flaw = goals_.flaw_of(candidate->design);
  }
}

void Stages::run_curves(const Batch& batch) {
  std::vector<Design*> designs;
  for (Candidate* candidate : batch) {
    Design& design = candidate->design;
    // The loads of a curve are flit rates, whichever key gave the design's own.
    design.own_load = fmt::format(
        "{}", candidate->load.value_or(value_of(design, "offered_flit_rate").value_or(0)));
    for (Point& point : design.points) {
      point.load = *design.own_load;
    }
    if (goals_.flaw_of(design).empty()) {
      design.searches = true;
      designs.push_back(&design);
    }
  }
  while (!designs.empty() && designs[0]->rounds <= designs[0]->last_round) {
    std::vector<Point*> points;
    for (Design* design : designs) {
      const std::size_t before = design->points.size();
      for (const std::string& load : design->next_loads()) {
        plan_.add_points(*design, flit_rate_key, load);
      }
      for (Point& point : std::span(design->points).subspan(before)) {
        points.push_back(&point);
      }
    }
    run(points);
  }
}

void Stages::synthesise(const Batch& batch) {
  // One point of each design goes first, so that the cores synthesise different routers.
  std::array<std::vector<Point*>, 2> rounds;
  for (Candidate* candidate : batch) {
    for (Point& point : candidate->design.points) {
      point.wants_costs = true;
      point.command = plan_.command_of(point);
      point.report = {};
      rounds.at(&point == candidate->design.points.data() ? 0 : 1).push_back(&point);
    }
  }
  for (const std::vector<Point*>& round : rounds) {
    run(round);
  }
  // A tool or a library that fails from the start would fail for every design.
  has_synthesised_ = has_synthesised_ || std::ranges::any_of(rounds[0], &Point::has_run);
  if (!has_synthesised_) {
    const std::string message = rounds[0][0]->report.value("message", "");
    if (rounds[0][0]->status() == "invalid") {
      throw ModelError(message);
    }
    throw std::runtime_error(message);
  }
  for (Candidate* candidate : batch) {
    if (const Point& first = candidate->design.points[0]; first.status() == "ok") {
      check_cost_fields(goals_, first);
    }
    record(*candidate, Stage::synthesis, candidate->design);
    candidate->flaw = goals_.flaw_of(candidate->design);
  }
}

}  // namespace flitloom::cli
