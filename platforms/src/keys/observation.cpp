// The keys that ask for detailed statistics, monitors, RTL and waveforms.
#include <flitloom/testbench/verification.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema detail_keys() {
  const auto energy = [](const char* name, const char* help) {
    return number_key(name, 0, 0, 1'000'000, help).without_default();
  };
  return {
      flag_key("statistics.details", false,
               "Add the bottleneck, fairness, energy, and the report's data."),
      output_key("statistics.csv",
                 "That, and a folder with a CSV of links, channels, routers and sources."),
      integer_key("energy.flit_bits", 64, 1, 65'536,
                  "The width of a flit, for buffer bits and the default energies."),
      energy("energy.buffer_write_pj", "Of one flit. The defaults follow from width and depth."),
      energy("energy.buffer_read_pj", "Of one flit."),
      energy("energy.switch_pj", "Of one flit."),
      energy("energy.link_pj", "Of one flit between two routers."),
      energy("energy.routing_pj", "Of one packet in one router."),
  };
}

Schema verification_keys() {
  constexpr std::int64_t max_watched_cycles = 1'000'000'000'000;
  const VerificationPlan plan;
  Key traced = names_key("wave.nodes", "The routers in the waveform: all, or their numbers.");
  traced.fallback = Names{"0"};
  return {
      names_key("rtl.nodes", "The routers that are RTL: all, none, or their numbers."),
      choice_key("rtl.check", {"model", "scoreboard"},
                 "Compare the RTL with the model in every cycle, or only monitor it."),
      integer_key("rtl.flit_bits", plan.flit_bits, 1, 1024, "The width of a flit."),
      path_key("rtl.sources", "Your own RTL: a file, or a folder of them."),
      names_key("rtl.top", "Its top module."),
      path_key("rtl.line_coverage", "For verify: a folder for Verilator's line coverage."),
      names_key("monitor.nodes", "The routers that get a scoreboard and protocol monitors."),
      integer_key("monitor.starvation_cycles", static_cast<std::int64_t>(plan.starvation_cycles), 1,
                  max_watched_cycles, "The longest that a packet may wait in a monitored router."),
      output_key("wave.file", "Write a VCD waveform there."),
      traced,
      integer_key("wave.from", 0, 0, max_watched_cycles, "Its first cycle."),
      integer_key("wave.cycles", static_cast<std::int64_t>(plan.traced_cycles), 1,
                  max_watched_cycles, "Its length."),
  };
}

}  // namespace flitloom::detail
