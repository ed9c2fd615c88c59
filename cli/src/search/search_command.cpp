#include "search/search_command.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/detail/joined.hpp>

#include "exit_status.hpp"
#include "interrupt.hpp"
#include "output.hpp"
#include "search/answer.hpp"
#include "search/question.hpp"
#include "search/strategy.hpp"
#include "sweep/fields.hpp"
#include "sweep/folder.hpp"
#include "sweep/publish.hpp"
#include "sweep/text_table.hpp"

namespace flitloom::cli {
namespace {

/// Costs are asked of single points, and not of all.
SweepRequest without_costs(SweepRequest request) {
  request.configuration.wants_costs = false;
  return request;
}

class DesignSearch {
 public:
  DesignSearch(const SearchRequest& request, const Context& context)
      : request_(request),
        context_(context),
        goals_(read_goals(request)),
        plan_(without_costs(request.sweep), context),
        space_(plan_.families()),
        wants_costs_(request.sweep.configuration.wants_costs || goals_.asks_for(is_cost)),
        stages_(plan_, context, goals_, wants_costs_, request.budget),
        strategy_(plan_, space_, goals_, stages_, request.seed) {
    for (const Axis& axis : plan_.families()[0].axes) {
      if (is_load(axis.key) && axis.values.size() > 1 && goals_.asks_for(is_of_curve)) {
        throw InputError({Origin::command_line},
                         axis.key +
                             ": a search for saturation or the knee chooses its own loads; give at "
                             "most one, for the other fields");
      }
    }
  }

  int run() {
    prepare_sweep_folder(request_.sweep.folder);
    std::filesystem::create_directories(in_folder("probes"));
    note_interrupts();
    stages_.say(fmt::format("this search plans up to {} among {} design{}",
                            counted(request_.budget, "run"), rounded(space_.size(), 3),
                            space_.size() == 1 ? "" : "s"));
    try {
      strategy_.run();
    } catch (const SearchInterrupted&) {
      stages_.say("interrupted; the same command goes on from here");
      return exit_interrupted;
    }
    stages_.end_progress();
    return context_.speaks() ? conclude() : exit_finished;
  }

 private:
  [[nodiscard]] std::string in_folder(const char* name) const {
    return (std::filesystem::path(request_.sweep.folder) / name).string();
  }

  /// Each design has a cost only if it was synthesised.
  [[nodiscard]] Front front_of(const std::vector<Design>& designs) const {
    Goals shown = goals_;
    for (const char* field : {"area_um2", "clock_ghz"}) {
      if (wants_costs_) {
        shown.add(field);
      }
    }
    std::vector<Standing> others = standings_without_a_full_run(strategy_.candidates());
    for (Standing& other : others) {
      other.values.resize(shown.measures.size());
      for (std::size_t index = 0; index < shown.measures.size(); ++index) {
        other.values[index] =
            is_cost(shown.measures[index].field) ? std::nullopt : other.values[index];
      }
    }
    Front front(shown, designs, std::move(others));
    for (Standing& own : front.standings) {
      if (wants_costs_ && own.design != nullptr && !own.design->points[0].wants_costs &&
          own.excluded.starts_with("has no")) {
        own.excluded = "not synthesised";
      }
    }
    return front;
  }

  int conclude() {
    const Candidates& candidates = strategy_.candidates();
    std::vector<Design> designs;
    std::size_t crashed = 0;
    for (const Candidate& one : candidates) {
      crashed += one.flaw == "crashed" ? 1U : 0U;
      if (one.stage >= Stage::full_run) {
        designs.push_back(one.design);
      }
    }
    std::ranges::for_each(refusals_among(candidates), context_.notify);
    if (designs.empty()) {
      tell(fmt::format("none of the {} that this search tried is valid{}",
                       counted(candidates.size(), "design"), wants_costs_ ? " and has costs" : ""));
      return crashed > 0 ? exit_failed : exit_bad_input;
    }
    const Front front = front_of(designs);
    const std::string opening = opening_for(front);
    publish_tables(plan_, stages_.runner(), designs, front, opening);
    // A run without costs says that their keys have no effect.
    std::vector<Design> finished;
    std::ranges::copy_if(designs, std::back_inserter(finished), [&](const Design& design) {
      return design.points[0].wants_costs == wants_costs_;
    });
    tell_notes(finished);
    const std::string account =
        fmt::format("{}{}Report: {}\n", account_of(candidates, space_.size()), spending(),
                    in_folder("report.html"));
    if (front.members.empty()) {
      print(account);
      std::string table = nearest_table(front);
      table.pop_back();
      tell(fmt::format("{} These come nearest:\n{}", opening, table));
    } else {
      print(fmt::format("{}Front: {}, with {}\n\n{}{}", account, in_folder("front.csv"),
                        counted(front.members.size(), "design"), front_table(front),
                        next_step(front)));
    }
    if (crashed > 0) {
      tell(fmt::format("{} crashed; the same command tries again", counted(crashed, "design")));
      return exit_failed;
    }
    return front.members.empty() ? exit_bad_input : exit_finished;
  }

