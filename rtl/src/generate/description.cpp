// Writes the [verilog.NAME] tables by which `run`, `verify` and `cosim` drive a generated network.
#include <fmt/core.h>

#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/kernel/detail/joined.hpp>

#include "generate/plan.hpp"

namespace flitloom::detail {
namespace {

std::string pin_of_a_port(const NodePin& pin) {
  return pin.bits == 1 ? pin.name + "[{port}]"
                       : fmt::format("{0}[{1} * {{port}} +: {1}]", pin.name, pin.bits);
}

std::string list_of(const char* key, const std::vector<std::string>& items) {
  return items.empty() ? "" : fmt::format("{} = [\"{}\"]\n", key, joined(items, "\", \""));
}

/// The other streams stay idle.
std::vector<std::string> ties_beside(const NetworkPlan& plan, const EntryPins& in,
                                     const ExitPins& out) {
  std::vector<std::string> ties;
  for (const EntryPins& other : plan.inputs) {
    for (const NodePin* pin : other.inputs()) {
      if (&other != &in && pin->bits > 0) {
        ties.push_back(pin_of_a_port(*pin) + " = 0");
      }
    }
  }
  for (const ExitPins& other : plan.outputs) {
    if (&other != &out) {
      ties.push_back(pin_of_a_port(other.ready) + " = 1");
    }
  }
  return ties;
}

std::string table_of(const NetworkPlan& plan, const EntryPins& in, unsigned subnetwork) {
  const SubnetworkPlan& own = plan.subnetworks[subnetwork];
  const ExitPins& out = plan.outputs[subnetwork];
  const VcDesign& design = own.design;
  std::vector<std::string> fields;
  for (const auto& [pin, value] :
       {std::pair(&in.last, "tail"), std::pair(&in.dest, "dest"), std::pair(&in.kind, "kind"),
        std::pair(&in.flits, "flits"), std::pair(&in.cycle, "cycle & 0xffff")}) {
    if (pin->bits > 0) {
      fields.push_back(pin_of_a_port(*pin) + " = " + value);
    }
  }
  // A packet may cross every router, and wait for a whole credit loop in each.
  const Cycle hop_cycles = design.router_cycles() + design.turn_cycles + design.depth_flits +
                           loop_cycles(design, link_range(own.topology).longest_cycles);
  return fmt::format(
      "top = \"{0}_top\"\nfile_lists = [\"{0}.f\"]\nwhole_network = true\nclock = \"clk_i\"\n"
      "reset = \"!rst_ni\"\n{1}{2}{3}{4}{5}{6}holds_flits = true\ninterleaves = {7}\n"
      "keeps_order = {8}\npatience_cycles = {9}\npicks_late = true\n{10}",
      plan.name, list_of("valid", {pin_of_a_port(in.valid), pin_of_a_port(out.valid)}),
      list_of("ready", {pin_of_a_port(out.ready), pin_of_a_port(in.ready)}),
      list_of("data", {pin_of_a_port(in.data), pin_of_a_port(out.data), pin_of_a_port(in.last),
                       pin_of_a_port(out.last)}),
      list_of("flit_fields", fields),
      plan.request.axi_stream ? ""
                              : list_of("changed", {fmt::format("[{}:0]", own.header_bits - 1)}),
      list_of("ties", ties_beside(plan, in, out)), design.vcs > 1,
      design.vcs == 1 && own.has_one_way, 256 + hop_cycles * own.topology.routers(),
      plan.request.delivers_early ? "takes_late = true\n" : "");
}

}  // namespace

std::vector<SourceText> GeneratedNetwork::descriptions() const {
  std::vector<SourceText> tables;
  for (const EntryPins& in : plan->inputs) {
    const auto subnetwork = static_cast<unsigned>(tables.size() / plan->classes());
    tables.push_back(
        {in.name.empty() ? "generated" : "in_" + in.name, table_of(*plan, in, subnetwork)});
  }
  return tables;
}

}  // namespace flitloom::detail
