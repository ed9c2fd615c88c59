// The virtual-channel router as a kind: its keys and its traits.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/hw/port/detail/modules.hpp>
#include <flitloom/hw/virtual_channel/detail/bypass.hpp>
#include <flitloom/platforms/network/detail/messages.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>

#include "network/reading/memory_check.hpp"
#include "network/routers/flow_control.hpp"
#include "network/routers/kinds.hpp"
#include "network/sources/service.hpp"

namespace flitloom::detail {

void read_message_vcs(const Settings& settings, VcDesign& design) {
  const auto ranges = settings.get<Pairs>("router.message_vcs");
  if (!ranges.empty() && ranges.size() != packet_kinds - 1) {
    settings.refuse("router.message_vcs", "give four pairs [first, last], or none");
  }
  for (std::size_t kind = 0; kind < ranges.size(); ++kind) {
    const auto [first, last] = ranges[kind];
    if (first > last || last >= design.vcs) {
      settings.refuse("router.message_vcs",
                      fmt::format("channels {} to {} are not among the router's 0 to {}", first,
                                  last, design.vcs - 1));
    }
    design.vcs_by_kind[kind + 1] =
        VcRange::of(static_cast<unsigned>(first), static_cast<unsigned>(last - first + 1));
  }
}

namespace {

void read_buffers(const Settings& settings, VcDesign& design) {
  const auto read_or = [&](const char* key, unsigned fallback) {
    return settings.has(key) ? settings.get<unsigned>(key) : fallback;
  };
  const bool whole = settings.has("router.buffer_flits");
  const char* const key = whole ? "router.buffer_flits" : "router.vc_depth";
  const unsigned flits = settings.get<unsigned>(key) * (whole ? 1 : design.vcs);
  const std::string policy = settings.has("router.buffer_policy")
                                 ? settings.get<std::string>("router.buffer_policy")
                                 : "private";
  const unsigned kept = policy == "private" ? 1 : read_or("router.private_flits", 1);
  if (flits < design.vcs * kept) {
    settings.refuse(key, fmt::format("{} virtual channels need at least {} flits together, not {}",
                                     design.vcs, design.vcs * kept, flits));
  }
  design.depth_flits = flits / design.vcs;
  if (policy != "private") {
    using enum SharedBuffer::Quota;
    design.shared_buffer = {flits, kept,
                            policy == "shared"    ? none
                            : policy == "dynamic" ? equal
                                                  : halving};
    design.depth_flits =
        std::min(flits - (design.vcs - 1) * kept, read_or("router.max_vc_flits", flits));
    if (design.flow_control != FlowControl::wormhole) {
      refuse_conflicts(settings, {Feature::shared_buffer, "router.buffer_policy"},
                       {{Feature::whole_packets, "router.flow_control"}});
    }
  }
  if (design.depth_flits > VcDesign::max_depth_flits) {
    settings.refuse(key, fmt::format("one virtual channel could hold {} flits; the limit is {}",
                                     design.depth_flits, VcDesign::max_depth_flits));
  }
  if (design.steps_per_1000_cycles > 1000 || design.output_speedup > 1 ||
      design.switch_works_in_batches()) {
    design.output_buffer_flits = read_or("router.output_buffer_flits", 0);
  }
}

/// With one iteration, `select` is the output-first allocator, which tiles and the RTL have too.
void read_allocator(const Settings& settings, const std::string& key, AllocatorKind& kind,
                    unsigned& iterations) {
  kind = settings.get<AllocatorKind>(key);
  if (kind == AllocatorKind::islip || kind == AllocatorKind::select) {
    iterations = settings.get<unsigned>(key + "_iterations");
  }
  kind = kind == AllocatorKind::select && iterations == 1 ? AllocatorKind::output_first : kind;
}

void read_bypass(const Settings& settings, VcDesign& design) {
  if (settings.has("router.bypass")) {
    design.bypass = settings.get<Bypass>("router.bypass");
  }
  if (design.bypass == Bypass::smart && settings.has("router.bypass_hops")) {
    design.bypass_hops = settings.get<unsigned>("router.bypass_hops");
  }
}

/// Of one port: a link to each router that a flit can pass, and room for what comes on it.
double smart_bytes(const VcDesign& design) {
  constexpr double bytes_per_hop = 400;
  return design.bypass == Bypass::smart ? bytes_per_hop * design.bypass_hops : 0;
}

void read_priorities(const Settings& settings, const Workload& workload, VcDesign& design) {
  design.class_priorities.resize(std::max<std::size_t>(workload.classes.size(), 1));
  std::ranges::transform(workload.classes, design.class_priorities.begin(),
                         &Workload::class_priority);
  if (settings.has("router.priority")) {
    design.priority = settings.get<Priority>("router.priority");
  }
  const bool differ =
      std::ranges::min(design.class_priorities) < std::ranges::max(design.class_priorities);
  if (differ && design.priority != Priority::traffic_class) {
    settings.add_notice("the classes' priorities have no effect without router.priority=class");
  }
  design.ordered_classes = read_ordered_classes(settings);
  if (const std::string key = guarantee_key(settings, "weight");
      !key.empty() && design.classes() > 1) {
    if (design.priority == Priority::age || design.switch_allocator == AllocatorKind::islip) {
      settings.refuse(key, design.priority == Priority::age
                               ? "weights cannot go with router.priority=age"
                               : "the islip allocator ignores weights; use select in "
                                 "router.switch_allocator");
    }
    if (design.output_speedup > 1 || design.steps_per_1000_cycles > 1000) {
      settings.refuse(key, fmt::format("weights cannot hold behind {}, since flits then queue for "
                                       "a link in the order of their arrival",
                                       design.output_speedup > 1 ? "router.output_speedup"
                                                                 : "router.internal_speedup"));
    }
    design.shares = read_shares(settings);
    if (std::exchange(design.priority, Priority::traffic_class) == Priority::none) {
      std::ranges::fill(design.class_priorities, 0);
    }
  } else if (design.priority == Priority::traffic_class && !differ) {
    settings.add_notice("priority by class has no effect unless the classes' priorities differ");
    design.priority = Priority::none;
  }
  if (differ && (design.output_speedup > 1 || design.steps_per_1000_cycles > 1000) &&
      (!settings.members("agent").empty() || !guarantee_key(settings).empty())) {
    settings.add_notice(
        "with an output or internal speed-up, flits queue for a link in the order of their "
        "arrival, whatever their priority");
  }
  if (design.priority != Priority::none && design.vc_allocator == AllocatorKind::islip &&
      design.switch_allocator == AllocatorKind::islip) {
    settings.add_notice("the islip allocator ignores priorities; select heeds them");
  }
}

class VcModel final : public RouterModel {
 public:
  VcModel(const VcDesign& design, const NetworkConfig& config) : design_(design), config_(config) {}