  [[nodiscard]] std::string opening_for(const Front& front) {
    const std::string tried = counted(strategy_.candidates().size(), "design");
    if (front.members.empty()) {
      const bool has_sound = std::ranges::any_of(strategy_.candidates(), &Candidate::is_sound);
      if (const std::size_t open = strategy_.contenders().size(); open > 0) {
        return fmt::format(
            "The budget ran out before the search found a design that qualifies. With a larger "
            "--budget, {} of the {} that it tried still might.",
            open, tried);
      }
      return fmt::format("Of the {} that the search tried, none {}.", tried,
                         !has_sound ? "is sound"
                         : request_.require.empty()
                             ? "has a value for every goal"
                             : "is sound and meets " + detail::joined(request_.require, " and "));
    }
    return fmt::format(
        "Of the {} that the search tried, the front has {}. The nearest to the best of every goal "
        "is {}.",
        tried, front.members.size(), front.designs()[balanced_member(front)]->label);
  }

  [[nodiscard]] std::string spending() {
    const std::size_t open = strategy_.contenders().size();
    return fmt::format(
        "Spent {} of {}{}.\n", (stages_.spent() + short_runs_in_a_run - 1) / short_runs_in_a_run,
        counted(request_.budget, "run"),
        open > 0
            ? fmt::format(
                  "; with a larger --budget, {} more of those designs might reach the front", open)
            : "");
  }

  /// Why `generate` would refuse a network. Empty if it would not.
  [[nodiscard]] std::string refusal_of_rtl(const Design& design) const {
    ConfigurationRequest request = plan_.request().configuration;
    request.overrides = design.overrides;
    request.rtl_folder = in_folder("rtl");
    try {
      read_configuration(request, {context_.catalogue, {}, context_.arguments, [](const auto&) {}});
    } catch (const InputError& error) {
      return error.what();
    } catch (const ModelError& error) {
      return error.what();
    }
    return "";
  }

  [[nodiscard]] std::string next_step(const Front& front) const {
    const Design& winner = *front.designs()[balanced_member(front)];
    const std::string refusal = winner.screen ? refusal_of_rtl(winner) : "";
    const bool has_rtl = winner.screen && refusal.empty();
    Names words = {context_.arguments[0], has_rtl ? "generate" : "run",
                   request_.sweep.configuration.file};
    words.insert(words.end(), winner.overrides.begin(), winner.overrides.end());
    if (has_rtl) {
      words.insert(words.end(), {"--out", in_folder("rtl")});
    }
    return fmt::format(
        "\nThe design with * is nearest to the best of every goal. This {}:\n  {}\n{}",
        has_rtl ? "writes its RTL" : "runs it", shell_command(words),
        refusal.empty()
            ? ""
            : fmt::format(
                  "Its RTL cannot be generated: {}\n{}", refusal,
                  wants_costs_ ? "" : "With --cost, a search takes only designs that have RTL.\n"));
  }

  const SearchRequest& request_;
  const Context& context_;
  Goals goals_;
  Plan plan_;
  Space space_;
  bool wants_costs_;
  Stages stages_;
  Strategy strategy_;
};

}  // namespace

int search_command(const SearchRequest& request, const Context& context) {
  return DesignSearch(request, context).run();
}

}  // namespace flitloom::cli
