#include "regression/regression.hpp"

#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>
#include <flitloom/kernel/host.hpp>
#include <flitloom/platforms/detail/coverage_fields.hpp>
#include <flitloom/rtl/detail/temporary_folder.hpp>
#include <pugixml.hpp>
#include <sstream>

#include "destinations.hpp"
#include "interrupt.hpp"
#include "output.hpp"
#include "regression/code_coverage.hpp"
#include "sweep/runner.hpp"

namespace flitloom::cli {
namespace {

namespace fs = std::filesystem;

struct Verdict {
  std::uint64_t seed;
  std::string status;
  std::string message;  ///< Empty if it has passed.
  double seconds;
};

/// XML cannot hold most control characters, even escaped, nor U+FFFE and U+FFFF.
std::string for_xml(std::string text) {
  boost::replace_all(text, "\xef\xbf\xbe", "?");
  boost::replace_all(text, "\xef\xbf\xbf", "?");
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' ' && letter != '\n' && letter != '\t'; },
      '?');
  return text;
}

std::string junit_of(const std::string& suite_name, const std::vector<Verdict>& verdicts) {
  pugi::xml_document document;
  pugi::xml_node suite = document.append_child("testsuites").append_child("testsuite");
  std::map<std::string, std::size_t> counts;
  double seconds = 0;
  const std::string name = for_xml(suite_name);
  for (const Verdict& own : verdicts) {
    pugi::xml_node test = suite.append_child("testcase");
    test.append_attribute("classname") = name.c_str();
    test.append_attribute("name") = fmt::format("seed {}", own.seed).c_str();
    test.append_attribute("time") = fmt::format("{:.3f}", own.seconds).c_str();
    seconds += own.seconds;
    if (!own.message.empty()) {
      const char* const kind =
          own.status == "failed" || own.status == "deadlock" ? "failure" : "error";
      const std::string text = for_xml(own.message);
      pugi::xml_node why = test.append_child(kind);
      why.append_attribute("message") = text.substr(0, text.find('\n')).c_str();
      why.text() = text.c_str();
      ++counts[kind];
    }
  }
  suite.append_attribute("name") = name.c_str();
  suite.append_attribute("tests") = verdicts.size();
  suite.append_attribute("failures") = counts["failure"];
  suite.append_attribute("errors") = counts["error"];
  suite.append_attribute("time") = fmt::format("{:.3f}", seconds).c_str();
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

class Regression {
 public:
  Regression(const RunRequest& request, const Settings& settings, const Context& context)
      : request_(request),
        context_(context),
        first_seed_(settings.get<std::uint64_t>("run.seed")),
        coverage_folder_(request.coverage ? request.coverage
                         : settings.given("rtl.line_coverage")
                             ? std::optional(settings.get<std::string>("rtl.line_coverage"))
                             : std::nullopt) {
    if (context.ranks.size() > 1) {
      throw InputError({Origin::command_line},
                       "the seeds run on the cores of one machine; start one rank");
    }
    if (request.junit) {
      check_destination("--junit", *request.junit, request.configuration, context);
    }
    if (std::error_code error; coverage_folder_ &&
                               !fs::create_directories(*coverage_folder_, error) &&
                               !fs::is_directory(*coverage_folder_, error)) {
      throw InputError({*coverage_folder_},
                       "--coverage needs a folder, and this cannot be made one");
    }
    for (std::uint64_t seed = first_seed_; points_.size() < request.seeds.value_or(1); ++seed) {
      Point& point = points_.emplace_back(Point{request.configuration.overrides});
      point.overrides.push_back(fmt::format("run.seed={}", seed));
      std::vector<std::string> words = {context.arguments[0], "verify", request.configuration.file};
      words.insert(words.end(), point.overrides.begin(), point.overrides.end());
      if (coverage_folder_) {
        words.push_back("rtl.line_coverage=" + *coverage_folder_);
      }
      point.command = shell_command(words);
      point.stored_overrides = point.overrides;
      if (coverage_folder_) {
        point.overrides.push_back("rtl.line_coverage=" + counts_folder(seed).string());
      }
    }
  }

  detail::Outcome run() {
    ConfigurationRequest base = request_.configuration;
    base.text = base.read_text();
    fs::create_directory(scratch_.folder / "points");
    std::vector<Point*> all;
    std::ranges::transform(points_, std::back_inserter(all), [](Point& point) { return &point; });
    detail::Outcome outcome;
    note_interrupts();
    Runner runner(base, context_, scratch_.folder, RelativePaths::for_a_stream(),
                  request_.jobs > 0 ? request_.jobs : usable_cores());
    runner.ignore_inputs();
    outcome.partial = !runner.run(all, 0);
    for (std::uint64_t seed = first_seed_; const Point& point : points_) {
      take(seed++, point, runner);
    }
    if (std::ranges::all_of(verdicts_,
                            [](const Verdict& own) { return own.status == "invalid"; })) {
      throw ModelError(runner.stored(points_[0]).value("message", ""));
    }
    conclude(outcome);
    return outcome;
  }

 private:
  [[nodiscard]] fs::path counts_folder(std::uint64_t seed) const {
    return scratch_.folder / std::to_string(seed);
  }

  /// A seed's files go into a folder of its own.
  void take(std::uint64_t seed, const Point& point, const Runner& runner) {
    code_.add(counts_folder(seed));
    const Json report = runner.stored(point);
    if (report.is_null()) {
      verdicts_.push_back({seed, "interrupted", "it was interrupted", 0});
      return;
    }
    const Json& results = report["results"];
    std::string message = report.value("message", "");
    const fs::path folder = fmt::format("flitloom-seed-{}", seed);
    std::error_code ignored;
    for (const char* earlier :
         {"flitloom-fault.csv", "flitloom-fault.fst", "flitloom-fault.vcd", ""}) {
      fs::remove(folder / earlier, ignored);
    }
    for (const auto& entry : fs::directory_iterator(runner.folder_of(point), ignored)) {
      const fs::path path = folder / entry.path().filename();
      fs::create_directories(path.parent_path());
      fs::copy_file(entry.path(), path, fs::copy_options::overwrite_existing);
      boost::replace_all(message, path.filename().string(), path.string());
    }
    verdicts_.push_back({seed, results.value("status", "ok"),
                         message.empty() ? "" : message + "\n  repeat: " + point.command,
                         report.value(Json::json_pointer("/engine/run_seconds"), 0.0)});
    const Json hits = results.value("coverage", Json::object()).flatten();
    for (const auto& [pointer, count] : hits.items()) {
      if (count.is_number()) {
        hits_[boost::replace_all_copy(pointer.substr(1), "/", ".")] += count.get<std::uint64_t>();
      }
    }
    for (const char* name : {"transactions", "compared_flits"}) {
      if (results.contains(name)) {
        totals_[name] += results[name].get<std::uint64_t>();
      }
    }
  }

  void conclude(detail::Outcome& outcome) const {
    constexpr std::size_t most_told = 5;
    std::vector<std::string> failed;
    std::vector<std::string> told;
    std::uint64_t passed = 0;
    for (const Verdict& own : verdicts_) {
      passed += own.message.empty() ? 1U : 0U;
      if (!own.message.empty() && own.status != "interrupted") {
        failed.push_back(std::to_string(own.seed));
        told.push_back(fmt::format("seed {}: {}", own.seed, own.message));
      }
    }
    told.resize(std::min(told.size(), most_told));
    const std::string status = !failed.empty() ? "failed" : outcome.partial ? "interrupted" : "ok";
    outcome.add("status", status);
    outcome.add("partial", outcome.partial);
    outcome.add("seeds", std::uint64_t{verdicts_.size()});
    outcome.add("passed_seeds", passed);
    outcome.add("failed_seeds", failed);
    outcome.say("Status", fmt::format("{}: {} of {} seeds passed, from seed {} on", status, passed,
                                      verdicts_.size(), first_seed_));
    if (!failed.empty()) {
      outcome.say("Failed seeds", detail::joined(failed, ", "));
      outcome.failure = detail::joined(told, "\n");
    }
    for (const auto& [name, count] : totals_) {
      outcome.add(name, count);
      outcome.say("Checked", fmt::format("{} {}", count, boost::replace_all_copy(name, "_", " ")));
    }
    detail::add_coverage(outcome, hits_);
    std::vector<std::string> holes;
    for (const auto& [name, count] : hits_) {
      if (count == 0) {
        holes.push_back(name);
      }
    }
    outcome.add("coverage_holes", holes);
    if (coverage_folder_) {
      code_.report(outcome, *coverage_folder_, holes);
    }
    if (request_.junit) {
      outcome.files.push_back(
          {*request_.junit, junit_of(fs::path(request_.configuration.file).stem(), verdicts_)});
    }
  }

  const RunRequest& request_;
  const Context& context_;
  detail::TemporaryFolder scratch_;
  std::vector<Point> points_;
  std::uint64_t first_seed_;
  std::optional<std::string> coverage_folder_;
  std::vector<Verdict> verdicts_;
  std::map<std::string, std::uint64_t> hits_;
  std::map<std::string, std::uint64_t> totals_;
  CodeCoverage code_;
};

}  // namespace

Report regress(const RunRequest& request, const Configuration& configuration,
               const Context& context) {
  return {configuration.settings,
          Regression(request, configuration.settings, context).run(),
          {},
          0,
          0,
          false};
}

}  // namespace flitloom::cli
