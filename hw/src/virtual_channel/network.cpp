#include <flitloom/hw/virtual_channel/detail/bypass.hpp>
#include <flitloom/hw/virtual_channel/detail/deadlock.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/hw/virtual_channel/network.hpp>
#include <flitloom/kernel/permanent.hpp>

#include "virtual_channel/bypass_router.hpp"
#include "virtual_channel/router.hpp"
#include "wiring.hpp"

namespace flitloom {
namespace {

using detail::Joins;

struct Bundle : VcChannel {
  Bundle(Joins joins, std::uint32_t cycles, const VcDesign& design)
      : VcChannel(
            if_connected(joins, flit_cycles(joins, cycles, design)),
            if_connected(joins, flit_cycles(joins, cycles, design) + head_start(joins, design)),
            if_connected(joins, credit_cycles(joins, cycles, design)), design.vcs) {}

  static constexpr unsigned most_ports = Topology::max_wide_ports;
  static constexpr std::uint32_t links = 3;
  void number_across_ranks(std::uint32_t first) {
    flit.number_across_ranks(first);
    header.number_across_ranks(first + 1);
    credit.number_across_ranks(first + 2);
  }

  static Tick if_connected(Joins joins, Tick cycles) {
    return joins == Joins::nothing ? unconnected : cycles;
  }

  static Tick flit_cycles(Joins joins, std::uint32_t cycles, const VcDesign& design) {
    if (design.bypass != Bypass::none && joins != Joins::node_to_router) {
      return detail::bypass_flit_cycles(design, cycles, joins == Joins::router_to_node);
    }
    return joins == Joins::node_to_router ? detail::node_signal_cycles(cycles)
                                          : detail::router_flit_cycles(design, cycles);
  }

  static Tick credit_cycles(Joins joins, std::uint32_t cycles, const VcDesign& design) {
    const bool to_node = joins == Joins::node_to_router;
    return (design.bypass != Bypass::none ? detail::bypass_credit_cycles(design, cycles, to_node)
            : to_node                     ? detail::node_signal_cycles(cycles)
                                          : detail::router_credit_cycles(design, cycles)) +
           (to_node ? design.node_credit_cycles : 0);
  }

  /// A header leaves at VC allocation. Arriving with its head flit saves the receiver a reaction.
  static Tick head_start(Joins joins, const VcDesign& design) {
    const bool at_once = joins == Joins::node_to_router || design.headers_with_flits ||
                         design.speculative || design.vc_allocation_cycles == 0 ||
                         design.steps_per_1000_cycles > 1000;
    return at_once || design.bypass != Bypass::none ? 0 : 1;
  }
};

/// An answer takes as long as a credit.
struct AnswerBundle : detail::BackwardChannel<detail::Answer> {
  AnswerBundle(Joins joins, std::uint32_t cycles, const VcDesign& design)
      : BackwardChannel(Bundle::if_connected(joins, Bundle::credit_cycles(joins, cycles, design))) {
  }

  static constexpr unsigned most_ports = Topology::max_wide_ports;
};

struct SignalBundle : detail::BackwardChannel<detail::SignalPiece> {
  SignalBundle(Joins joins, std::uint32_t cycles, const VcDesign& design)
      : BackwardChannel(joins == Joins::routers ? detail::signal_cycles(design, cycles)
                                                : unconnected) {}
};

void wire_signals(const VcDesign& design, std::span<detail::AnyVcRouter* const> routers) {
  if (std::ranges::count(routers, nullptr) > 0) {
    throw ModelError("a network whose selection signals must be built whole on every rank");
  }
  auto& wires =
      make_permanent<detail::Wiring<SignalBundle>>("signals", *design.topology, Ranks(), design);
  for (RouterId id = 0; id < routers.size(); ++id) {
    detail::SignalPorts& own = *routers[id]->signals;
    for (unsigned port = 0; port < design.topology->ports(id); ++port) {
      own.out(wires.out_of({id, port}));
      own.in(wires.into({id, port}));
      own.listeners |=
          wires.ports().feeder({id, port}).from == Channel::To::router ? detail::bit(port) : 0;
    }
  }
}

class ModuleBuffers final : public detail::BufferView {
 public:
  ModuleBuffers(std::span<detail::AnyVcRouter* const> routers, const Simulation& simulation)
      : routers_(routers), simulation_(simulation) {}

  [[nodiscard]] bool shows(RouterId router) const override {
    return routers_[router] != nullptr && simulation_.holds(routers_[router]->component());
  }

  void for_each_filled(const std::function<void(RouterId, unsigned)>& visit) const override {
    for (RouterId id = 0; id < routers_.size(); ++id) {
      const bool any = shows(id) && !state(id).empty();
      for (unsigned input = 0; any && input < state(id).inputs().size(); ++input) {
        if (flits(id, input) > 0) {
          visit(id, input);
        }
      }
    }
  }

  [[nodiscard]] unsigned flits(RouterId router, unsigned input) const override {
    return state(router).flits(input);
  }

