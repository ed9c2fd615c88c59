#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <flitloom/cli/command_line.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/formats/booksim.hpp>
#include <flitloom/kernel/engines.hpp>
#include <iostream>
#include <limits>
#include <thread>

#include "calibrate/calibrate_command.hpp"
#include "exit_status.hpp"
#include "key_reference.hpp"
#include "network_reference.hpp"
#include "output.hpp"
#include "pasted_words.hpp"
#include "run_command.hpp"
#include "search/search_command.hpp"
#include "sweep/axes.hpp"
#include "sweep/sweep_command.hpp"

namespace flitloom::cli {
namespace {

std::string engine_help() {
  std::string help = "Engines:\n";
  for (const EngineDescription& engine : detail::all_engines()) {
    help += fmt::format("  {:<13} {}\n", engine.name, engine.summary);
  }
  return help;
}

void add_strict(CLI::App& command, ConfigurationRequest& request) {
  command.add_flag("--strict", request.strict,
                   "Refuse every unknown key of a BookSim or Noxim file");
}

void add_configuration(CLI::App& command, ConfigurationRequest& request) {
  command
      .add_option("FILE", request.file, "A TOML, BookSim or Noxim configuration, or a .tsm program")
      ->required();
  command.add_option("KEY=VALUE", request.overrides, "Values that replace the file's");
  add_strict(command, request);
}

struct Verb {
  const char* name;
  detail::Purpose purpose;
  const char* help;
  const char* examples;
};

constexpr std::array verbs = {
    Verb{"run", detail::Purpose::run, "Simulate a configuration",
         "  flitloom run examples/mesh8-vc.toml\n"
         "  flitloom run examples/mesh8-vc.toml traffic.flit_rate=0.5 router.vcs=2 --what-if\n"
         "  flitloom run examples/mesh8-vc.toml statistics.split=true --report run.html\n"
         "  flitloom run examples/mesh8.booksim injection_rate=0.3 --json\n"},
    Verb{"check", detail::Purpose::check, "Prove a network free of deadlock, and give its bounds",
         "  flitloom check examples/three-routers.toml router.routing=o1turn\n"},
    Verb{"schedule", detail::Purpose::run, "Find the shortest schedule of a collective operation",
         "  flitloom schedule examples/graph.toml --collective broadcast\n"},
    Verb{"predict", detail::Purpose::predict, "Predict the speed-up of a run on another machine",
         "  flitloom predict examples/torus16.toml\n"},
    Verb{"cosim", detail::Purpose::cosim, "Run RTL and the model, and find their first difference",
         "  flitloom cosim examples/torus16.toml rtl.nodes=17,18\n"},
    Verb{"verify", detail::Purpose::verify, "Test RTL under random stimulus and back-pressure",
         "  flitloom verify examples/own-pins/credit.toml\n"
         "  flitloom verify examples/axi/crossbar.toml --seeds 8 --junit verify.xml\n"},
    Verb{"verilate", detail::Purpose::verilate, "Build a configuration's RTL ahead of its use",
         "  flitloom verilate examples/own-pins/credit.toml\n"},
    Verb{"generate", detail::Purpose::run, "Write a whole network in SystemVerilog",
         "  flitloom generate examples/mesh8-vc.toml --out noc\n"},
    Verb{"cost", detail::Purpose::run,
         "Synthesise a network, and give its area, clock rate and power",
         "  flitloom cost examples/mesh8-vc.toml\n"
         "  flitloom cost examples/mesh8-vc.toml cost.liberty=cells.lib\n"},
};

constexpr const char* help_on_keys =
    "Keys:\n"
    "  flitloom keys router    lists the keys of one table, such as network, router,\n"
    "                          traffic, run, statistics or engine\n"
    "  flitloom keys credit    lists the keys that match a word\n"
    "  flitloom keys           lists them all";

void add_jobs(CLI::App& command, unsigned& jobs) {
  command
      .add_option("--jobs", jobs, "How many runs go on at a time; the default is one for each core")
      ->check(CLI::Range(1, 1024))
      ->type_name("N");
}

void add_regression(CLI::App& verify, RunRequest& request) {
  verify
      .add_option("--seeds", request.seeds,
                  "Run so many seeds, from run.seed on, and fail if any does")
      ->check(CLI::Range(1, 100'000))
      ->type_name("N");
  add_jobs(verify, request.jobs);
  verify.add_option("--junit", request.junit, "Also write each seed's verdict as JUnit XML")
      ->type_name("FILE");
  verify
      .add_option("--coverage", request.coverage,
                  "Merge the coverage of the RTL's code in a folder, and list the holes")
      ->type_name("DIR");
}

void add_run(CLI::App& app, const Verb& verb, RunRequest& request) {
  CLI::App* run = app.add_subcommand(verb.name, verb.help);
  add_configuration(*run, request.configuration);
  const bool generates = verb.name == std::string_view("generate");
  if (generates) {
    run->add_option("--out", request.configuration.rtl_folder, "The folder for the files")
        ->required()
        ->type_name("DIR");
  } else {
    run->add_option("--engine", request.configuration.engine,
                    "One of the engines listed below; the default is auto")
        ->type_name("NAME");
    run->add_option("--threads", request.configuration.threads, "Threads of a parallel engine")
        ->type_name("N");
  }
  run->add_flag("--json", request.json, "Print one JSON object in place of the summary");
  run->add_option("--output", request.output, "Also write the JSON object to a file")
      ->type_name("FILE");
  if (!generates) {
    run->add_option("--report", request.report, "Also write a report in HTML")->type_name("FILE");
  }
  if (verb.name == std::string_view("run")) {
    run->add_flag("--what-if", request.what_if,
                  "Also run each piece of advice, and print its gain and its cost");
  }
  if (verb.purpose == detail::Purpose::verify) {
    add_regression(*run, request);
  }
  if (verb.name == std::string_view("schedule")) {
    // The overrides were declared first, so they are filled in before this is called.
    run->add_option_function<std::string>(
           "--collective",
           [&](const std::string& name) {
             request.configuration.overrides.push_back("schedule.collective=" + name);
           },
           "scatter, gather, broadcast, all-gather or all-to-all")
        ->required()
        ->type_name("NAME");
  }
  run->footer([&verb, generates] {
    return fmt::format("Examples:\n{}\n{}{}", verb.examples, generates ? "" : engine_help() + "\n",
                       help_on_keys);
  });
}

CLI::App* add_calibrate(CLI::App& app, CalibrateRequest& request) {
  CLI::App* calibrate = app.add_subcommand("calibrate", "Fit the model to RTL, and give its error");
  calibrate
      ->add_option("FILE", request.configuration.file, "A configuration with a [verilog] table")
      ->required();
  calibrate->add_option("KEY=VALUE", request.configuration.overrides,
                        "Values that replace the file's; a router's key is then not searched");
  calibrate->add_option("--out", request.model_file, "The file for the model's configuration")
      ->required()
      ->type_name("FILE");
  calibrate->add_flag("--json", request.json, "Print one JSON object in place of the summary");
  add_jobs(*calibrate, request.jobs);
  calibrate->footer(
      std::string(
          "Examples:\n  flitloom calibrate examples/own-pins/credit.toml --out model.toml\n\n") +
      help_on_keys);
  return calibrate;
}

/// What a sweep and a search have in common.
void add_space(CLI::App& command, SweepRequest& request) {
  command.add_option("FILE", request.configuration.file, "A configuration")->required();
  command.add_option("KEY=VALUES", request.configuration.overrides,
                     "The values to try for a key, as a,b,c or as FROM:TO:STEP");
  command.add_option("--out", request.folder, "The folder for the results")
      ->required()
      ->type_name("DIR");
  command.add_option("--seeds", request.seeds, "Repeat each point with so many seeds")
      ->check(CLI::Range(1, 1000))
      ->type_name("N");
  add_jobs(command, request.jobs);
  command.add_option("--engine", request.configuration.engine, "The engine that runs each point")
      ->type_name("NAME");
  command
      .add_option("--threads", request.configuration.threads,
                  "The threads that run each point; the default is 1")
      ->type_name("N");
  command.add_flag("--cost", request.configuration.wants_costs,
                   "Synthesise the designs, and add their area, clock rate and power");
  add_strict(command, request.configuration);
}

CLI::App* add_sweep(CLI::App& app, SweepRequest& request) {
  CLI::App* sweep = app.add_subcommand("sweep", "Run many configurations, and rank and plot them");
  add_space(*sweep, request);
  sweep->footer(
      std::string(
          "Examples:\n  flitloom sweep examples/mesh8-vc.toml router.vcs=2,4,8 --out vcs\n"
          "  flitloom sweep examples/mesh8-vc.toml traffic.flit_rate=0.1:0.4:0.1 --out loads\n\n") +
      help_on_keys);
  return sweep;
}

CLI::App* add_search(CLI::App& app, SearchRequest& request) {
  CLI::App* search = app.add_subcommand("search", "Find the best designs within a budget of runs");
  // Each takes one word, so that keys may follow it.
  const auto add_list = [&](const char* name, std::vector<std::string>& list, const char* type,
                            const char* help) {
    search->add_option(name, list, help)->allow_extra_args(false)->delimiter(',')->type_name(type);
  };
  add_list("--minimize", request.minimize, "FIELD", "A field of the results that should be low");
  add_list("--maximize", request.maximize, "FIELD", "One that should be high");
  add_list("--require", request.require, "'FIELD<=X'",
           "A limit on a field, with <=, >=, <, > or ==");
  search->add_option("--budget", request.budget, "The most runs to spend; the default is 200")
      ->check(CLI::Range(1U, unsigned{max_sweep_points}))
      ->type_name("N");
  search
      ->add_option("--seed", request.seed, "The seed of the search's own choices; the default is 1")
      ->check(CLI::Range(0, std::numeric_limits<int>::max()))
      ->type_name("N");
  add_space(*search, request.sweep);
  search->footer(
      std::string(
          "Example:\n"
          "  flitloom search examples/mesh8-vc.toml router.vcs=1:8:1 router.vc_depth=2:16:2 \\\n"
          "    --minimize latency.mean --minimize buffer_bits --budget 20 --out best\n\n"
          "Fields:\n"
          "  from results.csv: latency.mean, latency.p99, accepted_flit_rate, buffer_bits,\n"
          "                    completion_cycles, a key, or any other number\n"
          "  from a curve:     saturation, knee, saturation_gb_per_s, saturation_pj_per_byte\n"
          "  from synthesis:   area_um2, clock_ghz, power_mw, latency_ns, gb_per_s,\n"
          "                    energy_pj_per_byte, run_ns, round_trip_ns\n\n") +
      help_on_keys);
  return search;
}

/// For the first word that is no command or option. Empty if the fault is another.
std::string unknown_word(const CLI::App& app) {
  const auto chosen = app.get_subcommands();
  const std::vector<std::string> words = app.remaining(true);
  if (words.empty() || (!chosen.empty() && !words[0].starts_with('-'))) {
    return "";
  }
  const bool option = words[0].starts_with('-');
  std::vector<std::string> names;
  if (option) {
    for (const CLI::Option* known : (chosen.empty() ? &app : chosen[0])->get_options()) {
      if (known->nonpositional()) {
        names.push_back(known->get_name());
      }
    }
  } else {
    for (const CLI::App* known : app.get_subcommands({})) {
      names.push_back(known->get_name());
    }
  }
  for (const CLI::App* other : app.get_subcommands({})) {
    if (option && other->get_option_no_throw(words[0]) != nullptr) {
      return fmt::format("the option {} must follow a command that has it, such as '{}'.",
                         in_quotes(words[0]), other->get_name());
    }
  }
  std::error_code ignored;
  const std::string nearest = std::filesystem::is_regular_file(words[0], ignored)
                                  ? "run " + words[0]
                                  : nearest_name(words[0], names);
  return fmt::format("unknown {} {}; did you mean {}?", option ? "option" : "command",
                     in_quotes(words[0]), in_quotes(nearest));
}

int dispatch(const Context& context) {
  const Catalogue& catalogue = context.catalogue;
  CLI::App app("Flitloom, a cycle-level simulator of interconnection networks", "flitloom");
  app.set_version_flag("--version", "flitloom " FLITLOOM_VERSION);
  app.require_subcommand(0, 1);
  app.ignore_case()->option_defaults()->ignore_case();
  RunRequest request;
  for (const Verb& verb : verbs) {
    add_run(app, verb, request);
  }
  CalibrateRequest calibrate_request;
  const CLI::App* calibrate = add_calibrate(app, calibrate_request);
  SweepRequest sweep_request;
  const CLI::App* sweep = add_sweep(app, sweep_request);
  SearchRequest search_request;
  const CLI::App* search = add_search(app, search_request);
  CLI::App* convert = app.add_subcommand("convert", "Print a configuration as complete TOML");
  add_configuration(*convert, request.configuration);
  bool booksim = false;
  bool markdown = false;
  CLI::App* keys = app.add_subcommand("keys", "List the configuration keys");
  bool names_only = false;
  std::string word;
  keys->add_option("WORD", word, "A table, such as router, or a word to look for");
  keys->add_flag("--names", names_only, "Print only their names");
  keys->add_flag("--markdown", markdown, "Print them as the table in the manual");
  keys->add_flag("--booksim", booksim, "Say what becomes of each of BookSim's keys")
      ->excludes("WORD");
  bool networks = false;
  keys->add_flag("--networks", networks, "Say what each kind of network can do")
      ->excludes("WORD", "--names", "--booksim");
  // Subcommands that are added later would inherit it.
  app.footer("Example:\n  flitloom run examples/torus16.toml traffic.load_percent=70");

  try {
    app.parse(static_cast<int>(context.arguments.size()), context.arguments.data());
  } catch (const CLI::Success& success) {
    std::ostringstream text;
    app.exit(success, text);
    print(context.speaks() ? text.str() : "");
    return exit_finished;
  } catch (const CLI::ParseError& error) {
    const auto chosen = app.get_subcommands();
    const std::string unknown = unknown_word(app);
    throw InputError(
        {Origin::command_line},
        fmt::format("{} 'flitloom {}--help'",
                    unknown.empty() ? error.what() + std::string("; see") : unknown + " See",
                    chosen.empty() ? "" : chosen[0]->get_name() + " "));
  }

  for (const Verb& verb : verbs) {
    if (app.got_subcommand(verb.name)) {
      request.configuration.purpose = verb.purpose;
      request.configuration.wants_costs = verb.name == std::string_view("cost");
      return run_command(request, context);
    }
  }
  if (calibrate->parsed()) {
    return calibrate_command(calibrate_request, context);
  }
  if (sweep->parsed()) {
    return sweep_command(sweep_request, context);
  }
  if (search->parsed()) {
    return search_command(search_request, context);
  }
  if (!context.speaks()) {
    return exit_finished;
  }
  if (convert->parsed()) {
    print(to_toml(read_configuration(request.configuration, context).settings));
    return exit_finished;
  }
  if (networks) {
    print(markdown ? network_reference_markdown() : network_reference_text());
    return exit_finished;
  }
  if (keys->parsed()) {
    print(booksim ? booksim_keys_markdown()
                  : (names_only ? key_names
                     : markdown ? key_reference_markdown
                                : key_reference_text)(
                        word.empty() ? catalogue.schema() : keys_for(catalogue.schema(), word)));
    return exit_finished;
  }
  std::cerr << app.help();
  return exit_bad_input;
}

/// Ranks mostly fail alike, so the others give the first some time to end them all.
int fail(const std::optional<MpiSession>& session, ExitStatus status, const char* message) {
  if (session && session->ranks().rank() > 0) {
    std::this_thread::sleep_for(std::chrono::seconds(3));
  }
  tell(message);
  if (session) {
    session->abort(status);
  }
  return status;
}

}  // namespace
}  // namespace flitloom::cli

int flitloom::run_command_line(int argc, const char* const* argv, const Catalogue& catalogue) {
  using namespace cli;
  // A write that fails must return an error, not kill the process before it can clean up.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  std::optional<MpiSession> session;
  try {
    const Ranks ranks = session.emplace().ranks();
    const auto notify = [&](const std::string& notice) {
      if (ranks.rank() == 0) {
        tell("note: " + notice);
      }
    };
    const std::vector<std::string> words = split_pasted_words({argv, argv + argc});
    std::vector<const char*> arguments(words.size());
    std::ranges::transform(words, arguments.begin(),
                           [](const std::string& word) { return word.c_str(); });
    return dispatch({catalogue, ranks, arguments, notify});
  } catch (const InputError& error) {
    return fail(session, exit_bad_input, error.what());
  } catch (const ModelError& error) {
    return fail(session, exit_bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return fail(session, exit_failed, "out of memory");
  } catch (const std::exception& error) {
    return fail(session, exit_failed, error.what());
  }
}
