// The keys that describe a router or a network in Verilog. docs/own-rtl.md shows them at work.
#include <algorithm>
#include <flitloom/rtl/detail/flit_layout.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {
namespace {

Schema source_keys() {
  return {
      names_key("verilog.*.top",
                "Each [verilog.NAME] table describes RTL with pins of its own. This is the name of "
                "its top module."),
      path_key("verilog.*.folder",
               "The folder from which the table's other paths start. The default is the folder of "
               "the configuration."),
      names_key("verilog.*.files",
                "The source files, in order. A name may hold *, ? and $VARIABLE."),
      names_key("verilog.*.file_lists",
                "Lists of files and options, as Verilator's -f reads them."),
      names_key("verilog.*.include_folders", "The folders in which `include looks for files."),
      names_key("verilog.*.library_folders",
                "The folders in which a missing module is looked for, in a file of its name."),
      names_key("verilog.*.defines", R"(Macros, each as "NAME" or "NAME = TEXT".)"),
      names_key("verilog.*.parameters",
                R"(Parameters of the top module, each as "NAME = VERILOG". An expression in )"
                "braces, such as {x}, is worked out for each router."),
      names_key("verilog.*.declarations",
                "Lines of SystemVerilog that come before the top module's instance, such as the "
                "typedefs, imports and macro calls that its type parameters need."),
      names_key("verilog.*.interfaces",
                R"(The ports that are SystemVerilog interfaces, each as "PORT = INTERFACE". The )"
                "port may have a range, and the interface parameters."),
      names_key(
          "verilog.*.plusargs",
          R"(What $test$plusargs and $value$plusargs find, each as "+NAME" or "+NAME=VALUE".)"),
      names_key("verilog.*.arguments", "Further arguments for Verilator, one word in each."),
      flag_key("verilog.*.whole_network", false,
               "If true, the top module is a whole network with one port for each node, and {port} "
               "is the node's number."),
  };
}

Schema pin_keys() {
  return {
      names_key("verilog.*.clock", "The clock pin, or a list of pins that all get the one clock."),
      names_key("verilog.*.reset", "The reset pin or pins. A ! before a name makes it active low."),
      integer_key("verilog.*.reset_cycles", 8, 1, 1'000'000,
                  "The rising edges for which the reset is held."),
      integer_key("verilog.*.idle_cycles", 8, 0, 1'000'000,
                  "The cycles between the reset and cycle 0, in which the RTL can wake up."),
      names_key("verilog.*.ties",
                R"(Inputs with a fixed value, each as "PIN = EXPRESSION". "* = 0" ties all )"
                "inputs that nothing else drives."),
      names_key("verilog.*.ports",
                R"(What {port} stands for at each port of the topology, as in "x_up = E". The )"
                "default is the port's number. {number} is the port's place in this list."),
      names_key("verilog.*.valid",
                "The input and the output that say that a flit is there. They have one bit, or one "
                "for each virtual channel."),
      names_key(
          "verilog.*.vc",
          "The input and the output that name a flit's virtual channel, in binary or one-hot."),
      names_key("verilog.*.data",
                "The input and the output that carry a flit. Further pairs widen the flit."),
      names_key("verilog.*.ready",
                "For valid/ready flow control: the input and the output that accept a flit."),
      names_key("verilog.*.credit",
                "For credit flow control: the input and the output that return a credit."),
      names_key("verilog.*.stop",
                "For on/off flow control: the input and the output that stop the sender. A ! "
                "before each name makes them say go."),
      names_key("verilog.*.credit_vc",
                "The input and the output that name the virtual channel of a credit."),
      names_key("verilog.*.side_bands",
                "Pairs of an input and an output that are wired from router to router, and are no "
                "part of a flit."),
      names_key("verilog.*.head_fields",
                R"(The fields of a packet's first flit, each as "[7:4] = EXPRESSION" or )"
                R"(".member = EXPRESSION".)"),
      names_key("verilog.*.second_fields", "The same for a packet's second flit."),
      names_key("verilog.*.flit_fields", "The same for fields that every flit has."),
      names_key("verilog.*.changed",
                "The bits of a flit that routers may rewrite, which the monitors do not compare."),
  };
}

Schema rule_keys() {
  constexpr std::int64_t max_credits = 1'000'000;
  return {
      integer_key("verilog.*.vcs", 1, 1, FlitLayout::max_vcs, "The virtual channels of a link."),
      integer_key("verilog.*.credits", 1, 1, max_credits,
                  "The credits with which each virtual channel between two routers starts.")
          .without_default(),
      integer_key("verilog.*.node_credits", 1, 1, max_credits,
                  "The credits with which a node starts in each virtual channel, if they differ.")
          .without_default(),
      integer_key("verilog.*.exit_credits", 1, 1, max_credits,
                  "The credits with which a router starts towards its node, if they differ.")
          .without_default(),
      integers_key(
          "verilog.*.node_vcs", {}, 0, FlitLayout::max_vcs - 1,
          "A list of the virtual channels on which nodes send, in turn. The default is all.")
          .without_default(),
      flag_key("verilog.*.needs_empty_vc", false,
               "If true, a node begins a packet only on a channel whose credits are all back."),
      flag_key("verilog.*.picks_late", false,
               "If true, a node picks its next packet in the cycle after it has sent a tail, as "
               "the model's nodes do, and not in the same cycle.")
          .without_default(),
      flag_key("verilog.*.takes_late", false,
               "If true, a node has a packet one cycle after its delivery, as the model's nodes do "
               "where the way to them takes no cycle.")
          .without_default(),
      flag_key("verilog.*.loops_back", true,
               "If false, a packet that a node sends to itself does not enter the router."),
      flag_key("verilog.*.keeps_order", true,
               "If true, it is a fault if a packet overtakes one of the same source, destination "
               "and virtual channel."),
      flag_key("verilog.*.holds_flits", false,
               "If true, it is a fault if a valid flit changes or goes before it is accepted."),
      flag_key("verilog.*.interleaves", false,
               "If true, the flits of several packets may take turns on one virtual channel."),
      flag_key("verilog.*.can_stall", true,
               "If false, the nodes take every flit at once, and the flow control needs no input."),
      choice_key("verilog.*.routes", {"minimal", "configured", "any"},
                 "The turns that are no fault: those on a shortest path, those that router.routing "
                 "allows, or all."),
      integer_key("verilog.*.patience_cycles", 256, 1, 1'000'000'000,
                  "The most cycles that the RTL needs to pass on a flit or a credit when nothing "
                  "is in its way. After a few times as many, it counts as hanging."),
  };
}

Schema disturbance_keys() {
  return {
      flag_key("verilog.*.pauses_in_packets", true,
               "If false, verify does not pause between the flits of a packet."),
      flag_key("verilog.*.resets_in_traffic", true,
               "If false, verify does not reset the RTL while packets are under way."),
      flag_key("verilog.*.idle_noise", true,
               "If false, verify does not drive random data while valid is low."),
      flag_key("verilog.*.random_registers", true,
               "If false, verify starts registers at 0, and not at random values."),
  };
}

}  // namespace

Schema verilog_keys() {
  Schema all = {
      names_key("rtl.router",
                "The name of the [verilog.NAME] or [axi.NAME] table that the network is made of, "
                "or model for "
                "the routers of the [router] table. With one such table, that is the default."),
      number_key("rtl.stalls", 0, 0, 1,
                 "The share of the cycles in which a node takes no flit from such RTL, or returns "
                 "no credit. For verify the default is 0.3."),
      integer_key("rtl.model_offset", 0, -1'000'000, 1'000'000,
                  "The cycles by which cosim expects the model to deliver every packet later than "
                  "such RTL, as a model with links to its nodes does."),
  };
  for (const Schema& part : {source_keys(), pin_keys(), rule_keys(), disturbance_keys()}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  std::ranges::copy(axi_keys(all), std::back_inserter(all));
  return all;
}

}  // namespace flitloom::detail