  [[nodiscard]] std::optional<unsigned> held_by(RouterId router, unsigned input) const override {
    if (!state(router).active(input)) {
      return std::nullopt;
    }
    return state(router).inputs()[input].output_channel;
  }

  [[nodiscard]] std::optional<unsigned> holder(RouterId router, unsigned output) const override {
    if (holders_.empty() || holders_router_ != router) {
      const auto& own = state(router);
      holders_router_ = router;
      holders_.assign(own.inputs().size(), detail::VcRouterState::none);
      own.for_each_active([&](unsigned input) {
        holders_[own.inputs()[input].output_channel] = static_cast<std::uint16_t>(input);
      });
    }
    return holders_[output] != detail::VcRouterState::none
               ? std::optional<unsigned>(holders_[output])
               : std::nullopt;
  }

  [[nodiscard]] Head head(RouterId router, unsigned input) const override {
    const auto& slot = state(router).slot(state(router).inputs()[input].first);
    // A packet on a tree has no choices, and so counts as one that will move.
    return {detail::is_on_tree(slot.header.packet) ? Choices() : slot.choices,
            slot.header.packet.flits};
  }

  [[nodiscard]] unsigned credits(RouterId router, unsigned output) const override {
    return state(router).credits(output);
  }

  void count_sent_flits(RouterId router, std::span<std::uint32_t> flits) const override {
    const detail::VcRouterState& own = state(router);
    std::ranges::transform(own.outputs(), flits.begin(), [](const auto& port) {
      return static_cast<std::uint32_t>(port.allotted_flits);
    });
    for (const auto& input : own.inputs()) {
      flits[input.output] -= input.remaining_flits;
    }
  }

 private:
  /// Most calls in a row are for one router.
  [[nodiscard]] const detail::VcRouterState& state(RouterId router) const {
    if (last_ == nullptr || last_router_ != router) {
      last_ = &routers_[router]->state_in(simulation_);
      last_router_ = router;
    }
    return *last_;
  }

