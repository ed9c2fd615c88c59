// Writes the top module, which is only instances and the wires between them.
#include <fmt/core.h>

#include <flitloom/kernel/detail/joined.hpp>

#include "generate/plan.hpp"

namespace flitloom::detail {
namespace {

/// The wires of all inputs or all outputs of a router or an interface.
struct Bundle {
  std::string name;
  unsigned ports;
  unsigned vcs;
  unsigned flit_bits;

  [[nodiscard]] std::string declaration() const {
    return fmt::format(
        "  logic [{1}:0] {0}_valid, {0}_credit, {0}_stop;\n  logic [{2}:0] {0}_flit;\n", name,
        ports * vcs - 1, ports * flit_bits - 1);
  }

  /// Of one port, or else of all.
  [[nodiscard]] std::string wire(const std::string& kind, std::optional<unsigned> port) const {
    const std::string all = name + "_" + kind;
    return port && ports > 1 ? slice(all, *port, kind == "flit" ? flit_bits : vcs) : all;
  }

  /// To the pins of a module that takes its flits, or that gives them.
  void connect(Connections& pins, bool takes, std::optional<unsigned> port = {}) const {
    for (const std::string kind : {"valid", "flit", "credit", "stop"}) {
      const bool forward = kind == "valid" || kind == "flit";
      pins.emplace_back(kind + (forward == takes ? "_i" : "_o"), wire(kind, port));
    }
  }
};

/// A router, or the interface of a node.
struct Place {
  std::string name;
  Bundle in;
  Bundle out;
};

class SubnetworkWriter {
 public:
  SubnetworkWriter(const NetworkPlan& network, unsigned index, Identifiers& identifiers)
      : network_(network), plan_(network.subnetworks[index]), index_(index), names_(identifiers) {
    const Topology& topology = plan_.topology;
    for (RouterId id = 0; id < topology.routers(); ++id) {
      routers_.push_back(declare(topology.router_name(id), topology.ports(id)));
    }
    for (NodeId node = 0; node < topology.nodes(); ++node) {
      nodes_.push_back(declare(fmt::format("node_{}", node), 1));
    }
    for (RouterId id = 0; id < topology.routers(); ++id) {
      write_router(id);
    }
    for (NodeId node = 0; node < topology.nodes(); ++node) {
      write_interface(node);
    }
  }

  std::string text;

 private:
  static Connections clocked() { return {{"clk_i", "clk_i"}, {"rst_ni", "rst_ni"}}; }

  Place declare(const std::string& own_name, unsigned ports) {
    const std::string name = names_.take(network_.prefix(index_) + own_name);
    const unsigned width = plan_.flit_bits + 1;
    Place place{name,
                {name + "_in", ports, plan_.design.vcs, plan_.lanes() * width},
                {name + "_out", ports, plan_.design.vcs, width}};
    text += place.in.declaration() + place.out.declaration();
    return place;
  }

  void write_link(const SizedModule& link, const Place& from, unsigned output, const Place& to,
                  unsigned input) {
    Connections pins = clocked();
    from.out.connect(pins, true, output);
    to.in.connect(pins, false, input);
    text += link.instance(fmt::format("u_{}_link{}", from.name, output), pins);
  }

  void write_router(RouterId id) {
    const Place& own = routers_[id];
    Connections pins = clocked();
    own.in.connect(pins, true);
    own.out.connect(pins, false);
    text += fmt::format("\n  // Router {}, and the links that leave it.\n", id) +
            plan_.router(id).instance(fmt::format("u_{}_router", own.name), pins);
    std::vector<std::string> zeros;
    std::vector<std::string> unused;
    for (unsigned port = 0; port < own.in.ports; ++port) {
      const Channel next = plan_.topology.channel({id, port});
      if (next.to == Channel::To::nothing) {
        zeros.insert(zeros.end(), {own.out.wire("credit", port), own.out.wire("stop", port)});
        unused.insert(unused.end(), {own.out.wire("valid", port), own.out.wire("flit", port)});
      } else {
        const bool to_node = next.to == Channel::To::node;
        write_link(plan_.link(RouterPort{id, port}), own, port,
                   (to_node ? nodes_ : routers_)[next.id], to_node ? 0 : next.input);
      }
      if (plan_.depth({id, port}) == 0) {
        zeros.insert(zeros.end(), {own.in.wire("valid", port), own.in.wire("flit", port)});
        unused.insert(unused.end(), {own.in.wire("credit", port), own.in.wire("stop", port)});
      }
    }
    if (!zeros.empty()) {
      text += fmt::format(
          "  logic {0}_unused;\n  assign {0}_unused = ^{{\n{1}\n  }};\n  assign {{\n{2}\n  }} = "
          "0;\n",
          own.name, wrapped(unused, 6), wrapped(zeros, 6));
    }
  }

