#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/tile/network.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/kernel/host.hpp>
#include <flitloom/platforms/detail/engine_choice.hpp>

namespace flitloom::detail {
namespace {

constexpr std::int64_t mebibyte = 1 << 20;

constexpr EngineDescription relaxed = {
    "relaxed", "estimates the time of a race-free program on shared memory", true};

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
      settings_.refuse(
          key, fmt::format("the {} engine has no such option; use --engine {}", choice_.name,
                           any ? "synchronous, conservative or optimistic" : owner));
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

/// It reads a copy, so that these keys count as unused unless choose_tiles finds a use for them.
void read_tile_options(const Settings& original, EngineChoice& choice) {
  if (!original.given("engine.routers") && !original.given("engine.vector_bits") &&
      !original.given("engine.tile_routers")) {
    return;
  }
  const Settings settings = original;  // NOLINT(performance-unnecessary-copy-initialization)
  if (settings.given("engine.routers")) {
    choice.routers = settings.get<EngineChoice::Routers>("engine.routers");
  }
  if (settings.given("engine.vector_bits")) {
    choice.vector_bits = settings.get<unsigned>("engine.vector_bits");
    if (const std::vector<unsigned> widths = tile_vector_widths();
        std::ranges::count(widths, choice.vector_bits) == 0) {
      settings.refuse("engine.vector_bits",
                      fmt::format("this processor has no vectors of {} bits; choose from {}",
                                  choice.vector_bits, joined(widths, ", ")));
    }
  }
  if (settings.given("engine.tile_routers")) {
    choice.tile_routers = settings.get<std::uint32_t>("engine.tile_routers");
  }
}

}  // namespace

std::vector<EngineDescription> all_engines() {
  std::vector<EngineDescription> all = engines();
  all.push_back(relaxed);
  return all;
}

bool EngineChoice::exact() const { return name != relaxed.name; }

unsigned EngineChoice::threads_or_cores() const { return threads > 0 ? threads : usable_cores(); }

EngineReport EngineChoice::report(const Simulation& simulation) const {
  return exact() ? simulation.engine() : EngineReport{name, threads_or_cores()};
}

bool EngineChoice::parallel() const {
  return std::ranges::any_of(engines(), [&](const EngineDescription& engine) {
    return engine.name == name && engine.parallel;
  });
}

SimulationOptions EngineChoice::applied_to(SimulationOptions options) const {
  options.engine = exact() ? name : "sequential";  // Then there are no components.
  options.threads = threads;
  options.tuning = tuning;
  return options;
}

Schema engine_keys() {
  const EngineTuning tuning;
  std::vector<std::string> names;
  for (const EngineDescription& engine : all_engines()) {
    names.emplace_back(engine.name);
  }
  return {
      choice_key("engine.name", names, "The same as --engine."),
      integer_key("engine.threads", 1, 1, max_threads, "The same as --threads.").without_default(),
      choice_key("engine.routers", {"auto", "tiles", "modules"},
                 "Simulate virtual-channel routers hundreds at a time as tiles, or one by one as "
                 "modules. The results are the same; auto takes the faster."),
      integer_key("engine.vector_bits", 64, 64, 512,
                  "The width of the tiles' vectors: 64, 128, 256 or 512. Without it, the width "
                  "follows from the processor and the network.")
          .without_default(),
      integer_key("engine.tile_routers", 1, 1, TileOptions::full_routers,
                  "The routers in a tile, roughly. Without it, there are as few tiles as give "
                  "every thread the same number.")
          .without_default(),
      integer_key("engine.grain", 0, 0, 1 << 30,
                  "Components in a partition; 0 is one thread's share."),
      integer_key("engine.jitter_us", 0, 0, 1'000'000,
                  "For tests: threads pause at random for up to this many microseconds."),
      choice_key("engine.deadlock", {"avoidance", "recovery"},
                 "Conservative: null messages, or detection and recovery."),
      choice_key("engine.assignment", {"static", "dynamic", "dynamic-waiting"},
                 "Conservative: how partitions get a thread."),
      flag_key("engine.promises", tuning.promises,
               "Conservative: ask components for more lookahead than their links have."),
      choice_key("engine.cancellation", {"aggressive", "lazy"},
                 "Optimistic: when a rollback sends antimessages."),
      choice_key("engine.state_saving", {"incremental", "periodic"},
                 "Optimistic: copy the states that react after a checkpoint, or all."),
      flag_key("engine.lazy_reevaluation", tuning.lazy_reevaluation,
               "Optimistic: skip ahead when a rollback changed nothing."),
      integer_key("engine.checkpoint_ticks", tuning.checkpoint_ticks, 0, 1'000'000,
                  "Optimistic: busy ticks between checkpoints; 0 spaces them by their cost."),
      integer_key("engine.window_ticks", 0, 0, 1 << 30,
                  "Optimistic: how far to speculate. Without it the window adapts.")
          .without_default(),
      number_key("engine.memory_mib", static_cast<double>(tuning.memory_bytes) / mebibyte, 0,
                 1 << 24, "Optimistic: saved states of one process, past which it waits."),
      flag_key("engine.check", tuning.check,
               "Optimistic: undo and repeat every reaction, to find hidden state."),
  };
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
    settings.refuse("engine.name",
                    fmt::format("{} cannot use several ranks; choose synchronous, conservative or "
                                "optimistic",
                                choice.name));
  }
  read_tuning(settings, choice);
  read_tile_options(settings, choice);
  return choice;
}

}  // namespace flitloom::detail
