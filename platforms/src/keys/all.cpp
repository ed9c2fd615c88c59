// The keys that all kinds of model share, and the order of the whole schema.
#include <flitloom/platforms/detail/model_kind.hpp>
#include <limits>

#include "keys/keys.hpp"

namespace flitloom::detail {
namespace {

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

Schema all_keys(const CatalogueNames& names) {
  Names models;
  for (const ModelKind& kind : model_kinds) {
    models.emplace_back(kind.name);
  }
  Schema all = {
      integer_key("format", 1, 1, 1, "The version of this file format."),
      choice_key("model", models, "The kind of model. The default follows from the file's tables."),
  };
  for (const Schema& part :
       {network_keys(names), queueing_keys(), server_torus_keys(), phold_keys(), machine_keys(),
        prediction_keys(), program_keys(), frame_keys(), banyan_keys(), watershed_keys(),
        schedule_keys(), trace_keys(), run_keys(), detail_keys(), verification_keys(),
        engine_keys()}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  return all;
}

}  // namespace flitloom::detail
