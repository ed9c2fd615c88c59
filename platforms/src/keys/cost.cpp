// The keys of `flitloom cost`.
#include "keys/keys.hpp"

namespace flitloom::detail {

Schema cost_keys() {
  return {
      path_key("cost.liberty",
               "The Liberty file of the standard cells that costs are worked out in. By default it "
               "is that of Debian's qflow-tech-osu018, which serves only to compare designs."),
      number_key("cost.tile_mm", 1, 0, 1000,
                 "The side of one node's tile on the chip in millimetres, from which the lengths "
                 "of links follow. With 0, wires cost nothing."),
      number_key("cost.wire_ns_per_mm", 0.1, 0, 1000,
                 "The delay of one millimetre of a link's wire with its repeaters."),
      number_key("cost.wire_pf_per_mm", 0.2, 0, 1000,
                 "The capacitance of one millimetre of a link's wire with its repeaters."),
      number_key("cost.wire_pitch_um", 0.5, 0, 1000,
                 "The width that one wire of a link takes up. With 0, wires have no area, as if "
                 "they ran above the tiles."),
      number_key("cost.toggle_share", 0.5, 0, 1,
                 "The share of a flit's bits that differ from those of the flit before it. Random "
                 "data has 0.5."),
      flag_key("cost.gates_buffers", false,
               "If true, the power is that of buffers whose flip-flops get a clock edge only when "
               "they are written. The area and the clock rate stay those without gates."),
      names_key("cost.buffer_modules",
                "The modules of your own RTL that count as buffers. Each instance is one queue."),
      names_key("cost.switch_modules", "The modules of your own RTL that count as the switch."),
      path_key("cost.folder",
               "A folder that gets the scripts, the logs, the netlist and the critical path of "
               "each module that is synthesised."),
  };
}

}  // namespace flitloom::detail