  std::span<detail::AnyVcRouter* const> routers_;
  const Simulation& simulation_;
  mutable const detail::VcRouterState* last_ = nullptr;
  mutable RouterId last_router_ = 0;
  // By output channel of one router. A search for each would take minutes in a wide crossbar.
  mutable std::vector<std::uint16_t> holders_;
  mutable RouterId holders_router_ = 0;
};

/// For a design that has a bypass.
std::uint64_t bypassed_flits(const detail::VcRouterState& router, unsigned output) {
  return static_cast<const detail::BypassRouterState&>(router).bypassed_flits(output);
}

std::shared_ptr<const VcDesign> checked(const VcDesign& design) {
  design.check();
  return std::make_shared<VcDesign>(design);
}

}  // namespace

detail::AnyVcRouter& detail::make_vc_router(const char* name,
                                            const std::shared_ptr<const VcDesign>& design,
                                            RouterId id) {
  if (design->bypass != Bypass::none) {
    return (design->bypass == Bypass::smart ? make_smart_router : make_lookahead_router)(
        name, design, id);
  }
  const unsigned ports = design->topology->ports(id);
  if (!has_simple_stages(*design) || ports * design->vcs > Allocator::max_size) {
    return make_permanent<VcRouter<FullVcRouterState<false>>>(name, design, id);
  }
  if (!is_plain(*design) || ports > Topology::max_ports) {
    return make_permanent<VcRouter<FullVcRouterState<true>>>(name, design, id);
  }
  if (ports * design->vcs <= word_bits) {
    return make_permanent<VcRouter<PlainVcRouterState<true>>>(name, design, id);
  }
  return make_permanent<VcRouter<PlainVcRouterState<false>>>(name, design, id);
}

struct VcNetwork::Links : detail::Wiring<Bundle> {
  Links(const sc_core::sc_module_name& name, const VcDesign& design, const Ranks& ranks)
      : Wiring(name, *design.topology, ranks, design) {}
};

/// A design with trees is built whole on every rank.
struct VcNetwork::AnswerLinks : detail::Wiring<AnswerBundle> {
  AnswerLinks(const sc_core::sc_module_name& name, const VcDesign& design)
      : Wiring(name, *design.topology, Ranks(), design) {}
};

VcNetwork::VcNetwork(const sc_core::sc_module_name& name, const VcDesign& design,
                     const Ranks& ranks)
    : sc_module(name),
      design_(checked(design)),
      links_(&make_permanent<Links>("links", design, ranks)) {
  if (design.reserves_trees()) {
    answer_links_ = &make_permanent<AnswerLinks>("answers", design);
  }
  for (RouterId id = 0; id < topology().routers(); ++id) {
    if (!links_->holds(id)) {
      routers_.push_back(nullptr);
      continue;
    }
    detail::AnyVcRouter& router =
        detail::make_vc_router(topology().router_name(id).c_str(), design_, id);
    if (const auto position = topology().position(id)) {
      router.component().place(*position);
    }
    // With a speed-up, flits queue at the outputs. The frames for those delays cost cache, which a
    // few routers can spare.
    if (constexpr RouterId few = 16;
        design.steps_per_1000_cycles > 1000 && topology().routers() <= few) {
      router.component().expect_delays(design.has_link_depths ? design.most_flits()
                                                              : design.depth_flits);
    }
    for (unsigned port = 0; port < topology().ports(id); ++port) {
      router.ports.out(links_->out_of({id, port}));
      router.ports.in(links_->into({id, port}));
      if (answer_links_ != nullptr) {
        router.answers->out(answer_links_->out_of({id, port}));
        router.answers->in(answer_links_->into({id, port}));
      }
    }
    routers_.push_back(&router);
  }
  if (detail::has_signals(design)) {
    wire_signals(*design_, routers_);
  }
  if (design.bypass == Bypass::smart) {
    detail::wire_smart_routers(*design_, routers_);
  }
}

void VcNetwork::bind(NodeId node, VcPorts& ports) {
  ports.out(links_->out_of_node(node));
  ports.in(links_->into_node(node));
}

void VcNetwork::attach_answers(NodeId node, detail::AnswerPorts& ports) {
  ports.out(answer_links_->out_of_node(node));
  ports.in(answer_links_->into_node(node));
}

const detail::AnyVcRouter& VcNetwork::router_with(RouterPort port) const {
  if (port.router >= routers_.size() || routers_[port.router] == nullptr ||
      port.port >= routers_[port.router]->input_ports.size()) {
    throw ModelError("router " + std::to_string(port.router) + " shows no port " +
                     std::to_string(port.port) + " here; see VcDesign::shows_parts");
  }
  return *routers_[port.router];
}

const VcInputPort& VcNetwork::input_port(RouterPort port) const {
  return *router_with(port).input_ports[port.port];
}

const VcOutputPort& VcNetwork::output_port(RouterPort port) const {
  return *router_with(port).output_ports[port.port];
}

const detail::VcRouterState& VcNetwork::state(const Simulation& simulation, RouterId router) const {
  return routers_[router]->state_in(simulation);
}

bool VcNetwork::shows(const Simulation& simulation, RouterId router) const {
  return routers_[router] != nullptr && simulation.holds(routers_[router]->component());
}

Activity VcNetwork::activity(const Simulation& simulation) const {
  Activity found;
  for (RouterId id = 0; id < routers_.size(); ++id) {
    const std::size_t first = found.output_flits.size();
    found.output_flits.resize(first + topology().ports(id));
    found.channel_flits.resize(found.output_flits.size() * design_->vcs);
    for (unsigned port = 0; design_->bypass != Bypass::none && port < topology().ports(id);
         ++port) {
      found.bypassed_flits.push_back(
          shows(simulation, id) ? bypassed_flits(state(simulation, id), port) : 0);
    }
    found.occupied_cycles.push_back(
        shows(simulation, id) ? state(simulation, id).buffered_flit_cycles() : 0);
    for (unsigned index = 0; shows(simulation, id) && index < topology().ports(id) * design_->vcs;
         ++index) {
      const detail::VcRouterState& router = state(simulation, id);
      const auto& input = router.inputs()[index];
      found.output_flits[first + index / design_->vcs] +=
          index % design_->vcs == 0 ? router.outputs()[index / design_->vcs].allotted_flits : 0;
      found.output_flits[first + input.output] -= input.remaining_flits;
      if (design_->counts_channels) {
        found.channel_flits[first * design_->vcs + index] += router.channel_flits(index);
        found.channel_flits[first * design_->vcs + input.output_channel] -= input.remaining_flits;
      }
    }
  }
  return found;
}

std::vector<InputChannel> VcNetwork::find_deadlock(const Simulation& simulation) const {
  return find_stuck_cycle(*design_, ModuleBuffers(routers_, simulation), simulation.ranks());
}

void VcNetwork::view_buffers(const Simulation& simulation,
                             const std::function<void(const detail::BufferView&)>& visit) const {
  visit(ModuleBuffers(routers_, simulation));
}

VcCensus VcNetwork::census(const Simulation& simulation) const {
  VcCensus census;
  for (NodeId node = 0; node < topology().nodes(); ++node) {
    census.buffers += shows(simulation, topology().entry(node).router) ? design_->vcs : 0;
  }
  for (RouterId id = 0; id < routers_.size(); ++id) {
    if (!shows(simulation, id)) {
      continue;
    }
    const detail::VcRouterState& router = state(simulation, id);
    for (unsigned port = 0; port < router.ports(); ++port) {
      if (router.leads_to_router(port)) {
        census.flit_hops += router.outputs()[port].allotted_flits;
        census.bypassed_hops += design_->bypass != Bypass::none ? bypassed_flits(router, port) : 0;
        census.buffers += design_->vcs;
      }
    }
    for (const auto& channel : router.inputs()) {
      census.flit_hops -= router.leads_to_router(channel.output) ? channel.remaining_flits : 0U;
      for (unsigned at = channel.first; at != router.no_slot; at = router.slot(at).next) {
        ++census.held_packets;
      }
    }
    census.header_balance -= router.headers_held();
    census.buffered_flit_cycles += router.buffered_flit_cycles();
    census.peak_flits = std::max(census.peak_flits, router.peak_flits());
  }
  return census;
}

}  // namespace flitloom
