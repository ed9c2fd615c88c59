#include "generate/subnetwork.hpp"

#include <fmt/core.h>

#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/kernel/detail/joined.hpp>

namespace flitloom::detail {
namespace {

constexpr unsigned stamp_bits = 16;
constexpr unsigned list_bits = 16;

/// As Needs in noc_request.sv.
unsigned needs_of_a_channel(const VcDesign& design) {
  return design.wait_for_tail_credit ? 2 : design.credits_to_allocate(1) > 0 ? 1 : 0;
}

template <class Enumeration>
std::uint64_t number_of(Enumeration value) {
  return static_cast<std::uint64_t>(value);
}

}  // namespace

unsigned bits_to_number(std::size_t things) {
  return std::max(static_cast<unsigned>(std::bit_width(things - 1)), 1U);
}

SubnetworkPlan::SubnetworkPlan(const NetworkRequest& request, unsigned index)
    : design(request.subnetworks[index].design),
      topology(*design.topology),
      tables(design, request.kinds),
      data_bits(request.subnetworks[index].data_bits),
      request_(request),
      module_(request.subnetworks[index].module),
      inputs_(tables.first_channels.back() / design.vcs) {
  bool looks_at_levels = false;
  for (const TableEntry& entry : tables.entries) {
    for (const TableRoute& route : entry) {
      choices_ = std::max(choices_, static_cast<unsigned>(std::popcount(route.ports)));
      looks_at_levels = looks_at_levels || route.needs_empty || route.escape_needs_empty;
      has_one_way = has_one_way && entry.size() == 1 && choices_ == 1 && route.escape_vcs == 0;
    }
  }
  if (tables.lots > 1 && selects_by_chance()) {
    throw GenerationError(GenerationError::Cause::two_draws, "");
  }
  counts_credits_ = design.backpressure == Backpressure::credits || looks_at_levels ||
                    (choices_ > 1 && design.selection == Selection::credits) ||
                    (design.speculative && design.switch_allocation_cycles > 1);
  survey_links();
  lay_out_header();
}

void SubnetworkPlan::survey_links() {
  unsigned most_credits = design.depth_flits;
  has_switch_register_ =
      design.switch_allocation_cycles > 0 && design.backpressure != Backpressure::ready;
  for (RouterId router = 0; router < topology.routers(); ++router) {
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      const Channel channel = topology.channel({router, port});
      if (channel.to == Channel::To::router) {
        inputs_[place_of({channel.id, channel.input})] = {link_depth(design, {router, port}),
                                                          on_flits({router, port})};
      }
      if (channel.to != Channel::To::nothing) {
        most_credits = std::max(most_credits, credits({router, port}));
        has_switch_register_ =
            has_switch_register_ && router_flit_cycles(design, channel.latency_cycles) > 1;
      }
    }
  }
  for (NodeId node = 0; node < topology.nodes(); ++node) {
    inputs_[place_of(topology.entry(node))] = {design.depth_flits, 0};
  }
  credit_bits = bits_to_number(most_credits + 1);
}

void SubnetworkPlan::lay_out_header() {
  const std::set priorities(design.class_priorities.begin(), design.class_priorities.end());
  for (const std::uint16_t priority : design.class_priorities) {
    ranks_.push_back(
        static_cast<std::uint64_t>(std::distance(priorities.begin(), priorities.find(priority))));
  }
  for (unsigned own = 0; own < design.classes(); ++own) {
    reads_kind =
        reads_kind || std::ranges::any_of(request_.kinds, [&](PacketKind kind) {
          return design.vcs_for(kind, own).mask() != design.vcs_for(request_.kinds[0], own).mask();
        });
  }
  reads_length = design.flow_control != FlowControl::wormhole;
  reads_cycle = design.priority == Priority::age;
  digit_bits_ = bits_to_number(std::ranges::max(tables.sides));
  group_bits_ = static_cast<unsigned>(std::bit_width(tables.cells.size() - 1));
  mark_bits_ = reads_cycle                         ? stamp_bits
               : design.priority == Priority::none ? 0
                                                   : bits_to_number(priorities.size());
  header_bits = static_cast<unsigned>(tables.sides.size()) * digit_bits_ + group_bits_ +
                (reads_length ? credit_bits : 0) + mark_bits_;
  flit_bits = data_bits + (request_.axi_stream ? header_bits : 0);
  if (flit_bits < header_bits) {
    throw GenerationError(GenerationError::Cause::narrow_flits,
                          fmt::format("a flit of {} bits cannot hold this network's header of {}",
                                      flit_bits, header_bits));
  }
}

