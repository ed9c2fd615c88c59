// The network of the Intel Paragon (Miguel Alonso, "An empirical evaluation of techniques for
// parallel simulation of message passing networks", appendix A.3): a two-dimensional mesh of
// wormhole routers, with a network interface and a message co-processor at each node.
// docs/paragon.md has a drawing.
//
// Parameters, from ParagonDesign:
//   nodes, width        The mesh has 2 or more nodes in rows of `width`. Node n is at
//                       x = n % width, y = n / width.
//   link_mb_per_s       The rate of a link in MB/s, each way. It sets the length of a tick.
//   interface_mb_per_s  The rate between a node's memory and its router in MB/s, each way.
//   packet_bytes        The largest payload of a packet, which also has one header flit.
//   coprocessor_ns      The co-processor's time for a message, at each end.
//
// Timing. A tick is the time of one flit of 8 bytes on a link: 40 ns at 200 MB/s. In an empty mesh,
// a message of one packet of M flits that visits R routers is noticed 2 C + 4 R + M + 1 ticks after
// it reaches its interface, where C is the co-processor's time.
#pragma once

#include <deque>
#include <flitloom/hw/machine/adapter.hpp>
#include <flitloom/hw/machine/detail/paragon_state.hpp>
#include <flitloom/hw/virtual_channel/parts.hpp>
#include <memory>
#include <vector>

namespace flitloom {

/// A ParagonDesign that is known to work, which the modules of one mesh can share. A ParagonDesign
/// converts to it.
class CheckedParagonDesign {
 public:
  static constexpr unsigned flit_bytes = 8;

  /// Throws ModelError if the width does not divide the nodes, or a parameter is out of range.
  CheckedParagonDesign(const ParagonDesign& design);

  [[nodiscard]] const ParagonDesign& parameters() const { return parameters_; }
  [[nodiscard]] const std::shared_ptr<const VcDesign>& routers() const { return routers_; }
  [[nodiscard]] double tick_ns() const { return flit_bytes * 1000 / parameters_.link_mb_per_s; }

 private:
  ParagonDesign parameters_;
  std::shared_ptr<const VcDesign> routers_;
};

/// A node's network interface and co-processor. It cuts messages into packets, and puts them
/// together again. It sets `from` to its own node and carries the low 24 bits of a tag, and a
/// message to a node that does not exist ends the run with a ReactionError. `counts().frames` is
/// the number of packets sent.
///
/// Ports: `outgoing` and `notices` of MachineAdapter, and the one below.
class ParagonInterface final : public MachineAdapter<detail::ParagonInterfaceState> {
 public:
  VcPorts network;  ///< To its router.

  /// Throws ModelError for a node that the mesh does not have.
  ParagonInterface(const sc_core::sc_module_name& name, CheckedParagonDesign design, NodeId node);

  [[nodiscard]] NodeId node() const { return node_; }
  [[nodiscard]] const CheckedParagonDesign& design() const { return design_; }

 private:
  detail::ParagonInterfaceState initial_state(Setup& setup) const override;

  CheckedParagonDesign design_;
  NodeId node_;
};

/// A mesh routing chip: wormhole flow control, one buffer of 8 flits at each input, and routing
/// first along x and then along y. Its child `core` is a virtual-channel router with one channel.
class ParagonRouter final : public sc_core::sc_module {
 public:
  enum class Side : std::uint8_t { x_up, x_down, y_up, y_down, node };
  using Port = sc_core::sc_port<VcChannel, 1, sc_core::SC_ZERO_OR_MORE_BOUND>;

  /// By Side. A ParagonLink binds them; those at the mesh's edge stay unbound.
  sc_core::sc_vector<Port> in{"in", 5};
  sc_core::sc_vector<Port> out{"out", 5};

  /// Throws ModelError for a node that the mesh does not have. Creating the Simulation throws it if
  /// a side that faces a neighbour or the node has no link.
  ParagonRouter(const sc_core::sc_module_name& name, CheckedParagonDesign design, NodeId node);

  [[nodiscard]] NodeId node() const { return node_; }
  [[nodiscard]] const CheckedParagonDesign& design() const { return design_; }

  /// To probe or trace. Throws ModelError in a mesh of more than 256 routers, which shows no parts.
  [[nodiscard]] const VcBuffer& buffer(Side side) const;

 private:
  void end_of_elaboration() override;

  CheckedParagonDesign design_;
  NodeId node_;
  std::deque<VcChannel> edges_;  // They lead nowhere.
  detail::AnyVcRouter* core_;
};

/// A channel each way, with its credits. It binds the ports that face each other.
class ParagonLink {
 public:
  /// Throws ModelError unless the two are neighbours in meshes of one shape, and not yet joined.
  ParagonLink(ParagonRouter& one, ParagonRouter& other);
  /// Throws ModelError unless the two belong to the same node, and the router has no interface yet.
  ParagonLink(ParagonRouter& router, ParagonInterface& interface);

 private:
  VcChannel forth_;
  VcChannel back_;
};

/// All routers of a mesh, named `router_X_Y`, and the links between them. The routers are permanent
/// (see make_permanent).
class ParagonMesh final : public sc_core::sc_module {
 public:
  ParagonMesh(const sc_core::sc_module_name& name, const CheckedParagonDesign& design);

  /// Joins an interface to the router of its node. Every node needs this once. Throws ModelError as
  /// ParagonLink does.
  void attach(ParagonInterface& interface);

  /// Throws ModelError for a node that the mesh does not have.
  [[nodiscard]] const ParagonRouter& router(NodeId node) const;

 private:
  std::vector<ParagonRouter*> routers_;
  std::deque<ParagonLink> links_;
};

}  // namespace flitloom
