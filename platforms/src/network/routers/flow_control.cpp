#include "network/routers/flow_control.hpp"

#include <fmt/core.h>

#include <flitloom/hw/routing/detail/bubble.hpp>
#include <flitloom/hw/routing/detail/kept_vc.hpp>
#include <flitloom/hw/topology/detail/one_way_torus.hpp>
#include <flitloom/hw/topology/grid.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/platforms/network/detail/support.hpp>

#include "network/reading/dies.hpp"

namespace flitloom::detail {
namespace {

void read_turns(const Settings& settings, VcDesign& design) {
  design.turn_cycles =
      settings.has("router.turn_cycles") ? settings.get<unsigned>("router.turn_cycles") : 0;
  design.node_turns = design.turn_cycles > 0 && settings.has("router.node_turns") &&
                      settings.get<bool>("router.node_turns");
  if (design.node_turns && settings.has("router.straight_to_node")) {
    design.straight_to_node = settings.get<unsigned>("router.straight_to_node");
  }
}

void check_turns(const Settings& settings, const VcDesign& design) {
  const Topology& plain = unamended(*design.topology);
  const auto* const grid = dynamic_cast<const Grid*>(&plain);
  if (dynamic_cast<const OneWayTorus*>(&plain) == nullptr &&
      (grid == nullptr || grid->shape() == Grid::Shape::express_mesh)) {
    settings.refuse("router.turn_cycles", "only a mesh, a torus or a ring has a way straight on");
  }
  if (const unsigned ports = plain.ports(0); design.straight_to_node.value_or(0) >= ports) {
    settings.refuse("router.straight_to_node",
                    fmt::format("these routers have only the inputs 0 to {}", ports - 1));
  }
}

void require_one_output(const Settings& settings, const VcDesign& design, const char* key,
                        const char* what) {
  if (design.routing->adaptive() || design.topology->ports(0) > Topology::max_ports) {
    settings.refuse(key, fmt::format("{} needs a routing that gives a packet one output, such as "
                                     "dor, without parallel links and with at most 64 ports",
                                     what));
  }
}

/// The way to a node may take no time, since the way from one takes a cycle more than its link.
void check_hops(const Settings& settings, const VcDesign& design, const LinkRange& links) {
  if (hop_flit_cycles(design, links.shortest_cycles) == 0) {
    settings.refuse(settings.given("network.link_cycles") ? "network.link_cycles"
                                                          : "router.switch_traversal_cycles",
                    "a hop would take 0 cycles; give every link between routers, or one of the "
                    "router's stages, at least 1");
  }
}

}  // namespace

unsigned least_depth(const VcDesign& design, unsigned packet_flits) {
  return design.flow_control == FlowControl::wormhole ? 1
         : design.flow_control != FlowControl::bubble ? packet_flits
         : design.bubble_unit == BubbleUnit::packets  ? 2 * packet_flits
                                                      : packet_flits + 1;
}

unsigned longest_packet(const VcDesign& design) {
  return design.flow_control != FlowControl::bubble  ? design.most_packet_flits()
         : design.bubble_unit == BubbleUnit::packets ? design.depth_flits / 2
                                                     : design.depth_flits - 1;
}

void refuse_depth(const Settings& settings, const VcDesign& design, unsigned least,
                  const std::string& why) {
  const bool whole = settings.given("router.buffer_flits");
  settings.refuse(whole ? "router.buffer_flits" : "router.vc_depth",
                  least > VcDesign::max_depth_flits
                      ? fmt::format("{}; no virtual channel can be that deep, as the limit is {}",
                                    why, VcDesign::max_depth_flits)
                      : fmt::format("{}; give at least {}", why, least * (whole ? design.vcs : 1)));
}

void check_on_off(const Settings& settings, const VcDesign& design, std::uint32_t link_cycles) {
  if (const auto loop = static_cast<unsigned>(loop_cycles(design, link_cycles));
      design.backpressure == Backpressure::on_off && design.depth_flits < loop) {
    refuse_depth(
        settings, design, loop,
        fmt::format(
            "under on-off, a buffer must hold the {} flits that may be sent before "
            "an \"off\" arrives over the longest link{}",
            loop,
            settings.given("traffic.tasks") ? ", and more if tasks multicast or reduce" : ""));
  }
}

void read_flow_control(const Settings& settings, VcDesign& design) {
  if (settings.has("router.backpressure")) {
    design.backpressure = settings.get<Backpressure>("router.backpressure");
  }
  if (design.backpressure != Backpressure::ready) {
    design.credit_cycles = settings.get<unsigned>("router.credit_cycles");
    design.node_credit_cycles = settings.has("router.node_credit_cycles")
                                    ? settings.get<unsigned>("router.node_credit_cycles")
                                    : 0;
  }
  if (design.flow_control == FlowControl::bubble && settings.has("router.bubble_unit")) {
    design.bubble_unit = settings.get<BubbleUnit>("router.bubble_unit");
  }
  read_turns(settings, design);
  const std::vector<Need> needs = needs_of_options(design);
  for (const Need& need : needs) {
    if (need.feature == Feature::short_stages || need.feature == Feature::instant_allocation ||
        need.feature == Feature::turns || need.feature == Feature::other_backpressure ||
        need.feature == Feature::bubbles) {
      refuse_conflicts(settings, need, needs);
    }
  }
  // The flits behind a head need a register in each router too.
  if (design.switch_allocation_cycles + design.switch_traversal_cycles == 0 &&
      design.routing_cycles + design.vc_allocation_cycles > 0) {
    --(design.vc_allocation_cycles > 0 ? design.vc_allocation_cycles : design.routing_cycles);
    design.switch_allocation_cycles = 1;
  }
}

std::string link_depth_key(const Settings& settings) {
  for (const std::string& name : settings.members("link")) {
    if (std::string key = "link." + name + ".vc_depth"; settings.given(key)) {
      return key;
    }
  }
  return "";
}

void fit_flow_control(const Settings& settings, VcDesign& design) {
  if (settings.has("router.keeps_vc") && settings.get<bool>("router.keeps_vc") &&
      !keeps_vcs(design.routing.get()) && !keeps_bubbles(*design.routing)) {
    require_one_output(settings, design, "router.keeps_vc", "that");
    design.routing = std::make_shared<KeptVcRouting>(design.routing);
  }
  if (design.flow_control == FlowControl::bubble && !keeps_bubbles(*design.routing)) {
    require_one_output(settings, design, "router.flow_control", "bubble");
    design.routing = std::make_shared<BubbleRouting>(design.routing, *design.topology);
  }
  if (const std::string key = link_depth_key(settings); !key.empty()) {
    design.has_link_depths = true;
    refuse_conflicts(settings, {Feature::link_depths, key}, needs_of_options(design));
    design.elastic_flits =
        std::max(design.elastic_flits, depth_range(design).second - design.depth_flits);
  }
  if (design.turn_cycles > 0) {
    check_turns(settings, design);
  }
  if (!has_short_stages(design) && design.backpressure == Backpressure::credits) {
    return;
  }
  const LinkRange links = link_range(*design.topology);
  check_hops(settings, design, links);
  check_on_off(settings, design, links.longest_cycles);
  design.elastic_flits =
      std::max(design.elastic_flits, most_elastic_flits(design, links.longest_cycles));
  if (design.most_flits() > VcDesign::max_depth_flits) {
    settings.refuse("router.backpressure",
                    fmt::format("a buffer and the longest link would hold {} flits of a virtual "
                                "channel; the limit is {}",
                                design.most_flits(), VcDesign::max_depth_flits));
  }
}

}  // namespace flitloom::detail