  [[nodiscard]] RouterTraits traits() const override {
    const auto& shared = design_.shared_buffer;
    return {.description = fmt::format(
                "{} virtual channel{} {} {} flits{}", design_.vcs, design_.vcs == 1 ? "" : "s",
                shared ? "sharing" : "of", shared ? shared->flits : design_.depth_flits,
                design_.flow_control == FlowControl::bubble    ? " with bubbles"
                : design_.backpressure == Backpressure::on_off ? " with on/off signals"
                : design_.backpressure == Backpressure::ready  ? " with elastic links"
                                                               : ""),
            .buffers_inputs = true,
            .vcs = design_.vcs,
            .buffer_flits = shared ? 1.0 * shared->flits / design_.vcs : design_.depth_flits,
            .bytes_per_port =
                1500 + 50.0 * design_.vcs + smart_bytes(design_) +
                bytes_per_header * std::min(design_.packets_per_port(), counted_packets_per_port),
            .keeps_bubbles = design_.flow_control == FlowControl::bubble,
            .vcs_by_kind = design_.vcs_by_kind,
            .vcs_by_class = design_.vcs_by_class,
            .may_await_tails = design_.flow_control == FlowControl::store_and_forward};
  }

  void check(const Settings& settings) const override {
    if (design_.bypass != Bypass::none) {
      refuse_conflicts(settings, bypass_need(design_), needs_beside_bypass(design_));
    }
    const unsigned longest = design_.longest_packet_flits;
    if (const unsigned least = least_depth(design_, longest);
        design_.flow_control == FlowControl::bubble && design_.depth_flits < least) {
      refuse_depth(
          settings, design_, least,
          design_.bubble_unit == BubbleUnit::flits
              ? fmt::format("a packet of {} flits must leave a bubble of one flit", longest)
              : fmt::format("a packet of {} flits must leave a bubble as long as itself, unless "
                            "router.bubble_unit=flits",
                            longest));
    }
    if (design_.flow_control != FlowControl::wormhole && longest > design_.depth_flits) {
      settings.refuse(
          "router.flow_control",
          fmt::format("a buffer must hold a whole packet; raise router.vc_depth from {} "
                      "to {}, or use wormhole",
                      design_.depth_flits, longest));
    }
    for (const VcRange range : design_.vcs_by_kind) {
      if (const unsigned vcs = range.count > 0 ? range.count : design_.vcs;
          vcs < design_.routing->least_vcs()) {
        const auto routing = settings.get<std::string>("router.routing");
        settings.refuse(range.count > 0 ? "router.message_vcs" : "router.vcs",
                        fmt::format("{} routing needs at least {} virtual channels here {}, not {}",
                                    routing, design_.routing->least_vcs(),
                                    routing == "table" ? "for its column vcs"
                                    : design_.selection == Selection::flow
                                        ? "to avoid deadlock under router.selection=flow"
                                        : "to avoid deadlock",
                                    vcs));
      }
    }
    try {
      design_.check();
    } catch (const ModelError& error) {
      settings.refuse("router.vcs", error.what());
    }
  }

