#include "sweep/publish.hpp"

#include <fmt/core.h>

#include <flitloom/kernel/detail/joined.hpp>
#include <set>

#include "output.hpp"
#include "sweep/folder.hpp"
#include "sweep/tables.hpp"

namespace flitloom::cli {

void publish_tables(const Plan& plan, const Runner& runner, const std::vector<Design>& designs,
                    const Front& front, const std::string& opening) {
  std::uint64_t identity = opening.empty() ? 0 : hash_of(opening, 0);
  for (const Design& design : designs) {
    for (const Point& point : design.points) {
      identity = hash_of(point.name, identity);
    }
  }
  const auto details = [&](const Point& point) {
    return runner.stored(point).value("details", Json());
  };
  const auto [results, front_rows] = results_csv(designs, front);
  const std::string title = plan.paths().of(plan.request().configuration.file);
  const Names renamed =
      store_tables(plan.request().folder,
                   {fmt::format("{:016x}", identity), results, summary_csv(designs), front_rows,
                    report_html(title, designs, details, &front, opening)},
                   plan.paths());
  if (!renamed.empty()) {
    tell("note: the folder held the tables of another sweep, which are now " +
         detail::joined(renamed, ", "));
  }
}

void tell_notes(const std::vector<Design>& designs) {
  constexpr std::size_t most_notes = 10;
  std::set<std::string> seen = {""};
  const auto note = [&](const Json& text) {
    if (text.is_string() && seen.insert(text.get<std::string>()).second &&
        seen.size() <= most_notes + 1) {
      tell("note: " + text.get<std::string>());
    }
  };
  for (const Design& design : designs) {
    for (const Point& point : design.points) {
      for (const Json& text :
           point.report.value("notes", Json::array({point.report.value("message", "")}))) {
        // Where a point is undecided is in the tables, and one note stands for all.
        note(point.status() == "undecided" && text.is_string() &&
                     text.get<std::string>().starts_with("the run is too short")
                 ? Json("the points that results.csv calls undecided are too short to tell "
                        "whether they are saturated; their files say what to lengthen")
                 : text);
      }
      for (const Point& trial : point.trials) {
        if (trial.status() != "ok") {
          note(fmt::format("with {}, {} ends with the status {}; see trials/{}",
                           trial.overrides.back(), design.label, trial.status(), trial.name));
        }
      }
    }
    if (design.screen && !design.screen->has_run()) {
      note("a design could not be searched for deadlock: " +
           design.screen->report.value("message", ""));
    } else if (design.screen && design.screen->status() == "undecided") {
      note(design.screen->report["results"].value("searched", true)
               ? "the search for deadlock took only a sample of a large network's routes; run "
                 "'flitloom check' on the design that you choose"
               : "whether RTL can deadlock is not known; 'flitloom verify' tests it");
    }
  }
  if (seen.size() > most_notes + 1) {
    tell(fmt::format("note: {} more notes are in the points' files", seen.size() - most_notes - 1));
  }
}

}  // namespace flitloom::cli
