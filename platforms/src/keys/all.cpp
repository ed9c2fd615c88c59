// The keys that all kinds of model share, and the order of the whole schema.
#include <flitloom/platforms/detail/model_kind.hpp>
#include <limits>

#include "keys/keys.hpp"

namespace flitloom::detail {
namespace {

Schema run_keys() {
  constexpr std::int64_t max_cycles = 1'000'000'000'000;
  const auto change = [](const char* name, const std::string& help) {
    return number_key(name, 0.05, -1, 1'000'000, help + " A negative value allows any change.");
  };
  return {
      integer_key("run.warmup", 1000, 0, max_cycles,
                  "The cycles that pass before measuring starts, in which the network fills. A "
                  "queueing network counts them in its units of time."),
      integer_key("run.cycles", 4000, 1, max_cycles,
                  "The cycles that are measured after the warm-up. The DEVS frame and Banyan "
                  "generate jobs for this many ticks. For verify it is the length of the test, by "
                  "default 100000 cycles."),
      number_key("run.time", 10'000, 0, 1'000'000'000,
                 "The units of time that a queueing network is measured for after its warm-up, or "
                 "that PHOLD runs for."),
      integer_key("run.drain", 0, 0, max_cycles,
                  "The most cycles for which the run goes on after the measurement, until all "
                  "packets generated in it have arrived. Latency then covers those packets. With 0 "
                  "it covers the packets delivered while measuring."),
      number_key(
          "run.precision", 0, 0, 1,
          "The measurement doubles until half the 95% confidence interval of the mean latency is "
          "within this share of the mean; 0.01 asks for 1%. With 0 its length is fixed."),
      integer_key("run.max_cycles", 1'000'000, 1, max_cycles,
                  "The most cycles to which run.precision may extend the measurement."),
      integer_key(
          "run.sample_cycles", 1000, 1, max_cycles,
          "The length of a sample under BookSim's stopping rule. If it is given, the measurement "
          "ends before run.cycles once three samples in a row have changed its figures little.")
          .without_default(),
      change(
          "run.latency_change",
          "The share by which a sample may change the mean latency, and still count as a little."),
      change(
          "run.throughput_change",
          "The share by which a sample may change the accepted rate, and still count as a little."),
      number_key("run.latency_limit", 500, -1, 1'000'000,
                 "Under the stopping rule, a saturated run ends with the first sample that takes "
                 "its mean latency past so many cycles. A negative value sets no limit."),
      flag_key("run.find_warmup", false,
               "If true, the stopping rule also goes on with the warm-up, at the expense of "
               "run.cycles, until a sample has changed the figures little."),
      change("run.warmup_latency_change", "The same as run.latency_change, for run.find_warmup."),
      change("run.warmup_throughput_change",
             "The same as run.throughput_change, for run.find_warmup."),
      integer_key("run.repeats", 1, 1, 1000,
                  "The number of times that a network is run, each with another seed. The results "
                  "then cover all those runs together.")
          .without_default(),
      integer_key("run.seed", 1, 0, std::numeric_limits<std::int64_t>::max(),
                  "The seed from which all random streams follow. The same configuration and seed "
                  "give the same results on every exact engine."),
      integer_key("run.ticks_per_unit", 1000, 1, 1'000'000,
                  "The ticks in one unit of time of a queueing network or of PHOLD. All times are "
                  "rounded to whole ticks."),
  };
}

}  // namespace

Schema all_keys(const CatalogueNames& names) {
  Names models;
  for (const ModelKind& kind : model_kinds) {
    models.emplace_back(kind.name);
  }
  Schema all = {
      integer_key("format", 1, 1, 1,
                  "The version of the configuration format that the file is written in."),
      choice_key("model", models,
                 "The kind of model to simulate. If it is not given, it follows from the file's "
                 "tables; for example, a [station] table makes a queueing network."),
  };
  const Schema network = network_keys(names);
  const Schema chips = chip_keys(network);
  const Schema run = run_keys();
  for (const Schema& part : {network,
                             class_keys(network, chips, run),
                             chips,
                             agent_keys(),
                             host_keys(),
                             queueing_keys(),
                             server_torus_keys(),
                             phold_keys(),
                             machine_keys(),
                             prediction_keys(),
                             program_keys(),
                             frame_keys(),
                             banyan_keys(),
                             watershed_keys(),
                             schedule_keys(),
                             packet_source_keys(),
                             packet_keys(),
                             run,
                             detail_keys(),
                             verification_keys(),
                             verilog_keys(),
                             cost_keys(),
                             engine_keys()}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  return all;
}

}  // namespace flitloom::detail