  // A router reacts to each flit, and to the credits that follow the tail.
  [[nodiscard]] Trip trip(const Packet& packet,
                          const std::vector<RouterPort>& path) const override {
    const Cycle serial = design_.flow_control == FlowControl::store_and_forward ? packet.flits : 0;
    Cycle cycles = 2U * packet.flits;
    for (const RouterPort& output : path) {
      cycles += design_.topology->channel(output).latency_cycles + design_.router_cycles() + serial;
    }
    if (design_.bypass != Bypass::none) {
      cycles = 2U * packet.flits + bypass_path_cycles(design_, *design_.topology, path);
    }
    return {cycles, static_cast<double>((path.size() + 1) * 2 * packet.flits), path.size()};
  }

  [[nodiscard]] Cycle quiet_cycles() const override {
    TopologySurvey survey;
    for (const VcDesign& design : subnetwork_designs(config_)) {
      survey.add(*design.topology);
    }
    // Under look-ahead bypass, a flit that could go may wait for a turn of every other channel.
    return 8 * (survey.longest_link_cycles + design_.pipeline_cycles() + design_.turn_cycles +
                design_.credit_cycles + design_.node_credit_cycles) +
           (design_.bypass == Bypass::lookahead ? design_.vcs : 0);
  }

  [[nodiscard]] std::unique_ptr<Routers> make_routers(const PortPlan& plan) const override {
    const std::vector<VcDesign> subnetworks = subnetwork_designs(config_);
    if (config_.plan->tiles) {
      return make_tiles("network", subnetworks, plan, *config_.plan->tiles);
    }
    return std::make_unique<VcModules>("network", subnetworks, plan, config_.ranks);
  }

 private:
  const VcDesign& design_;
  const NetworkConfig& config_;
};

}  // namespace

std::unique_ptr<const RouterModel> model_of(const VcDesign& design, const NetworkConfig& config) {
  return std::make_unique<VcModel>(design, config);
}

std::vector<VcDesign> subnetwork_designs(const NetworkConfig& config) {
  std::vector<VcDesign> designs;
  const auto* const first = std::get_if<VcDesign>(&config.design);
  for (unsigned index = 0; first != nullptr && index < config.subnetworks.count; ++index) {
    VcDesign design = *first;
    if (index < config.plan->parts.size()) {
      design.topology = config.plan->parts[index].topology;
      design.routing = config.plan->parts[index].routing;
      design.selector = config.plan->parts[index].selector;
    }
    design.trees = config.plan->trees.empty() ? nullptr : config.plan->trees[index];
    design.counts_channels = config.details;
    design.headers_with_flits = config.verification && config.verification->rtl;
    if (index > 0) {
      design.hop_logging.first_router =
          designs.back().hop_logging.first_router + designs.back().topology->routers();
    }
    designs.push_back(std::move(design));
  }
  return designs;
}

void read_arbiter(const Settings& settings, VcDesign& design) {
  if (settings.has("router.vc_arbiter")) {
    design.vc_arbiter = settings.get<ArbiterKind>("router.vc_arbiter");
  }
  if (design.vc_arbiter != ArbiterKind::round_robin &&
      design.vc_allocator != AllocatorKind::input_first) {
    settings.refuse("router.vc_arbiter", "among-bidders needs router.vc_allocator = input-first");
  }
}

RouterParameters read_virtual_channel(const Topology& /*topology*/, const Workload& workload,
                                      const Settings& settings) {
  const auto read = [&](const std::string& name) {
    return settings.get<unsigned>("router." + name);
  };
  VcDesign design;
  design.vcs = read("vcs");
  design.routing_cycles = read("routing_cycles");
  design.vc_allocation_cycles = read("vc_allocation_cycles");
  design.switch_allocation_cycles = read("switch_allocation_cycles");
  design.switch_traversal_cycles = read("switch_traversal_cycles");
  read_bypass(settings, design);
  if (design.bypass == Bypass::none) {  // A bypass has arbiters of its own.
    read_allocator(settings, "router.vc_allocator", design.vc_allocator,
                   design.vc_allocator_iterations);
    read_allocator(settings, "router.switch_allocator", design.switch_allocator,
                   design.switch_allocator_iterations);
    read_arbiter(settings, design);
  }
  design.flow_control = settings.get<FlowControl>("router.flow_control");
  design.pipelined = settings.get<bool>("router.pipelined");
  design.speculative = settings.get<bool>("router.speculative");
  design.hold_switch = settings.get<bool>("router.hold_switch");
  design.wait_for_tail_credit = settings.get<bool>("router.wait_for_tail_credit");
  design.input_speedup = read("input_speedup");
  design.output_speedup = read("output_speedup");
  design.steps_per_1000_cycles =
      static_cast<unsigned>(std::lround(1000 * settings.get<double>("router.internal_speedup")));
  read_buffers(settings, design);
  read_priorities(settings, workload, design);
  if (workload.sends(PacketKind::read_request)) {
    read_message_vcs(settings, design);
  }
  design.shortest_packet_flits = std::ranges::min(workload.all_flits());
  design.longest_packet_flits = std::ranges::max(workload.all_flits());
  read_flow_control(settings, design);
  return design;
}

}  // namespace flitloom::detail