unsigned SubnetworkPlan::credits(RouterPort output) const {
  const Channel channel = topology.channel(output);
  return channel.to == Channel::To::nothing
             ? 0
             : link_depth(design, output) + link_elastic_flits(design, channel.latency_cycles);
}

unsigned SubnetworkPlan::on_flits(RouterPort output) const {
  return design.backpressure == Backpressure::on_off
             ? sure_flits(design, topology.channel(output).latency_cycles) - 1
             : 0;
}

unsigned SubnetworkPlan::wires() const {
  return lanes() * (flit_bits + 1) +
         design.vcs * (1 + (counts_credits_ ? 1 : 0) +
                       (design.backpressure != Backpressure::credits ? 1 : 0));
}

bool SubnetworkPlan::selects_by_chance() const {
  return choices_ > 1 && design.selection != Selection::first;
}

std::vector<Parameter> SubnetworkPlan::shared_parameters() const {
  const SharedBuffer buffer = design.shared_buffer.value_or(SharedBuffer{0});
  return {{"Vcs", design.vcs},
          {"FlitBits", flit_bits},
          {"CreditBits", credit_bits},
          {"SharedFlits", buffer.flits},
          {"PrivateFlits", buffer.private_flits},
          {"Quota", number_of(buffer.quota)},
          {"Needs", needs_of_a_channel(design)},
          {"HoldsSwitch", design.hold_switch},
          {"MarkBits", mark_bits_},
          {"ByAge", reads_cycle},
          {"LengthBits", reads_length ? credit_bits : 0},
          {"GroupBits", group_bits_},
          {"Digits", tables.sides.size()},
          {"DigitBits", digit_bits_}};
}

Parameter SubnetworkPlan::rules(RouterId id, const std::vector<RouteRule>& all) const {
  const unsigned ports = topology.ports(id);
  Bits bits;
  std::string text;
  for (auto [axes, entry] : all) {
    std::vector<Bits> fields;
    std::uint64_t outputs = 0;
    entry.resize(tables.lots);
    for (const TableRoute& route : entry) {
      outputs |= route.ports | route.escape_port;
      fields.insert(
          fields.end(),
          {bits_of(route.ports, ports), bits_of(route.vcs, design.vcs),
           bits_of(route.escape_port, ports), bits_of(route.escape_vcs, design.vcs),
           Bits{route.enters_ring, route.needs_empty, route.escape_needs_empty, route.turns}});
    }
    for (std::size_t axis = 2; axis < axes.size(); ++axis) {
      fields.emplace_back(axes[axis]).resize(bit(digit_bits_));
    }
    fields.emplace_back(axes[1]).resize(bit(group_bits_));
    fields.push_back(axes[0]);
    std::vector<std::string> literals;
    for (const Bits& field : fields) {
      bits.insert(bits.end(), field.begin(), field.end());
      literals.insert(literals.begin(), literal_of(field));
    }
    std::vector<std::string> names;
    for_each_bit(outputs, [&](unsigned port) {
      names.push_back(identifier_of("port " + topology.port_name({id, port})));
    });
    text.insert(0, fmt::format("        {{{}}}{}  // {}\n", joined(literals, ", "),
                               text.empty() ? " " : ",", joined(names, ", ")));
  }
  return {"Rules", bits, "{\n" + text + "      }"};
}

SizedModule SubnetworkPlan::router(RouterId id) const {
  std::vector<std::uint64_t> depths;
  std::vector<std::uint64_t> on;
  std::vector<std::uint64_t> full;
  for (unsigned port = 0; port < topology.ports(id); ++port) {
    depths.push_back(input_of({id, port}).depth);
    on.push_back(input_of({id, port}).on_flits);
    full.push_back(credits({id, port}));
  }
  SizedModule module{"noc_router", shared_parameters()};
  std::vector<Parameter>& all = module.parameters;
  const bool has_bubbles = design.flow_control == FlowControl::bubble;
  all.insert(all.end(), {{"Ports", depths.size()},
                         {"Depths", depths, list_bits},
                         {"Credits", full, list_bits},
                         {"Backpressure", number_of(design.backpressure)},
                         {"CountsCredits", counts_credits_},
                         {"BubbleFlits", has_bubbles ? design.credits_to_enter(0) : 0},
                         {"StoresPackets", design.flow_control == FlowControl::store_and_forward},
                         {"RoutingCycles", design.routing_cycles},
                         {"TurnCycles", design.turn_cycles},
                         {"VcCycles", design.vc_allocation_cycles},
                         {"SwitchCycles", design.switch_allocation_cycles},
                         {"Speculative", design.speculative},
                         {"SwitchRegister", has_switch_register_},
                         {"VcAllocator", number_of(design.vc_allocator)},
                         {"VcRounds", design.vc_allocator_iterations},
                         {"SwitchAllocator", number_of(design.switch_allocator)},
                         {"SwitchRounds", design.switch_allocator_iterations},
                         {"Speedup", design.input_speedup}});
  if (design.backpressure == Backpressure::on_off) {
    all.emplace_back("OnFlits", on, list_bits);
  }
  if (choices_ > 1) {
    all.insert(all.end(), {{"Choices", choices_},
                           {"ByBacklog", design.selection == Selection::credits},
                           {"ByChance", selects_by_chance()}});
  }
  if (tables.lots > 1) {
    all.emplace_back("Lots", tables.lots);
  }
  if (selects_by_chance() || tables.lots > 1) {
    const auto state = std::bit_cast<std::array<std::uint64_t, 2>>(
        RandomStream(request_.seed, module_ + "." + topology.router_name(id) + " "));
    all.emplace_back("Seed", std::vector(state.begin(), state.end()), word_bits);
  }
  if (const std::vector<RouteRule> own = tables.rules_of(id); !own.empty()) {
    all.insert(all.end(), {{"RuleCount", own.size()}, rules(id, own)});
  }
  return module;
}

