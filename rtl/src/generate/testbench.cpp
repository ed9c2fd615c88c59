// Writes the testbench: for each subnetwork the module noc_traffic, and the packets that it sends.
#include <fmt/core.h>

#include "generate/plan.hpp"

namespace flitloom::detail {
namespace {

/// Declares the wires of one subnetwork, and connects the network's pins to them.
std::string traffic_of(const NetworkPlan& plan, unsigned index, std::size_t packets,
                       Connections& network) {
  const SubnetworkPlan& own = plan.subnetworks[index];
  const std::string prefix = plan.prefix(index);
  const unsigned classes = plan.classes();
  const NodeId nodes = plan.nodes();
  std::string text;
  Connections pins = {{"clk_i", "clk"}, {"cycle_i", "cycle"}};
  const auto declare = [&](const char* pin, const std::string& name, std::size_t bits) {
    text += fmt::format("  logic [{}:0] {};\n", bits - 1, name);
    pins.emplace_back(pin, name);
  };
  const auto source = [&](const char* pin, const char* name, NodePin EntryPins::*member,
                          unsigned bits) {
    declare(pin, prefix + name, std::size_t{classes} * nodes * bits);
    for (unsigned one = 0; one < classes; ++one) {
      if (const NodePin& stream = plan.inputs[index * classes + one].*member; stream.bits > 0) {
        network.emplace_back(stream.name, slice(prefix + name, one, std::size_t{nodes} * bits));
      }
    }
  };
  const auto sink = [&](const char* pin, const char* name, const NodePin& stream) {
    declare(pin, prefix + name, std::size_t{nodes} * stream.bits);
    network.emplace_back(stream.name, prefix + name);
  };
  source("valid_o", "in_valid", &EntryPins::valid, 1);
  source("ready_i", "in_ready", &EntryPins::ready, 1);
  source("last_o", "in_last", &EntryPins::last, 1);
  source("data_o", "in_data", &EntryPins::data, own.data_bits);
  source("dest_o", "in_dest", &EntryPins::dest, bits_to_number(nodes));
  source("kind_o", "in_kind", &EntryPins::kind, 3);
  source("flits_o", "in_flits", &EntryPins::flits, own.credit_bits);
  source("cycle_o", "in_cycle", &EntryPins::cycle, 16);
  const ExitPins& out = plan.outputs[index];
  sink("valid_i", "out_valid", out.valid);
  sink("last_i", "out_last", out.last);
  sink("vc_i", "out_vc", out.vc);
  sink("data_i", "out_data", out.data);
  network.emplace_back(out.ready.name, fmt::format("{{{}{{1'b1}}}}", nodes));
  const SizedModule traffic{"noc_traffic",
                            {{"Sources", std::uint64_t{classes} * nodes},
                             {"Sinks", nodes},
                             {"Vcs", own.design.vcs},
                             {"DataBits", own.data_bits},
                             {"NodeBits", bits_to_number(nodes)},
                             {"LengthBits", own.credit_bits},
                             {"ReplacedBits", plan.request.axi_stream ? 0 : own.header_bits},
                             {"Packets", packets}}};
  return text + traffic.instance(prefix + "traffic", pins) + "\n";
}

}  // namespace

SourceText GeneratedNetwork::testbench(std::span<const TestPacket> packets, Cycle cycles) const {
  Connections network = {{"clk_i", "clk"}, {"rst_ni", "cycle >= 0"}};
  std::string traffic;
  std::string arrived;
  for (unsigned index = 0; index < plan->subnetworks.size(); ++index) {
    const auto count = std::ranges::count(packets, index, &TestPacket::subnetwork);
    traffic += traffic_of(*plan, index, static_cast<std::size_t>(count), network);
    arrived += fmt::format("{}{}traffic.arrived", index > 0 ? " + " : "", plan->prefix(index));
  }
  std::string list;
  std::size_t awaited = 0;
  for (const auto& [subnetwork, traffic_class, packet, arrival] : packets) {
    awaited += arrival != never ? 1 : 0;
    list += fmt::format("    {}traffic.add({}, {}, {}, {}, {}, {});\n", plan->prefix(subnetwork),
                        traffic_class * plan->nodes() + packet.source, packet.generated,
                        packet.destination, unsigned{packet.kind_bits}, packet.flits,
                        arrival != never ? std::to_string(arrival) : "-1");
  }
  return {
      name() + "_tb.sv",
      fmt::format(
          R"(// Checks that {0}_top delivers every packet whole, and in the same cycle as Flitloom's model.
// $ verilator --binary -j 0 -f {0}.f {0}_tb.sv --top-module {0}_tb && obj_dir/V{0}_tb
// $ iverilog -g2012 -f {0}.f {0}_tb.sv -s {0}_tb && vvp a.out
module {0}_tb;

  logic clk = 1'b0;
  int cycle = -2;
  always #5 clk <= !clk;
  always @(posedge clk) cycle <= cycle + 1;

{1}{2}
  always @(negedge clk) begin
    if (cycle == {3}) begin
      if ({4} != {5}) $fatal(1, "FAIL: only %0d of {5} packets have arrived", {4});
      $display("PASS: {5} packets arrived in the same cycles as in the model");
      $finish;
    end
  end

  // The input, the cycle from which it is offered, its destination, kind and flits, and the cycle in
  // which its last flit arrives.
  initial begin
{6}  end

endmodule

{7})",
          name(), traffic, SizedModule{name() + "_top", {}}.instance("network", network), cycles,
          arrived, awaited, list, traffic_module())};
}

}  // namespace flitloom::detail
