// The Paragon's routers, and the links that make a mesh of them.
#include <flitloom/hw/machine/paragon.hpp>
#include <flitloom/hw/routing/algorithms.hpp>
#include <flitloom/hw/topology/grid.hpp>
#include <flitloom/hw/virtual_channel/any_router.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/kernel/permanent.hpp>

#include "machine/parameters.hpp"

namespace flitloom {
namespace {

// A Side has the number of the Grid's port.
constexpr auto node_side = static_cast<unsigned>(ParagonRouter::Side::node);
constexpr std::uint32_t link_cycles = 1;

Channel channel_at(const ParagonRouter& router, unsigned side) {
  return router.design().routers()->topology->channel({router.node(), side});
}

std::string side_name(const ParagonRouter& router, unsigned side) {
  return router.design().routers()->topology->port_name({router.node(), side});
}

/// A header leaves a cycle before its head flit, and arrives with it.
VcChannel channel_from(const ParagonRouter& router) {
  const VcDesign& design = *router.design().routers();
  const Cycle flit_cycles = detail::router_flit_cycles(design, link_cycles);
  return {flit_cycles, flit_cycles + 1, detail::router_credit_cycles(design, link_cycles), 1};
}

VcChannel channel_from_interface() {
  const Cycle cycles = detail::node_signal_cycles(link_cycles);
  return {cycles, cycles, cycles, 1};
}

template <class Other>
void require_same_mesh(const ParagonRouter& router, const Other& other) {
  const ParagonDesign& one = router.design().parameters();
  const ParagonDesign& two = other.design().parameters();
  if (one.nodes != two.nodes || one.width != two.width || one.link_mb_per_s != two.link_mb_per_s ||
      one.packet_bytes != two.packet_bytes) {
    throw ModelError(
        fmt::format("'{}' and '{}' must agree on nodes, width, link_mb_per_s and packet_bytes",
                    router.name(), other.name()));
  }
}

void bind_side(ParagonRouter& router, unsigned side, VcChannel& in, VcChannel& out) {
  if (router.out[side].bind_count() > 0) {
    throw ModelError(
        fmt::format("side {} of '{}' already has a link", side_name(router, side), router.name()));
  }
  router.in[side](in);
  router.out[side](out);
}

}  // namespace

CheckedParagonDesign::CheckedParagonDesign(const ParagonDesign& design) : parameters_(design) {
  constexpr double most_payload_flits = 65534;
  if (design.width == 0 || design.nodes % design.width != 0) {
    throw ModelError("the mesh's width must divide the number of nodes");
  }
  detail::require_range("link_mb_per_s", design.link_mb_per_s, 0.001, 1e9);
  detail::require_range("interface_mb_per_s", design.interface_mb_per_s, 0.001, 1e9);
  detail::require_range("packet_bytes", design.packet_bytes, 1, most_payload_flits * flit_bytes);
  detail::require_range("coprocessor_ns", design.coprocessor_ns, 0, detail::longest_parameter_ns);
  const auto mesh = std::make_shared<Grid>(
      Grid::Shape::mesh, std::vector<std::uint32_t>{design.width, design.nodes / design.width});
  routers_ = std::make_shared<VcDesign>(VcDesign{
      .topology = mesh, .routing = make_dimension_order(mesh, {}), .vcs = 1, .depth_flits = 8});
}

ParagonRouter::ParagonRouter(const sc_core::sc_module_name& name, CheckedParagonDesign design,
                             NodeId node)
    : sc_module(name), design_(std::move(design)), node_(node) {
  detail::require_node(node, design_.parameters().nodes);
  core_ = &detail::make_vc_router("core", design_.routers(), node);
  const NodeId width = design_.parameters().width;
  core_->component().place({node % width, node / width, 0});
  for (unsigned side = 0; side < out.size(); ++side) {
    if (channel_at(*this, side).to == Channel::To::nothing) {
      core_->ports.in(edges_.emplace_back(unconnected, unconnected, unconnected, 1));
      core_->ports.out(edges_.back());
    } else {
      core_->ports.in(in[side]);
      core_->ports.out(out[side]);
    }
  }
}

void ParagonRouter::end_of_elaboration() {
  for (unsigned side = 0; side < out.size(); ++side) {
    if (channel_at(*this, side).to != Channel::To::nothing &&
        (in[side].size() == 0 || out[side].size() == 0)) {
      throw ModelError(fmt::format("side {} of '{}' has no link", side_name(*this, side), name()));
    }
  }
}

const VcBuffer& ParagonRouter::buffer(Side side) const {
  if (core_->input_ports.empty()) {
    throw ModelError(fmt::format("a mesh of more than {} routers shows no buffers",
                                 VcDesign::max_routers_with_parts));
  }
  return core_->input_ports.at(static_cast<unsigned>(side))->buffer(0);
}

ParagonLink::ParagonLink(ParagonRouter& one, ParagonRouter& other)
    : forth_(channel_from(one)), back_(channel_from(other)) {
  require_same_mesh(one, other);
  for (unsigned side = 0; side < node_side; ++side) {
    if (const Channel channel = channel_at(one, side);
        channel.to == Channel::To::router && channel.id == other.node()) {
      bind_side(one, side, back_, forth_);
      bind_side(other, channel.input, forth_, back_);
      return;
    }
  }
  throw ModelError(fmt::format("'{}' and '{}' are not neighbours", one.name(), other.name()));
}

ParagonLink::ParagonLink(ParagonRouter& router, ParagonInterface& interface)
    : forth_(channel_from(router)), back_(channel_from_interface()) {
  require_same_mesh(router, interface);
  if (router.node() != interface.node()) {
    throw ModelError(fmt::format("'{}' belongs to node {}, but '{}' to node {}", router.name(),
                                 router.node(), interface.name(), interface.node()));
  }
  bind_side(router, node_side, back_, forth_);
  interface.network.in(forth_);
  interface.network.out(back_);
}

ParagonMesh::ParagonMesh(const sc_core::sc_module_name& name, const CheckedParagonDesign& design)
    : sc_module(name) {
  const NodeId width = design.parameters().width;
  for (NodeId node = 0; node < design.parameters().nodes; ++node) {
    const std::string router_name = design.routers()->topology->router_name(node);
    routers_.push_back(&make_permanent<ParagonRouter>(router_name.c_str(), design, node));
    if (node % width > 0) {
      links_.emplace_back(*routers_[node - 1], *routers_[node]);
    }
    if (node >= width) {
      links_.emplace_back(*routers_[node - width], *routers_[node]);
    }
  }
}

void ParagonMesh::attach(ParagonInterface& interface) {
  detail::require_node(interface.node(), static_cast<NodeId>(routers_.size()));
  links_.emplace_back(*routers_[interface.node()], interface);
}

const ParagonRouter& ParagonMesh::router(NodeId node) const {
  detail::require_node(node, static_cast<NodeId>(routers_.size()));
  return *routers_[node];
}

}  // namespace flitloom