SizedModule SubnetworkPlan::link(Backpressure backpressure, bool counts, Cycle flit_registers,
                                 Cycle credit_registers) const {
  return {"noc_link",
          {{"Vcs", design.vcs},
           {"FlitBits", flit_bits},
           {"Backpressure", number_of(backpressure)},
           {"CountsCredits", counts},
           {"FlitRegisters", flit_registers},
           {"CreditRegisters", credit_registers}}};
}

// The last register of a flit is the buffer, and that of a credit the counter.
SizedModule SubnetworkPlan::link(RouterPort output) const {
  const std::uint32_t cycles = topology.channel(output).latency_cycles;
  return link(design.backpressure, counts_credits_,
              router_flit_cycles(design, cycles) - (has_switch_register_ ? 2 : 1),
              router_credit_cycles(design, cycles) - 1);
}

SizedModule SubnetworkPlan::link(NodeId node) const {
  const Cycle cycles = node_signal_cycles(topology.channel(topology.exit(node)).latency_cycles);
  const bool elastic = design.backpressure == Backpressure::ready;
  return link(elastic ? Backpressure::ready : Backpressure::credits, !elastic, cycles - 1,
              cycles - 1 + design.node_credit_cycles);
}

// A kind that the traffic does not have is treated as its first.
SizedModule SubnetworkPlan::sender(NodeId node) const {
  const unsigned kinds = reads_kind ? packet_kinds : 1;
  const bool by_flow = design.selection == Selection::flow || design.ordered_classes != 0;
  const NodeId flows = by_flow ? topology.nodes() : 1;
  std::vector<std::uint64_t> groups;
  Bits channels;
  for (unsigned entry = 0; entry < design.classes() * kinds; ++entry) {
    Packet packet{.source = node, .sequence = entry / kinds};
    const auto kind = static_cast<PacketKind>(entry % kinds);
    packet.set_kind(std::ranges::count(request_.kinds, kind) > 0 ? kind : request_.kinds[0]);
    groups.push_back(tables.group_of(node, packet.sequence, packet.kind()));
    for (; packet.destination < flows; ++packet.destination) {
      std::ranges::copy(bits_of(first_vcs(design, packet).mask(), design.vcs),
                        std::back_inserter(channels));
    }
  }
  SizedModule module{"noc_sender", shared_parameters()};
  module.parameters.insert(
      module.parameters.end(),
      {{"Classes", design.classes()},
       {"DataBits", data_bits},
       {"NodeBits", bits_to_number(topology.nodes())},
       {"Sides", std::vector<std::uint64_t>(tables.sides.begin(), tables.sides.end()), list_bits},
       {"Priorities", ranks_, 4},
       {"Kinds", kinds},
       {"Flows", flows},
       {"Groups", groups, list_bits},
       {"Channels", channels},
       {"Credits", design.depth_flits},
       {"Stops", design.backpressure == Backpressure::ready}});
  return module;
}

SizedModule SubnetworkPlan::receiver(NodeId node) const {
  return {"noc_receiver",
          {{"Vcs", design.vcs},
           {"DataBits", data_bits},
           {"FlitBits", flit_bits},
           {"Depth", link_depth(design, topology.exit(node))},
           {"SharedFlits", design.shared_buffer ? design.shared_buffer->flits : 0},
           {"Backpressure", number_of(design.backpressure)},
           {"OnFlits", on_flits(topology.exit(node))},
           {"AtOnce", request_.delivers_early}}};
}

}  // namespace flitloom::detail
