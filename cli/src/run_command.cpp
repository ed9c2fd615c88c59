#include "run_command.hpp"

#include <fmt/format.h>

#include <chrono>

#include "destinations.hpp"
#include "exit_status.hpp"
#include "html_report.hpp"
#include "interrupt.hpp"
#include "output.hpp"
#include "progress_bar.hpp"
#include "regression/regression.hpp"
#include "report.hpp"
#include "what_if.hpp"

namespace flitloom::cli {
namespace {

using Clock = std::chrono::steady_clock;

double seconds(Clock::duration duration) { return std::chrono::duration<double>(duration).count(); }

detail::Outcome run_with_progress(const detail::Model& model, Simulation& simulation) {
  ProgressBar bar;
  note_interrupts();
  return model.run(simulation, [&](Tick done, Tick total) {
    if (simulation.ranks().rank() == 0) {
      bar.show(done, total);
    }
    return !interrupted();
  });
}

RelativePaths paths_for(const std::filesystem::path& file) {
  return is_stream(file) ? RelativePaths::for_a_stream() : RelativePaths(file.parent_path());
}

std::string report_page(const Report& report, const RunRequest& request,
                        const std::filesystem::path& page, const Context& context) {
  const RelativePaths paths =
      is_stream(page) ? paths_for(page) : RelativePaths::for_commands_in(page.parent_path());
  const ConfigurationRequest& typed = request.configuration;
  std::vector<std::string> words = {paths.of_program(context.arguments[0])};
  for (const std::string word : context.arguments.subspan(1)) {
    words.push_back(word == typed.file || word == request.report || word == request.output
                        ? paths.of(word)
                    : std::ranges::count(typed.overrides, word) > 0
                        ? stored_override(word, paths, report.settings.schema())
                        : paths.within(word));
  }
  return single_report_html(paths.of(typed.file), shell_command(words),
                            to_json(report, paths, true));
}

/// If one destination fails, the others still get theirs. False if one did.
bool publish(const Report& report, const RunRequest& request, const Context& context) {
  bool complete = true;
  const auto attempt = [&](const auto& write) {
    try {
      write();
    } catch (const std::system_error& error) {
      tell(error.what());
      complete = false;
    }
  };
  attempt([&] {
    print(request.json ? to_json(report, RelativePaths::for_a_stream()) : to_summary(report));
  });
  if (const auto& path = request.output) {
    attempt([&] { write_file(*path, to_json(report, paths_for(*path))); });
  }
  for (const detail::Outcome::File& file : report.outcome.files) {
    attempt([&] { write_file(file.path, file.text, file.rest); });
  }
  if (const auto& path = request.report) {
    attempt([&] { write_file(*path, report_page(report, request, *path, context)); });
  }
  return complete;
}

void comment_on(const detail::Outcome& outcome, const Context& context) {
  if (outcome.repeatable) {
    tell(outcome.failure +
         "\n  repeat: " + shell_command({context.arguments.begin(), context.arguments.end()}));
  } else if (!outcome.failure.empty()) {
    tell(outcome.failure);
  } else if (outcome.partial) {
    tell(fmt::format("interrupted at cycle {}; the results are partial", outcome.ticks));
  }
  for (const std::string& note : outcome.notes) {
    tell("note: " + note);
  }
}

std::string note_on_irreversible(const EngineReport& engine, const EngineTuning& tuning) {
  const std::uint64_t count = engine.counters.at("irreversible_components");
  const std::uint64_t partitions = engine.counters.at("partitions");
  return fmt::format(
      "{} cannot be rolled back, so {}the optimistic engine did not speculate in {} of {} "
      "partition{}",
      count == 1 ? fmt::format("the component '{}'", engine.irreversible_example)
                 : fmt::format("{} components, such as '{}',", count, engine.irreversible_example),
      tuning.check ? fmt::format("engine.check skipped {}, and ", count == 1 ? "it" : "them") : "",
      engine.counters.at("irreversible_partitions"), partitions, partitions == 1 ? "" : "s");
}

}  // namespace

Report simulate(const Configuration& configuration, const Ranks& ranks, bool watched) {
  const Clock::time_point start = Clock::now();
  const std::unique_ptr<detail::Model> model = configuration.blueprint();
  SimulationOptions options = configuration.engine.applied_to(model->options());
  options.ranks = ranks;
  Simulation simulation(options);
  const Clock::time_point ready = Clock::now();
  detail::Outcome outcome = watched && model->simulates() ? run_with_progress(*model, simulation)
                                                          : model->run(simulation, {});
  const EngineReport engine = configuration.engine.report(simulation);
  if (!engine.irreversible_example.empty() && model->simulates()) {
    outcome.notes.push_back(note_on_irreversible(engine, options.tuning));
  }
  return {configuration.settings,        std::move(outcome), engine, seconds(ready - start),
          seconds(Clock::now() - ready), model->simulates()};
}

int run_command(const RunRequest& request, const Context& context) {
  exit_on_interrupt();
  ConfigurationRequest wanted = request.configuration;
  wanted.wants_details = request.report.has_value();
  std::optional<WhatIf> what_if;
  if (request.what_if && context.speaks()) {
    wanted.text = wanted.read_text();
    what_if.emplace(wanted, context, [](const Configuration& changed) {
      return simulate(changed, {}, false).outcome;
    });
  }
  const Configuration configuration = read_configuration(wanted, context);
  if (context.speaks()) {
    check_destinations(request, context, configuration.settings);
  }

  Report report = request.seeds || request.junit || request.coverage
                      ? regress(request, configuration, context)
                      : simulate(configuration, context.ranks, true);
  if (what_if && !report.outcome.partial) {
    what_if->try_advice(report.outcome);
  }
  if (context.speaks()) {
    const bool complete = publish(report, request, context);
    comment_on(report.outcome, context);
    if (!complete) {
      return exit_failed;
    }
  }
  if (!report.outcome.failure.empty()) {
    return exit_deadlock;
  }
  return report.outcome.partial || (what_if && interrupted()) ? exit_interrupted : exit_finished;
}

}  // namespace flitloom::cli
