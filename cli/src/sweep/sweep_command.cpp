#include "sweep/sweep_command.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/kernel/host.hpp>
#include <fstream>
#include <map>
#include <set>

#include "exit_status.hpp"
#include "interrupt.hpp"
#include "output.hpp"
#include "sweep/axes.hpp"
#include "sweep/ranking.hpp"
#include "sweep/runner.hpp"
#include "sweep/tables.hpp"

namespace flitloom::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t points_of_a_curve = 12;

class Sweep {
 public:
  Sweep(const SweepRequest& request, const Context& context)
      : request_(request), context_(context) {
    request_.configuration.text = request.configuration.read_text();
    std::vector<Axis> axes = read_axes(request_.configuration, context);
    double points = request.seeds;
    for (const Axis& axis : axes) {
      points *= static_cast<double>(axis.values.size());
      (is_load(axis.key) ? load_ : is_seed(axis.key) ? seeds_ : axes_).push_back(axis);
    }
    check_size(points);
    if (request.seeds > 1) {
      if (!seeds_.empty()) {
        throw InputError({Origin::command_line}, "give either --seeds or the seeds themselves");
      }
      seeds_.push_back({"run.seed", {}});
      for (unsigned seed = 1; seed <= request.seeds; ++seed) {
        seeds_[0].values.push_back(std::to_string(seed));
      }
    }
    for (const std::vector<std::string>& overrides : combinations(axes_)) {
      add_design(overrides);
    }
    check_size(points * (std::ranges::any_of(designs_, &Design::searches)
                             ? double{points_of_a_curve}
                             : 1.0));
  }

  int run() {
    const fs::path folder = request_.folder;
    prepare(folder);
    const unsigned cores = context_.ranks.size() > 1 ? 1 : usable_cores();
    note_interrupts();
    std::optional<Runner> runner(std::in_place, request_.configuration, context_, folder,
                                 request_.jobs > 0 ? request_.jobs : cores);
    for (std::vector<Point*> round = next_round(); !round.empty(); round = next_round()) {
      std::size_t later = 0;
      for (const Design& design : designs_) {
        const std::size_t whole =
            design.searches ? points_of_a_curve * combinations(seeds_).size() : 0;
        later += whole - std::min(whole, design.points.size());
      }
      if (!runner->run(round, later)) {
        runner.reset();
        tell("interrupted; the same command runs the points that are missing");
        return exit_interrupted;
      }
    }
    if (!context_.speaks()) {
      return exit_finished;
    }
    write_file(folder / "results.csv", results_csv(designs_));
    write_file(folder / "summary.csv", summary_csv(designs_));
    write_file(folder / "report.html",
               report_html(request_.configuration.file, designs_, [&](const Point& point) {
                 return runner->stored(point).value("details", Json());
               }));
    const std::size_t simulated = runner->simulated();
    runner.reset();
    return conclude(simulated);
  }

 private:
  static void check_size(double points) {
    if (points > max_sweep_points) {
      throw InputError(
          {Origin::command_line},
          fmt::format("this sweep has {:.0f} points; the limit is {}", points, max_sweep_points));
    }
  }

  void add_design(const std::vector<std::string>& overrides) {
    std::vector<std::string> varied;
    for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
      if (axes_[axis].values.size() > 1) {
        varied.push_back(overrides[axis]);
      }
    }
    ConfigurationRequest own = request_.configuration;
    own.overrides = overrides;
    designs_.push_back({overrides,
                        varied.empty() ? own.file : detail::joined(varied, " "),
                        {},
                        load_.empty() && has_load(own, context_)});
  }

  static void prepare(const fs::path& folder) {
    const fs::path marker = folder / "sweep.json";
    if (folder.empty() || (fs::exists(folder) && !fs::is_directory(folder))) {
      throw InputError({Origin::command_line}, "--out must name a folder");
    }
    if (fs::exists(marker)) {
      const Json found = Json::parse(std::ifstream(marker), nullptr, false);
      if (!found.is_object() || found.value("format", Json()) != 1) {
        throw InputError({marker.string()},
                         "this version does not know that folder's format; choose another --out");
      }
      fs::create_directories(folder / "points");
      return;
    }
    for (const char* name : {"results.csv", "summary.csv", "report.html"}) {
      if (fs::exists(folder / name)) {
        throw InputError(
            {(folder / name).string()},
            "no sweep wrote this file, and one would replace it; choose another --out");
      }
    }
    fs::create_directories(folder / "points");
    write_file(marker, "{\"format\": 1}\n");
  }

  /// High loads take longest, so they start first.
  std::vector<Point*> next_round() {
    std::vector<Point*> round;
    for (Design& design : designs_) {
      const std::size_t before = design.points.size();
      Axis loads = load_.empty() ? Axis{"traffic.flit_rate", {""}} : load_[0];
      loads.values = design.searches ? design.next_loads()
                     : before == 0   ? loads.values
                                     : std::vector<std::string>();
      for (const std::string& load : loads.values) {
        for (const std::vector<std::string>& seed : combinations(seeds_)) {
          Point& point = design.points.emplace_back(Point{design.overrides, load});
          if (!load.empty()) {
            point.overrides.push_back(loads.key + "=" + load);
          }
          point.overrides.insert(point.overrides.end(), seed.begin(), seed.end());
          std::vector<std::string> words = {context_.arguments[0], "run",
                                            request_.configuration.file};
          words.insert(words.end(), point.overrides.begin(), point.overrides.end());
          point.command = shell_command(words);
        }
      }
      for (Point& point : std::span(design.points).subspan(before)) {
        round.push_back(&point);
      }
    }
    std::ranges::stable_sort(round, std::greater(), &Point::load_value);
    return round;
  }

  [[nodiscard]] int conclude(std::size_t simulated) const {
    constexpr std::size_t most_notes = 5;
    std::set<std::string> notes;
    std::map<std::string, std::size_t> statuses;
    std::size_t count = 0;
    for (const Design& design : designs_) {
      for (const Point& point : design.points) {
        ++count;
        ++statuses[point.status()];
        for (const Json& note :
             point.report.value("notes", Json::array({point.report.value("message", "")}))) {
          if (note.is_string() && !note.get<std::string>().empty() && notes.size() < most_notes) {
            notes.insert(note.get<std::string>());
          }
        }
      }
    }
    std::vector<std::string> parts;
    parts.reserve(statuses.size());
    for (const auto& [status, points] : statuses) {
      parts.push_back(fmt::format("{} {}", points, status));
    }
    for (const std::string& note : notes) {
      tell("note: " + note);
    }
    if (statuses["invalid"] == count) {
      tell("no point of this sweep is valid");
      return exit_bad_input;
    }
    print(fmt::format("{}\n{} points ({}), {} of them run now{}\nReport: {}\n", ranking(designs_),
                      count, detail::joined(parts, ", "), simulated,
                      context_.ranks.size() > 1 ? " by the first rank" : "",
                      (fs::path(request_.folder) / "report.html").string()));
    return exit_finished;
  }

  SweepRequest request_;
  const Context& context_;
  std::vector<Axis> axes_;
  std::vector<Axis> load_;  // None or one, as is the next.
  std::vector<Axis> seeds_;
  std::vector<Design> designs_;
};

}  // namespace

int sweep_command(const SweepRequest& request, const Context& context) {
  return Sweep(request, context).run();
}

}  // namespace flitloom::cli
