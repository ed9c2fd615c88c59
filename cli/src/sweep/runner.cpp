#include "sweep/runner.hpp"

#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <fstream>
#include <set>

#include "exit_status.hpp"
#include "interrupt.hpp"
#include "output.hpp"

namespace flitloom::cli {
namespace {

namespace fs = std::filesystem;

std::string failure_json(const char* status, const std::string& message) {
  const Json report = {{"format", 1},
                       {"version", FLITLOOM_VERSION},
                       {"results", {{"status", status}}},
                       {"message", message}};
  return report.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

/// The report of a run that is stopped before its first cycle.
Report look_at(const Configuration& configuration) {
  const std::unique_ptr<detail::Model> model = configuration.blueprint();
  Simulation simulation(configuration.engine.applied_to(model->options()));
  detail::Outcome outcome =
      model->run(simulation, [](Tick /*done*/, Tick /*total*/) { return false; });
  return {configuration.settings, std::move(outcome), {}, 0, 0, false};
}

}  // namespace

Runner::Runner(ConfigurationRequest base, const Context& context, fs::path folder,
               RelativePaths paths, unsigned jobs)
    : base_(std::move(base)),
      context_(context),
      folder_(std::move(folder)),
      paths_(std::move(paths)),
      jobs_(jobs),
      inputs_(context) {}

ConfigurationRequest Runner::request_for(const Point& point) const {
  ConfigurationRequest request = base_;
  request.overrides = point.overrides;
  request.wants_details = point.wants_details;
  request.wants_costs =
      (base_.wants_costs || point.wants_costs) && point.role != Point::Role::screen;
  request.default_threads = 1;
  request.in_sweep = true;
  if (point.role == Point::Role::screen) {
    request.purpose = detail::Purpose::screen;
    request.engine = "sequential";
  }
  return request;
}

// All that could change a result goes into the name, so a file is either right or not found.
std::string Runner::name_for(const Point& point) {
  const ConfigurationRequest request = request_for(point);
  std::uint64_t hash = hash_of(
      base_.read_text(),
      hash_of(FLITLOOM_VERSION " " + base_.engine.value_or("") + " " + base_.threads.value_or(""),
              base_.strict ? 1 : 0));
  for (const std::string& assignment : point.stored_overrides) {
    hash = hash_of(assignment, hash);
  }
  if (request.wants_costs || !request.wants_details || point.role >= Point::Role::look) {
    hash = hash_of(fmt::format("{} {} {}", request.wants_costs, request.wants_details,
                               point.role == Point::Role::look),
                   hash);
  }
  return fmt::format("{:016x}.json", heeds_inputs_ ? inputs_.hash(request, hash) : hash);
}

fs::path Runner::path_of(const Point& point) const {
  constexpr std::array folders = {"points", "checks", "trials", "probes", "probes"};
  return folder_ / folders.at(static_cast<std::size_t>(point.role)) / point.name;
}

Json Runner::stored(const Point& point) const {
  const Json report = Json::parse(std::ifstream(path_of(point)), nullptr, false);
  const bool whole = report.is_object() && report.contains("results") &&
                     report["results"].is_object() &&
                     report["results"].value("status", Json("ok")).is_string() &&
                     report.value("version", Json()) == FLITLOOM_VERSION;
  return whole ? report : Json();
}

bool Runner::load(Point& point) const {
  point.report = stored(point);
  if (!point.report.is_null()) {
    point.report.erase("details");
  }
  return point.has_run();
}

// The files that a point is asked to write go into a folder of its own.
std::string Runner::run_point(const Point& point) {
  ConfigurationRequest request = request_for(point);
  const bool looks = point.role == Point::Role::look;
  if (looks && request.wants_costs) {
    // This refuses a design without RTL, and only a run would synthesise it.
    read_configuration(request, {context_.catalogue, {}, {}, [](const std::string& /*note*/) {}});
    request.wants_costs = false;
  }
  std::vector<std::string> notes;
  const Configuration configuration = read_configuration(
      request,
      {context_.catalogue, {}, {}, [&](const std::string& note) { notes.push_back(note); }});
  Report report = looks ? look_at(configuration) : simulate(configuration, {}, false);
  if (!request.wants_details && report.outcome.buffer_bits &&
      std::ranges::count(report.outcome.fields, "buffer_bits", &detail::Outcome::Field::name) ==
          0) {
    report.outcome.add("buffer_bits", report.outcome.buffer_bits());
  }
  if (const auto path = heeds_inputs_ ? inputs_.changed(request) : std::nullopt) {
    throw InputError({*path}, "it changed during the sweep; run the same command again");
  }
  if (point.role >= Point::Role::trial) {
    report.outcome.details.clear();
    report.outcome.files.clear();
  }
  const fs::path folder = folder_of(point);
  std::set<fs::path> names;
  for (const auto& [path, text, rest] : report.outcome.files) {
    if (!names.insert(fs::path(path).filename()).second) {
      throw InputError({path}, "a point's files share a folder, so each needs a name of its own");
    }
    fs::create_directories(folder);
    write_file(folder / fs::path(path).filename(), text, rest);
  }
  if (!report.outcome.files.empty()) {
    notes.emplace_back("each point's files are in a folder beside its JSON, under points/");
  }
  report.outcome.notes.insert(report.outcome.notes.end(), notes.begin(), notes.end());
  for (std::string& note : report.outcome.notes) {
    note = paths_.within(note);
  }
  report.outcome.failure = paths_.within(report.outcome.failure);
  return to_json(report, RelativePaths(folder.parent_path()), true);
}

void Runner::be_child(const Point& point) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  exit_on_interrupt();
  std::string text;
  try {
    text = run_point(point);
  } catch (const InputError& error) {
    text = failure_json("invalid", paths_.within(error.what()));
  } catch (const ModelError& error) {
    text = failure_json("invalid", paths_.within(error.what()));
  } catch (const std::exception& error) {
    text = failure_json("crashed", paths_.within(error.what()));
  }
  try {
    write_file(path_of(point), text);
  } catch (const std::exception& error) {
    tell(error.what());
    _exit(exit_failed);
  }
  _exit(exit_finished);
}

void Runner::reap() {
  int status = 0;
  const auto child = children_.extract(wait(&status));
  if (!child) {
    return;
  }
  simulated_ += child.mapped()->role == Point::Role::row ? 1U : 0U;
  if (watcher_) {
    watcher_(*child.mapped());
  }
  if (status != 0 && !interrupted()) {
    write_file(path_of(*child.mapped()),
               failure_json("crashed", WIFSIGNALED(status)
                                           ? fmt::format("killed by signal {}", WTERMSIG(status))
                                           : fmt::format("exit status {}", WEXITSTATUS(status))));
  }
}

// A point without results is tried again, since it may have lacked only memory.
bool Runner::run(const std::vector<Point*>& points, std::size_t expected_later) {
  const Ranks& ranks = context_.ranks;
  std::vector<const Point*> missing;
  for (std::size_t index = 0; index < points.size(); ++index) {
    points[index]->name = name_for(*points[index]);
    if (index % ranks.size() == ranks.rank() && !load(*points[index])) {
      missing.push_back(points[index]);
    }
  }
  const std::size_t total = simulated_ + missing.size() + expected_later / ranks.size();
  for (auto next = missing.begin();
       !children_.empty() || (next != missing.end() && !interrupted());) {
    if (next == missing.end() || children_.size() >= jobs_ || interrupted()) {
      reap();
      if (context_.speaks() && !watcher_) {
        bar_.show(simulated_, total);
      }
    } else if (const pid_t child = fork(); child > 0) {
      children_[child] = *next++;
    } else if (child == 0) {
      be_child(**next);
    } else {
      throw std::system_error(errno, std::generic_category(), "cannot start a process");
    }
  }
  if (std::ranges::max(ranks.gather(interrupted() ? 1 : 0)) == 1) {
    return false;
  }
  for (Point* point : points) {
    if (!point->has_run() && !load(*point) && point->report.is_null()) {
      throw std::runtime_error("cannot read " + path_of(*point).string() +
                               "; all ranks must share that folder");
    }
  }
  return true;
}

}  // namespace flitloom::cli
