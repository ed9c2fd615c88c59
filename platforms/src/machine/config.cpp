#include <fmt/core.h>

#include <cmath>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/platforms/detail/models.hpp>
#include <flitloom/platforms/machine/detail/config.hpp>
#include <utility>

namespace flitloom::detail {
namespace {

using Side = SupernodeDesign::Side;

constexpr double ns_per_us = 1000;

/// "3.north" or "3.n".
std::optional<SupernodeDesign::LinkEnd> parse_end(std::string_view text) {
  const std::size_t dot = std::min(text.find('.'), text.size());
  const auto node = to_number<NodeId>(text.substr(0, dot));
  text.remove_prefix(dot);
  unsigned side = 0;
  for (const std::string_view name : {".north", ".east", ".west", ".south"}) {
    if (node && (same_name(text, name) || same_name(text, name.substr(0, 2)))) {
      return {{*node, static_cast<Side>(side)}};
    }
    ++side;
  }
  return std::nullopt;
}

void read_links(const Settings& settings, SupernodeDesign& design) {
  if (settings.has("supernode.links")) {
    for (const std::string& link : settings.get<Names>("supernode.links")) {
      const std::size_t dash = std::min(link.find('-'), link.size());
      const auto one = parse_end(link.substr(0, dash));
      const auto other = parse_end(link.substr(std::min(dash + 1, link.size())));
      if (!one || !other) {
        settings.refuse("supernode.links",
                        "write a link as in '0.east-1.west', not " + in_quotes(link));
      }
      design.links.push_back({*one, *other});
    }
    return;
  }
  const auto wiring = settings.get<std::string>("supernode.wiring");
  const NodeId width = wiring == "ring" ? design.nodes : squarest_width(design.nodes);
  const NodeId height = design.nodes / width;
  for (NodeId node = 0; node < design.nodes; ++node) {
    const NodeId x = node % width;
    if (x + 1 < width || (wiring != "mesh" && width > 1)) {
      design.links.push_back({{{node, Side::east}, {node - x + (x + 1) % width, Side::west}}});
    }
    if (node / width + 1 < height || (wiring != "mesh" && height > 1)) {
      design.links.push_back({{{node, Side::south}, {(node + width) % design.nodes, Side::north}}});
    }
  }
}

SupernodeDesign read_supernode(const Settings& settings, NodeId nodes) {
  SupernodeDesign design{.nodes = nodes,
                         .link_mbps = settings.get<unsigned>("supernode.link_mbps"),
                         .overlapped = settings.get<bool>("supernode.overlapped"),
                         .header_bytes = settings.get<unsigned>("supernode.header_bytes"),
                         .forward_ns = settings.get<double>("supernode.forward_us") * ns_per_us};
  if (design.link_mbps != 5 && design.link_mbps != 10 && design.link_mbps != 20) {
    settings.refuse("supernode.link_mbps", "a transputer link runs at 5, 10 or 20 Mb/s");
  }
  read_links(settings, design);
  settings.blaming("supernode.links", [&] { check_wiring(design); });
  return design;
}

ParagonDesign read_paragon(const Settings& settings, NodeId nodes) {
  const NodeId width =
      settings.has("paragon.width") ? settings.get<NodeId>("paragon.width") : squarest_width(nodes);
  if (nodes % width != 0) {
    settings.refuse("paragon.width", fmt::format("it must divide the {} nodes", nodes));
  }
  return {nodes,
          width,
          settings.get<double>("paragon.link_mb_per_s"),
          settings.get<double>("paragon.interface_mb_per_s"),
          settings.get<unsigned>("paragon.packet_bytes"),
          settings.get<double>("paragon.coprocessor_us") * ns_per_us};
}

EthernetDesign read_ethernet(const Settings& settings, NodeId nodes) {
  EthernetDesign design{
      nodes, settings.get<bool>("ethernet.switched"), settings.get<double>("ethernet.mbps"),
      settings.get<double>("ethernet.cable_m"), settings.get<bool>("ethernet.tcp")};
  if (!design.switched) {
    if (design.mbps != 10) {
      settings.refuse("ethernet.mbps", "a shared cable has 10 Mb/s; set ethernet.switched=true");
    }
    design.attempts = settings.get<unsigned>("ethernet.attempts");
    design.retransmit_ns = settings.get<double>("ethernet.retransmit_us") * ns_per_us;
  }
  return design;
}

}  // namespace

NodeId squarest_width(NodeId nodes) {
  auto height = static_cast<NodeId>(std::sqrt(nodes));
  while (nodes % height != 0) {
    --height;
  }
  return nodes / height;
}

MachineDesign read_machine(const Settings& settings, const std::string& kind, NodeId nodes) {
  MachineDesign design;
  if (kind == "supernode") {
    design = read_supernode(settings, nodes);
  } else if (kind == "paragon") {
    design = read_paragon(settings, nodes);
  } else if (kind == "ethernet") {
    design = read_ethernet(settings, nodes);
  } else {
    design = LinearDesign{nodes, settings.get<double>("linear.latency_us") * ns_per_us,
                          ns_per_us / settings.get<double>("linear.mb_per_s")};
  }
  SoftwareCosts& costs = std::visit([](auto& one) -> SoftwareCosts& { return one.costs; }, design);
  for (const auto& [key, ns] : {std::pair("machine.send_us", &costs.send_ns),
                                {"machine.receive_us", &costs.receive_ns},
                                {"machine.byte_us", &costs.byte_ns}}) {
    *ns = settings.given(key) ? settings.get<double>(key) * ns_per_us : *ns;
  }
  if (settings.given("machine.rendezvous")) {
    costs.rendezvous = settings.get<bool>("machine.rendezvous");
  }
  return design;
}

}  // namespace flitloom::detail
