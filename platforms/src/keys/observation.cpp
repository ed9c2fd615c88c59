// The keys that ask for detailed statistics, monitors, RTL and waveforms.
#include <flitloom/testbench/verification.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema detail_keys() {
  constexpr std::int64_t max_cycle = std::int64_t{1} << 56;
  const auto energy = [](const char* name, const char* help) {
    return number_key(name, 0, 0, 1'000'000, help).without_default();
  };
  return {
      flag_key("statistics.details", false,
               "If true, the results also give the bottleneck, fairness, activity and energy, and "
               "the output holds the data for a report. Sweeps and --report turn it on."),
      output_key("statistics.csv",
                 "The folder to which the statistics of each link, virtual channel, router and "
                 "source are written, as CSV files, with those of each flow and over time. It "
                 "implies statistics.details and statistics.split."),
      flag_key("statistics.diagnosis", true,
               "If true, a saturated, nearly saturated or closed-loop run says what limits it and "
               "which key would help."),
      flag_key("statistics.split", false,
               "If true, the latency is split into waiting at the source, pipeline, links, "
               "serialisation, and waiting for a channel, a credit or the switch."),
      output_key("statistics.timeline",
                 "The file to which packets, their hops and tasks are written, as a trace for "
                 "Perfetto. Its limit is 500 MB."),
      integer_key("statistics.timeline_from", 0, 0, max_cycle,
                  "The timeline shows the packets that are generated from this cycle on. The "
                  "default is the end of the warm-up.")
          .without_default(),
      integer_key("statistics.timeline_cycles", 1, 1, max_cycle,
                  "The length of that window. By default it ends with the measurement.")
          .without_default(),
      integers_key("statistics.timeline_nodes", {}, 0, 4'194'303,
                   "The timeline shows only the packets from or to these nodes, and their tasks.")
          .without_default(),
      integer_key(
          "statistics.timeline_slowest", 1, 1, 100'000,
          "The timeline shows only so many of those packets: the ones with the longest latency.")
          .without_default(),
      integer_key("energy.flit_bits", 64, 1, 65'536,
                  "The width of a flit in bits. It scales the default energies and the count of "
                  "buffer bits, and changes no timing. With endpoints the default is the width of "
                  "subnetwork 0, and other subnetworks count in proportion."),
      energy("energy.buffer_write_pj",
             "The picojoules that it takes to write one flit into a buffer. The default follows "
             "from energy.flit_bits and the buffer's depth."),
      energy("energy.buffer_read_pj",
             "The picojoules that it takes to read one flit from a buffer. The default follows "
             "from energy.flit_bits and the buffer's depth."),
      energy("energy.switch_pj",
             "The picojoules that one flit takes to cross a router's switch. The default is 0.4 "
             "for every 64 bits of a flit."),
      energy("energy.link_pj",
             "The picojoules that one flit takes to cross a link between two routers. The default "
             "is 3.12 for every 64 bits of a flit."),
      energy(
          "energy.routing_pj",
          "The picojoules that it takes to route one packet in one router. The default is 0.06."),
  };
}

Schema verification_keys() {
  constexpr std::int64_t max_watched_cycles = 1'000'000'000'000;
  const VerificationPlan plan;
  Key traced = names_key(
      "wave.nodes", "The routers whose pins the waveform shows: all, or a list of their numbers.");
  traced.fallback = Names{"0"};
  return {
      names_key("rtl.nodes",
                "The routers that run as verilated RTL: all, none, or a list of their numbers. The "
                "default is none for run, and all for cosim, verify and verilate."),
      choice_key("rtl.check", {"model", "scoreboard"},
                 "With model, the outputs of each RTL router are compared with the C++ model's in "
                 "every cycle. With scoreboard, only the monitors check them, so the RTL may have "
                 "its own timing and routes."),
      integer_key("rtl.flit_bits", plan.flit_bits, 1, 1024,
                  "The width in bits of a flit's data on the pins of the RTL and in waveforms. For "
                  "generate and cost the default is the width that the configuration gives a flit, "
                  "or else 64."),
      names_key("generate.name",
                "What the names of a generated network's top module, testbench and files begin "
                "with. The default is noc."),
      choice_key("generate.interface", {"valid-ready", "axi4-stream"},
                 "The pins of a generated network's nodes. With valid-ready the header replaces "
                 "the lowest bits of a packet's first flit, and with axi4-stream the flits are "
                 "wider by the header."),
      integer_key("generate.test_packets", 16, 1, 1000,
                  "The packets that a generated testbench sends into each input of the network."),
      path_key("rtl.sources",
               "A SystemVerilog file of your own, or a folder of them. These files are verilated "
               "together with Flitloom's, and replace those of the same name."),
      names_key("rtl.top",
                "The name of the top module of your own router. It must have the parameters and "
                "pins of the built-in router."),
      path_key("rtl.line_coverage",
               "The folder in which verify stores Verilator's coverage of lines, toggles and cover "
               "properties. The option --coverage sets it, and also lists the holes."),
      names_key("monitor.nodes",
                "The routers that a scoreboard and protocol monitors watch: all, none, or a list "
                "of their numbers."),
      integer_key("monitor.starvation_cycles", static_cast<std::int64_t>(plan.starvation_cycles), 1,
                  max_watched_cycles,
                  "The most cycles that a packet may wait in a monitored router. A longer wait "
                  "fails the run."),
      output_key("wave.file",
                 "The file to which a VCD waveform of the routers in wave.nodes is written. The "
                 "ending of another format is refused. For RTL with AXI ports it holds all inner "
                 "signals, and may end in .fst."),
      traced,
      flag_key("wave.inside_faults", true,
               "If true, a fault in RTL that a table describes leaves an FST waveform of its inner "
               "signals, for which the RTL is built a second time."),
      integer_key("wave.from", 0, 0, max_watched_cycles, "The cycle in which the waveform starts."),
      integer_key("wave.cycles", static_cast<std::int64_t>(plan.traced_cycles), 1,
                  max_watched_cycles, "The number of cycles that the waveform covers."),
  };
}

}  // namespace flitloom::detail