  /// That pin of all classes, the first in the lowest bits.
  [[nodiscard]] std::string of_classes(NodePin EntryPins::*pin, NodeId node,
                                       unsigned bits = 0) const {
    const unsigned classes = network_.classes();
    std::vector<std::string> parts;
    for (unsigned own = classes; own-- > 0;) {
      const NodePin& one = network_.inputs[index_ * classes + own].*pin;
      if (one.bits == 0) {
        return fmt::format("{}'d0", classes * bits);
      }
      parts.push_back(one.of(node));
    }
    return classes == 1 ? parts[0] : "{" + joined(parts, ", ") + "}";
  }

  void write_interface(NodeId node) {
    const Place& own = nodes_[node];
    Connections sending = clocked();
    sending.insert(sending.end(),
                   {{"valid_i", of_classes(&EntryPins::valid, node)},
                    {"ready_o", of_classes(&EntryPins::ready, node)},
                    {"last_i", of_classes(&EntryPins::last, node)},
                    {"data_i", of_classes(&EntryPins::data, node)},
                    {"dest_i", of_classes(&EntryPins::dest, node)},
                    {"kind_i", of_classes(&EntryPins::kind, node, 3)},
                    {"flits_i", of_classes(&EntryPins::flits, node, plan_.credit_bits)},
                    {"cycle_i", of_classes(&EntryPins::cycle, node, 16)}});
    own.out.connect(sending, false);
    text += fmt::format("\n  // The interface of node {}.\n", node) +
            plan_.sender(node).instance(fmt::format("u_{}_sender", own.name), sending);

    const RouterPort entry = plan_.topology.entry(node);
    write_link(plan_.link(node), own, 0, routers_[entry.router], entry.port);

    const ExitPins& out = network_.outputs[index_];
    Connections receiving = clocked();
    own.in.connect(receiving, true);
    receiving.insert(receiving.end(), {{"valid_o", out.valid.of(node)},
                                       {"ready_i", out.ready.of(node)},
                                       {"last_o", out.last.of(node)},
                                       {"vc_o", out.vc.of(node)},
                                       {"data_o", out.data.of(node)}});
    text += plan_.receiver(node).instance(fmt::format("u_{}_receiver", own.name), receiving);
  }

  const NetworkPlan& network_;
  const SubnetworkPlan& plan_;
  unsigned index_;
  Identifiers& names_;
  std::vector<Place> routers_;
  std::vector<Place> nodes_;
};

std::string pins_of(const NetworkPlan& plan) {
  std::vector<std::string> lines = {"    input  logic clk_i", "    input  logic rst_ni"};
  const auto add = [&](const char* direction, const NodePin& pin) {
    if (pin.bits > 0) {
      lines.push_back(
          fmt::format("    {} logic [{}*{}-1:0] {}", direction, plan.nodes(), pin.bits, pin.name));
    }
  };
  for (const EntryPins& stream : plan.inputs) {
    std::ranges::for_each(stream.inputs(), [&](const NodePin* pin) { add("input ", *pin); });
    add("output", stream.ready);
  }
  for (const ExitPins& stream : plan.outputs) {
    std::ranges::for_each(stream.outputs(), [&](const NodePin* pin) { add("output", *pin); });
    add("input ", stream.ready);
  }
  return joined(lines, ",\n");
}

}  // namespace

std::string top_module(const NetworkPlan& plan) {
  std::string text = fmt::format(
      "// A network of {} nodes, written by Flitloom. Each pin has a field for every node, with "
      "node 0\n"
      "// in its lowest bits. The reset is synchronous. A router's rules are as in noc_route.sv.\n"
      "module {}_top (\n{}\n);\n",
      plan.nodes(), plan.name, pins_of(plan));
  Identifiers identifiers;
  for (unsigned index = 0; index < plan.subnetworks.size(); ++index) {
    text += "\n" + SubnetworkWriter(plan, index, identifiers).text;
  }
  return text + "\nendmodule\n";
}

}  // namespace flitloom::detail
