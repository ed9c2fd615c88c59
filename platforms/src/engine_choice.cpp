#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/kernel/host.hpp>
#include <flitloom/platforms/detail/engine_choice.hpp>
#include <flitloom/tiles/detail/tiles.hpp>

namespace flitloom::detail {
namespace {

std::string parallel_engines() {
  std::vector<std::string_view> names;
  for (const EngineDescription& engine : engines()) {
    if (engine.parallel && engine.name != "auto") {
      names.push_back(engine.name);
    }
  }
  const std::string_view last = names.back();
  names.pop_back();
  return fmt::format("{} or {}", detail::joined(names, ", "), last);
}

constexpr std::int64_t mebibyte = 1 << 20;

/// Reads only what was given, so that `config` is not crowded with what changes no result.
class TuningReader {
 public:
  TuningReader(const Settings& settings, const EngineChoice& choice)
      : settings_(settings), choice_(choice) {}

  template <class T>
  bool operator()(std::string_view owner, const std::string& name, T& value) const {
    const std::string key = "engine." + name;
    if (!settings_.given(key)) {
      return false;
    }
    const bool any = owner.empty();
    if (any ? !choice_.parallel() || choice_.name == "auto" : owner != choice_.name) {
      settings_.refuse(key, fmt::format("the {} engine has no such option; use --engine {}",
                                        choice_.name, any ? parallel_engines() : owner));
    }
    value = settings_.get<T>(key);
    return true;
  }

 private:
  const Settings& settings_;
  const EngineChoice& choice_;
};

void read_tuning(const Settings& settings, EngineChoice& choice) {
  const TuningReader read(settings, choice);
  EngineTuning& tuning = choice.tuning;
  read({}, "grain", tuning.grain);
  read({}, "jitter_us", tuning.jitter_microseconds);
  read("conservative", "deadlock", tuning.deadlock);
  read("conservative", "assignment", tuning.assignment);
  read("conservative", "promises", tuning.promises);
  read("optimistic", "lazy_reevaluation", tuning.lazy_reevaluation);
  const auto needs = [&](bool fits, const char* key, const char* value) {
    if (tuning.lazy_reevaluation && !fits) {
      settings.refuse(key, fmt::format("engine.lazy_reevaluation needs it to be {}", value));
    }
  };
  if (read("optimistic", "cancellation", tuning.cancellation)) {
    needs(tuning.cancellation == EngineTuning::Cancellation::lazy, "engine.cancellation", "lazy");
  }
  if (read("optimistic", "state_saving", tuning.state_saving)) {
    needs(tuning.state_saving == EngineTuning::StateSaving::periodic, "engine.state_saving",
          "periodic");
  }
  read("optimistic", "checkpoint_ticks", tuning.checkpoint_ticks);
  read("optimistic", "check", tuning.check);
  if (Tick ticks = 0; read("optimistic", "window_ticks", ticks)) {
    tuning.window_ticks = ticks;
  }
  if (double memory = 0; read("optimistic", "memory_mib", memory)) {
    tuning.memory_bytes = static_cast<std::uint64_t>(memory * mebibyte);
  }
}

/// These keys count as unused unless choose_tiles finds a use for them.
void read_tile_options(const Settings& settings, EngineChoice& choice) {
  if (settings.given("engine.routers")) {
    choice.routers = settings.peek<EngineChoice::Routers>("engine.routers");
  }
  if (settings.given("engine.vector_bits")) {
    choice.vector_bits = settings.peek<unsigned>("engine.vector_bits");
    if (const std::vector<unsigned> widths = tile_vector_widths();
        std::ranges::count(widths, choice.vector_bits) == 0) {
      settings.refuse("engine.vector_bits",
                      fmt::format("this processor has no vectors of {} bits; choose from {}",
                                  choice.vector_bits, joined(widths, ", ")));
    }
  }
  if (settings.given("engine.tile_routers")) {
    choice.tile_routers = settings.peek<std::uint32_t>("engine.tile_routers");
  }
}

}  // namespace

const std::vector<EngineEntry>& all_engines() {
  static const std::vector<EngineEntry> table = [] {
    std::vector<EngineEntry> all;
    for (const EngineDescription& engine : engines()) {
      all.push_back({engine});
    }
    all.push_back({{"relaxed", "estimates the time of a race-free program on shared memory", true},
                   "program",
                   "race-free programs on SHARED memory"});
    return all;
  }();
  return table;
}

const EngineEntry& EngineChoice::entry() const {
  return *std::ranges::find(all_engines(), name, &EngineEntry::name);
}

unsigned EngineChoice::threads_or_cores() const { return threads > 0 ? threads : usable_cores(); }

EngineReport EngineChoice::report(const Simulation& simulation) const {
  return exact() ? simulation.engine() : EngineReport{name, threads_or_cores()};
}

SimulationOptions EngineChoice::applied_to(SimulationOptions options) const {
  options.engine = exact() ? name : "sequential";  // Then there are no components.
  options.threads = threads;
  options.tuning = tuning;
  return options;
}

EngineChoice read_engine(const Settings& settings, const Ranks& ranks) {
  EngineChoice choice;
  if (settings.given("engine.name")) {
    choice.name = settings.get<std::string>("engine.name");
  }
  if (settings.given("engine.threads")) {
    choice.threads = settings.get<unsigned>("engine.threads");
  }
  if (ranks.size() > 1 && !choice.parallel()) {
    settings.refuse("engine.name", fmt::format("{} cannot use several ranks; choose {}",
                                               choice.name, parallel_engines()));
  }
  read_tuning(settings, choice);
  read_tile_options(settings, choice);
  return choice;
}

}  // namespace flitloom::detail
