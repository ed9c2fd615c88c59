#include "calibrate/rig.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <flitloom/kernel/detail/joined.hpp>
#include <span>
#include <system_error>

#include "output.hpp"
#include "sweep/folder.hpp"

namespace flitloom::cli {

Names Curve::overrides() const {
  return {"traffic.pattern=" + pattern, fmt::format("traffic.packet_flits={}", flits)};
}

Names Curve::at(double flit_rate) const {
  Names all = overrides();
  all.push_back(fmt::format("traffic.flit_rate={:.4g}", flit_rate));
  return all;
}

std::string Curve::name() const {
  return fmt::format("{}, {} flit{}", pattern, flits, flits == 1 ? "" : "s");
}

ModelKeys with(ModelKeys model, const ModelKeys& changes) {
  for (const auto& [key, value] : changes) {
    if (value.empty()) {
      model.erase(key);
    } else {
      model[key] = value;
    }
  }
  return model;
}

Names overrides_of(const ModelKeys& model) {
  Names overrides = {"router.kind=virtual-channel"};
  for (const auto& [key, value] : model) {
    overrides.push_back(fmt::format("{}={}", key, value));
  }
  return overrides;
}

bool has_figures(const Point& point) {
  return point.status() == "ok" || point.status() == "undecided" || point.status() == "saturated";
}

void require_figures(const Point& rtl) {
  if (has_figures(rtl)) {
    return;
  }
  if (const Json fault = rtl.report["results"].value("fault", Json()); fault.is_string()) {
    const bool is_steady = rtl.overrides.at(0).starts_with("traffic.pattern");
    throw RtlFault(
        fmt::format("the RTL failed {}: {}\n  hint: 'flitloom verify' shortens such a fault",
                    is_steady ? "with " + detail::joined(rtl.overrides, " ") : "on a lone packet",
                    fault.get<std::string>()));
  }
  throw std::runtime_error("the RTL could not be run: " + rtl.report.value("message", ""));
}

Rig::Rig(const ConfigurationRequest& base, const Context& context, unsigned jobs)
    : jobs_(jobs), runner_(base, context, scratch_.folder, RelativePaths::for_a_stream(), jobs) {
  prepare_sweep_folder(scratch_.folder);
  runner_.ignore_inputs();
}

Point Rig::point(const Names& traffic, const std::optional<ModelKeys>& model) {
  Names overrides = model ? overrides_of(*model) : Names();
  if (model) {
    overrides.emplace_back("rtl.router=model");
  }
  overrides.insert(overrides.end(), traffic.begin(), traffic.end());
  return {.overrides = overrides, .stored_overrides = overrides};
}

void Rig::run(std::vector<Point>& points) {
  std::vector<Point*> round;
  round.reserve(points.size());
  for (Point& one : points) {
    round.push_back(&one);
  }
  if (!runner_.run(round, 0)) {
    throw Interrupted();
  }
}

Point Rig::run(Point point) {
  std::vector points = {std::move(point)};
  run(points);
  return points[0];
}

// Without details neither side knows a bound, so both start from the same loads.
std::optional<double> Rig::saturation(const Curve& curve, unsigned rounds,
                                      const std::optional<ModelKeys>& model) {
  Design design{.overrides = {}, .label = {}, .searches = true, .last_round = 1 + rounds};
  for (Names loads = design.next_loads(); !loads.empty(); loads = design.next_loads()) {
    std::vector<Point> round;
    for (const std::string& load : loads) {
      round.push_back(point(curve.at(std::stod(load)), model));
      round.back().load = load;
    }
    run(round);
    if (!model) {
      std::ranges::for_each(round, require_figures);
    }
    design.points.insert(design.points.end(), round.begin(), round.end());
  }
  return design.saturation();
}

std::string Rig::save(const std::string& name, const std::string& text) const {
  write_file(scratch_.folder / name, text);
  return (scratch_.folder / name).string();
}

std::string Rig::file_of(const Point& point, const std::string& name) const {
  return (runner_.folder_of(point) / name).string();
}

}  // namespace flitloom::cli
