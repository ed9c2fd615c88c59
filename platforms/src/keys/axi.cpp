// The keys that describe RTL with AXI ports. docs/axi.md shows them at work.
#include <algorithm>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema axi_keys(const Schema& verilog) {
  Schema keys = {
      names_key("axi.*.top",
                "Each [axi.NAME] table describes RTL with AXI4, AXI4-Lite or AXI4-Stream ports. "
                "This is the name of its top module."),
      names_key("axi.*.parameters", R"(Parameters of the top module, each as "NAME = VERILOG".)"),
      names_key("axi.*.ports",
                R"(The prefixes of the ports' pins, in which * stands for a number. "PREFIX = )"
                R"(CLOCK" gives ports another clock than the first.)"),
      names_key("axi.*.clock",
                R"(The clock pins. "PIN = 1.5" gives one a period of 1.5 cycles of the first.)"),
      names_key("axi.*.reset",
                R"(The reset pins. A ! before a name makes it active low, and "PIN = CLOCK" gives )"
                "it another clock than the first."),
      names_key("axi.*.ties",
                R"(Inputs with a fixed value, each as "PIN = VERILOG". "* = 0" ties all inputs )"
                "that nothing else drives."),
      names_key("axi.*.address_map",
                R"(The addresses of each subordinate in turn, as "FIRST..LAST". "PORT = )"
                R"(FIRST..LAST" gives a port further ones. For streams they are values of TDEST.)"),
      pairs_key("axi.*.unconnected", 0, 255,
                "Pairs of a manager and a subordinate, each counted from 0, that have no way "
                "between them, as in [[0, 0], [1, 1]]."),
      flag_key("axi.*.local_addresses", false,
               "If true, a subordinate gets addresses that count from the start of its range."),
      names_key("axi.*.unused",
                "Signals, such as tid, that the RTL has pins for but does not pass on. They count "
                "as absent."),
      names_key("axi.*.avoids",
                "What the design does not allow, among fixed, wrap, narrow, unaligned, sparse, "
                "unmapped, errors, reordering, interleaving, early_data and waiting_ready."),
      names_key("axi.*.waives",
                "The rules that are not checked, among reset, stability, attributes, arrival_order "
                "and decode."),
      integer_key("axi.*.outstanding", 16, 1, 4096,
                  "The most reads that a manager has unanswered, and the most writes. For verify "
                  "the default is 64."),
      integer_key("axi.*.ids", 1, 1, std::int64_t{1} << 32U,
                  "The managers use only the IDs below this number. The default is all.")
          .without_default(),
      integer_key("axi.*.max_beats", 256, 1, 256, "The most beats of a burst or of a packet."),
      integer_key("axi.*.patience_cycles", 1000, 500, 1'000'000'000,
                  "The design counts as hanging after so many cycles of its slowest clock without "
                  "a handshake."),
      flag_key("axi.*.can_stall", true, "If false, Flitloom's side of every port is always ready."),
      flag_key("axi.*.pauses_in_packets", true,
               "If false, verify does not pause between the beats of a burst or of a packet."),
      path_key("axi.*.stimulus",
               "A file of bursts, such as verify writes after a fault, which is played in place of "
               "other traffic."),
  };
  for (const std::string name :
       {"folder", "files", "file_lists", "include_folders", "library_folders", "defines",
        "declarations", "interfaces", "plusargs", "arguments", "reset_cycles", "idle_cycles",
        "resets_in_traffic", "idle_noise", "random_registers"}) {
    keys.push_back(*std::ranges::find(verilog, "verilog.*." + name, &Key::name));
    keys.back().name = "axi.*." + name;
  }
  return keys;
}

}  // namespace flitloom::detail
