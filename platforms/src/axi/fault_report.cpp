// What a fault in RTL with AXI ports leaves for the engineer.
#include <fmt/core.h>

#include "axi/reading.hpp"
#include "axi/run.hpp"

namespace flitloom::detail::axi {
namespace {

constexpr const char* bursts_file = "flitloom-fault.csv";

std::string text_of(const Plan& plan, const Fault& fault) {
  const auto& [name, section] = rule_texts.at(static_cast<std::size_t>(fault.rule));
  const bool cites = *section != '\0' && !plan.design.is_stream();
  return fmt::format("cycle {}, {}rule {}{}: {}", fault.cycle,
                     fault.port == Fault::no_port
                         ? ""
                         : fmt::format("port {}, ", plan.design.ports[fault.port].name),
                     name, cites ? fmt::format(" ({})", section) : "", fault.text);
}

/// A library with waves has other variables, and so other random values in its registers.
std::string waves_of(const Run& run, const Shortened& shortened, const GoesOn& goes_on) {
  constexpr Cycle shown_cycles = 2000;
  constexpr std::uint32_t most_tries = 8;
  const std::filesystem::path library = run.library(Probes::fst);
  const std::uint32_t seed = start_seed(*run.plan, shortened.stimulus[0].seed > 0);
  for (std::uint32_t tries = 0; tries < (seed > 0 ? most_tries : 1); ++tries) {
    Bench bench(*run.plan, library, seed + tries);
    bench.rtl.shows_output = false;
    bench.first_dumped_cycle =
        shortened.fault.cycle -
        std::min(shortened.fault.cycle, shown_cycles + run.plan->patience_cycles);
    replay(bench, shortened.stimulus, goes_on);
    if (bench.fault && bench.fault->rule == shortened.fault.rule) {
      return bench.rtl.finish_waves();
    }
  }
  return "";
}

/// The liberties without any one of which the stimulus passes.
Names needed_liberties(const Run& run, const Shortened& shortened,
                       const std::filesystem::path& library, const GoesOn& goes_on) {
  Names needed;
  for (const Liberty liberty : {Liberty::noise, Liberty::random_start, Liberty::waiting_ready,
                                Liberty::interleaving, Liberty::reordering, Liberty::early_data}) {
    const auto place = static_cast<std::size_t>(liberty);
    Plan calmer = *run.plan;
    calmer.avoided |= 1U << place;
    Bench bench(calmer, library, start_seed(calmer, shortened.stimulus[0].seed > 0));
    bench.rtl.shows_output = false;
    replay(bench, shortened.stimulus, goes_on);
    if (!bench.fault) {
      needed.push_back(
          place < liberty_names.size()
              ? fmt::format("avoids = \"{}\"", liberty_names.at(place))
              : fmt::format("{} = false", liberty_keys.at(place - liberty_names.size())));
    }
  }
  return needed;
}

}  // namespace

void report_fault(const Run& run, const Bench& bench, const std::filesystem::path& library,
                  Outcome& outcome, const GoesOn& goes_on) {
  if (!bench.fault) {
    return;
  }
  const Plan& plan = *run.plan;
  const Fault& fault = *bench.fault;
  const std::string text = text_of(plan, fault);
  outcome.add("fault", text);
  outcome.add("fault_kind", std::string(rule_texts.at(static_cast<std::size_t>(fault.rule)).name));
  outcome.add("fault_port",
              fault.port == Fault::no_port ? Figure() : Figure(plan.design.ports[fault.port].name));
  outcome.add("fault_cycle", fault.cycle);
  outcome.say("Fault", text);
  for (const char* label = "Stuck"; const std::string& line : fault.stuck) {
    outcome.say(std::exchange(label, ""), line);
  }
  outcome.failure = fmt::format("{}\n  seed: {}", text, plan.seed);
  outcome.repeatable = true;
  if (bench.transactions() == 0) {
    outcome.failure +=
        "\n  hint: no transaction had ended, so check the description too: the clocks, "
        "the reset and its polarity, the address map, and which signals are unused";
  }
  const std::optional<Shortened> shortened =
      run.stimulus.empty() ? shorten(bench, library, goes_on) : Shortened{run.stimulus, fault};
  if (!shortened) {
    return;
  }
  if (run.stimulus.empty()) {
    std::uint64_t bursts = 0;
    std::ranges::for_each(shortened->stimulus,
                          [&](const Episode& own) { bursts += own.bursts.size(); });
    outcome.add("fault_bursts", bursts);
    outcome.files.push_back({bursts_file, to_csv(shortened->stimulus)});
    outcome.failure += fmt::format(
        "\n  shortened: with {}.stimulus={}, {} burst{} it:\n    {}", run.table, bursts_file,
        bursts, bursts == 1 ? " repeats" : "s repeat", text_of(plan, shortened->fault));
    for (const std::string& key : needed_liberties(run, *shortened, library, goes_on)) {
      outcome.failure += "\n    and that stimulus passes with " + key;
    }
  }
  if (run.shows_inside) {
    add_inner_waves(outcome, [&] { return waves_of(run, *shortened, goes_on); });
  }
}

}  // namespace flitloom::detail::axi
