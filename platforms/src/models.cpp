#include "models.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <flitloom/kernel/host.hpp>
#include <flitloom/platforms/detail/engine_choice.hpp>
#include <flitloom/platforms/detail/program.hpp>

#include "devs/kinds.hpp"
#include "network/details.hpp"
#include "network/verification.hpp"
#include "schedule/model.hpp"
#include "trace/formats.hpp"

namespace flitloom::detail {
namespace {

struct Kind {
  const char* name;
  const char* table;  // A configuration that has it is of this kind.
  ModelReader* read;
  Schema (*keys)();
};

constexpr std::array kinds = {
    Kind{"network", "network", read_network, nullptr},
    Kind{"queueing", "station", read_queueing, queueing_keys},
    Kind{"server-torus", "servers", read_server_torus, server_torus_keys},
    Kind{"phold", "phold", read_phold, phold_keys},
    Kind{"machine", "workload", read_machine_model, machine_keys},
    Kind{"program", "program", read_program, program_keys},
    Kind{"frame", "frame", read_frame, frame_keys},
    Kind{"banyan", "banyan", read_banyan, banyan_keys},
    Kind{"watershed", "watershed", read_watershed, watershed_keys},
    Kind{"schedule", "schedule", read_schedule, schedule_keys},
};

const Kind& kind_of(Settings& settings, Purpose purpose) {
  for (const Kind& kind : kinds) {
    if (!settings.members(kind.table).empty()) {
      settings.default_to("model", kind.name);
    }
  }
  if (purpose != Purpose::predict && settings.given("machine.kind") &&
      !settings.given("program.file")) {
    settings.default_to("model", "machine");
  }
  enum class Index : std::size_t {};
  return kinds.at(static_cast<std::size_t>(settings.get<Index>("model")));
}

Schema run_keys() {
  constexpr std::int64_t max_cycles = 1'000'000'000'000;
  return {
      integer_key("run.warmup", 1000, 0, max_cycles,
                  "Cycles, or units of time, before measuring starts."),
      integer_key("run.cycles", 4000, 1, max_cycles, "Cycles measured, after the warm-up."),
      number_key("run.time", 10'000, 0, 1'000'000'000,
                 "Queueing networks and PHOLD: units of time measured."),
      integer_key("run.drain", 0, 0, max_cycles,
                  "The most cycles to wait afterwards for the measured packets."),
      number_key("run.precision", 0, 0, 1,
                 "Measure on until ci95 is within this share of the mean latency; 0 is off."),
      integer_key("run.max_cycles", 1'000'000, 1, max_cycles,
                  "The longest measurement that precision may ask for."),
      integer_key("run.seed", 1, 0, std::numeric_limits<std::int64_t>::max(),
                  "The seed of all random streams."),
      integer_key("run.ticks_per_unit", 1000, 1, 1'000'000,
                  "Queueing networks and PHOLD: the resolution of time."),
  };
}

}  // namespace

Schema all_keys(const Schema& network) {
  std::vector<std::string> names;
  names.reserve(kinds.size());
  for (const Kind& kind : kinds) {
    names.emplace_back(kind.name);
  }
  Schema all = {
      integer_key("format", 1, 1, 1, "The version of this file format."),
      choice_key("model", names, "The kind of model. The default follows from the file's tables."),
  };
  const auto append = [&](const Schema& part) { all.insert(all.end(), part.begin(), part.end()); };
  for (const Kind& kind : kinds) {
    append(kind.keys == nullptr ? network : kind.keys());
  }
  append(trace_keys());
  append(run_keys());
  append(detail_keys());
  append(verification_keys());
  append(engine_keys());
  return all;
}

bool has_open_load(Settings& settings) {
  return kind_of(settings, Purpose::run).read == read_network && !has_trace(settings) &&
         settings.get<Process>("traffic.process") != Process::batch;
}

Blueprint read_model(const ModelInputs& inputs) {
  const Kind& kind = kind_of(inputs.settings, inputs.purpose);
  if (!inputs.engine.exact() && (kind.read != read_program || inputs.purpose != Purpose::run)) {
    inputs.settings.refuse(
        "engine.name",
        "relaxed only runs race-free programs on SHARED memory; choose an exact engine");
  }
  if (inputs.engine.routers == EngineChoice::Routers::tiles &&
      (kind.read != read_network || inputs.purpose >= Purpose::verify)) {
    inputs.settings.refuse("engine.routers",
                           "tiles serve only runs and sweeps of a network under traffic; set "
                           "engine.routers=auto");
  }
  if (inputs.purpose == Purpose::predict) {
    ModelInputs guest = inputs;
    guest.purpose = Purpose::run;
    guest.engine.needs_modules = "a prediction needs the cost of each single router";
    return read_prediction(inputs, kind.read(guest));
  }
  if (inputs.purpose != Purpose::run && kind.read != read_network) {
    inputs.settings.refuse("model", "this command needs a network of routers");
  }
  return kind.read(inputs);
}

double memory_beside(double bytes) {
  constexpr double trifle = 24 << 20;
  return bytes < trifle ? HUGE_VAL : static_cast<double>(usable_memory_bytes());
}

void check_memory(const Settings& settings, std::string_view key, const std::string& what,
                  double bytes) {
  constexpr double gibibyte = 1U << 30U;
  if (const double usable = memory_beside(bytes); bytes > usable) {
    settings.refuse(key, fmt::format("{} needs about {:.1f} GiB of memory, but only {:.1f} GiB is "
                                     "available; use a smaller size or buffers",
                                     what, bytes / gibibyte, usable / gibibyte));
  }
}

void Outcome::plot(const std::string& title, const std::string& x_label, const std::string& y_label,
                   const std::vector<double>& x, const std::vector<double>& y) {
  const std::string prefix = "curves." + title + ".";
  details.insert(details.end(), {{prefix + "title", title},
                                 {prefix + "xLabel", x_label},
                                 {prefix + "yLabel", y_label},
                                 {prefix + "x", x},
                                 {prefix + "y", y}});
}

void Outcome::add_digest(std::uint64_t digest) {
  add("digest", fmt::format("{:016x}", digest));
  say("", "");
  say("Digest", fmt::format("{:016x}", digest));
}

}  // namespace flitloom::detail
