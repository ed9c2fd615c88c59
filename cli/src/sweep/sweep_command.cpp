#include "sweep/sweep_command.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/detail/joined.hpp>
#include <map>

#include "exit_status.hpp"
#include "interrupt.hpp"
#include "output.hpp"
#include "sweep/folder.hpp"
#include "sweep/publish.hpp"
#include "sweep/ranking.hpp"
#include "sweep/runner.hpp"
#include "sweep/text_table.hpp"
#include "sweep/trials.hpp"

namespace flitloom::cli {
namespace {

namespace fs = std::filesystem;

class Sweep {
 public:
  Sweep(const SweepRequest& request, const Context& context)
      : plan_(request, context), request_(plan_.request()), context_(context) {
    std::vector<Family> families = plan_.families();
    std::ranges::copy_if(families[0].axes, std::back_inserter(load_), is_load, &Axis::key);
    double points = 0;
    for (Family& family : families) {
      points += count_of(family.axes) * static_cast<double>(plan_.seeds());
      std::erase_if(family.axes, [](const Axis& axis) { return is_load(axis.key); });
    }
    check_sweep_size(points);
    for (const Family& family : families) {
      for (const std::vector<std::string>& overrides : combinations(family.axes)) {
        ConfigurationRequest own = request_.configuration;
        own.overrides = overrides;
        designs_.push_back(plan_.design(family, overrides));
        designs_.back().searches = load_.empty() && has_load(own, context_);
      }
    }
    check_sweep_size(points * (std::ranges::any_of(designs_, &Design::searches)
                                   ? double{points_of_a_curve}
                                   : 1.0));
  }

  int run() {
    prepare_sweep_folder(request_.folder);
    note_interrupts();
    Runner runner(request_.configuration, context_, request_.folder, plan_.paths(), plan_.jobs());
    std::vector<Point*> round = next_round();
    if (context_.speaks()) {
      announce(round.size() + points_to_come());
    }
    for (; !round.empty(); round = next_round()) {
      if (!runner.run(round, points_to_come())) {
        runner.end_progress();
        tell("interrupted; the same command runs the points that are missing");
        return exit_interrupted;
      }
    }
    if (!context_.speaks()) {
      return exit_finished;
    }
    runner.end_progress();
    const Front front(choose_goals(designs_), designs_);
    publish_tables(plan_, runner, designs_, front);
    return conclude(runner.simulated(), front);
  }

 private:
  /// Of the curves, whose loads are chosen round by round.
  [[nodiscard]] std::size_t points_to_come() const {
    std::size_t later = 0;
    for (const Design& design : designs_) {
      const std::size_t whole = design.searches ? points_of_a_curve * plan_.seeds() : 0;
      later += whole - std::min(whole, design.points.size());
    }
    return later;
  }

  void announce(std::size_t points) const {
    const bool may_try = designs_.size() > 1 && plan_.seeds() == 1;
    tell(fmt::format(
        "this sweep plans {}{} of {}{}{}", points_to_come() > 0 ? "up to " : "",
        counted(points, "run"), counted(designs_.size(), "design"),
        may_try ? fmt::format(", and up to {} more if only trials can give the intervals",
                              most_trials * designs_.size())
                : "",
        request_.configuration.wants_costs ? "; it synthesises each distinct router once" : ""));
  }

  /// One for each network that has run. Its routing does not depend on the load or the seed.
  std::vector<Point*> screens() {
    std::vector<Point*> round;
    for (Design& design : designs_) {
      const auto ran = std::ranges::find_if(design.points, &Point::is_network);
      if (!design.screen && ran != design.points.end()) {
        design.screen = Point{.overrides = ran->overrides,
                              .stored_overrides = ran->stored_overrides,
                              .role = Point::Role::screen};
        round.push_back(&*design.screen);
      }
    }
    return round;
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
        plan_.add_points(design, loads.key, load);
      }
      for (Point& point : std::span(design.points).subspan(before)) {
        round.push_back(&point);
      }
    }
    std::ranges::stable_sort(round, std::greater(), &Point::load_value);
    round = round.empty() ? screens() : round;
    return round.empty() ? next_trials(designs_) : round;
  }

  [[nodiscard]] int conclude(std::size_t simulated, const Front& front) const {
    std::map<std::string, std::size_t> statuses;
    std::size_t count = 0;
    for (const Design& design : designs_) {
      for (const Point& point : design.points) {
        ++count;
        ++statuses[point.status()];
      }
    }
    std::vector<std::string> parts;
    parts.reserve(statuses.size());
    for (const auto& [status, points] : statuses) {
      parts.push_back(fmt::format("{} {}", points, status));
    }
    tell_notes(designs_);
    if (statuses["invalid"] == count) {
      tell("no point of this sweep is valid");
      return exit_bad_input;
    }
    print(fmt::format("{}\n{} points ({}), {} of them run now{}\n{}Report: {}\n", ranking(designs_),
                      count, detail::joined(parts, ", "), simulated,
                      context_.ranks.size() > 1 ? " by the first rank" : "",
                      designs_.size() > 1
                          ? fmt::format("Front: {}, with {}\n",
                                        (fs::path(request_.folder) / "front.csv").string(),
                                        counted(front.members.size(), "design"))
                          : "",
                      (fs::path(request_.folder) / "report.html").string()));
    if (statuses["crashed"] > 0) {
      tell(fmt::format("{} of the points crashed; the same command tries them again",
                       statuses["crashed"]));
      return exit_failed;
    }
    return judge_designs();
  }

  /// A model's deadlock or a bad value is a result of the sweep. In a user's RTL, it is a failure.
  [[nodiscard]] int judge_designs() const {
    constexpr std::size_t most_told = 10;
    std::size_t told = 0;
    int status = exit_finished;
    for (const Design& design : designs_) {
      const auto fault = design.fault();
      const bool never_ran = std::ranges::all_of(
          design.points, [](const Point& point) { return point.status() == "invalid"; });
      ConfigurationRequest own = request_.configuration;
      own.overrides = design.overrides;
      if (fault == "failed" || ((fault || never_ran) && has_own_rtl(own, context_))) {
        status = std::max<int>(status, fault ? exit_deadlock : exit_bad_input);
        if (++told <= most_told) {
          tell(fmt::format("{} {}; results.csv has the message of each point", design.label,
                           fault == "failed" ? "failed a check"
                           : fault           ? "has RTL that deadlocked"
                                             : "has RTL that could not be run"));
        }
      }
    }
    return status;
  }

  Plan plan_;
  const SweepRequest& request_;
  const Context& context_;
  std::vector<Axis> load_;  // None or one.
  std::vector<Design> designs_;
};

}  // namespace

int sweep_command(const SweepRequest& request, const Context& context) {
  return Sweep(request, context).run();
}

}  // namespace flitloom::cli
