// The parameters that all virtual-channel routers of a network share.
// docs/virtual-channel-router.md has the timing.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <flitloom/hw/allocator/allocator.hpp>
#include <flitloom/hw/detail/hop_log.hpp>
#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <flitloom/kernel/errors.hpp>
#include <memory>
#include <optional>
#include <vector>

namespace flitloom {

enum class FlowControl : std::uint8_t { wormhole, virtual_cut_through, store_and_forward, bubble };

/// What a packet that enters a ring must leave free behind it.
enum class BubbleUnit : std::uint8_t { packets, flits };

/// How a receiver keeps its sender from overfilling a buffer.
enum class Backpressure : std::uint8_t { credits, on_off, ready };

/// Which packet wins where several compete: any in turn, that of the higher class, or the oldest.
enum class Priority : std::uint8_t { none, traffic_class, age };

/// How a flit can skip a router's buffer: by a look-ahead that wins the switch before it comes, or
/// by crossing several routers in one cycle. docs/bypass.md has the timing.
enum class Bypass : std::uint8_t { none, lookahead, smart };

/// The virtual channels of an input draw on one buffer. VcDesign::depth_flits is then the most that
/// one of them may hold.
struct SharedBuffer {
  /// A further limit for a channel, while n of the port's channels are held by packets: none, the
  /// buffer over n, or the buffer over the power of two at or above n.
  enum class Quota : std::uint8_t { none, equal, halving };

  unsigned flits = 32;
  unsigned private_flits = 1;  ///< So many of them are kept for each channel.
  Quota quota = Quota::none;
};

class Selector;

namespace detail {

class Shares;
class Trees;

}  // namespace detail

struct VcDesign {
  static constexpr unsigned max_vcs = 64;
  static constexpr unsigned max_depth_flits = 16384;
  static constexpr unsigned max_speedup = 8;
  static constexpr unsigned max_classes = 16;
  static constexpr unsigned max_bypass_hops = 64;
  static constexpr RouterId max_routers_with_parts = 256;
  static constexpr unsigned max_buffers_with_parts = 16'384;

  std::shared_ptr<const Topology> topology;
  std::shared_ptr<const Routing> routing;
  unsigned vcs = 4;
  unsigned depth_flits = 8;
  /// By PacketKind. An empty range stands for all channels.
  std::array<VcRange, packet_kinds> vcs_by_kind{};
  /// No packet is shorter. It bounds how many a buffer can hold, and so saves memory.
  unsigned shortest_packet_flits = 1;

  /// A header may be sent as late as its head flit, as RTL does. This changes no result.
  bool headers_with_flits = false;

  bool counts_channels = false;  ///< For VcNetwork::activity.

  unsigned routing_cycles = 0;
  unsigned vc_allocation_cycles = 1;
  unsigned switch_allocation_cycles = 1;
  unsigned switch_traversal_cycles = 1;
  unsigned credit_cycles = 1;

  AllocatorKind vc_allocator = AllocatorKind::input_first;
  AllocatorKind switch_allocator = AllocatorKind::input_first;
  unsigned vc_allocator_iterations = 1;
  unsigned switch_allocator_iterations = 1;
  Selection selection = Selection::credits;
  FlowControl flow_control = FlowControl::wormhole;

  /// If not, routing and the switch take all that waits, and then nothing until they are done.
  bool pipelined = true;
  bool speculative = false;
  bool hold_switch = false;
  bool wait_for_tail_credit = false;
  unsigned input_speedup = 1;
  unsigned output_speedup = 1;
  unsigned steps_per_1000_cycles = 1000;  ///< The internal speed-up.

  /// Whether each router shows its ports and buffers as child modules, which changes no result. A
  /// network of more than `max_routers_with_parts` or `max_buffers_with_parts` never does.
  bool shows_parts = true;

  Priority priority = Priority::none;
  /// One for each class of traffic; the highest wins. A packet's class is the remainder of its
  /// `sequence` over their number, which keeps it out of the header.
  std::vector<std::uint16_t> class_priorities = {0};
  std::optional<SharedBuffer> shared_buffer{};
  /// No flit bids for the switch while so many wait for its output's link. 0 is no limit.
  unsigned output_buffer_flits = 0;

  /// For a head that leaves in another direction than it came, in a mesh or a torus.
  unsigned turn_cycles = 0;
  bool node_turns = false;  ///< Coming from a node and going to one count as turns too.
  std::optional<unsigned> straight_to_node{};  ///< Except from this input to a node.
  Backpressure backpressure = Backpressure::credits;
  BubbleUnit bubble_unit = BubbleUnit::packets;
  Bypass bypass = Bypass::none;
  unsigned bypass_hops = 8;  ///< The most that a flit takes in one cycle, under Bypass::smart.
  ArbiterKind vc_arbiter = ArbiterKind::round_robin;
  unsigned node_credit_cycles = 0;  ///< As credit_cycles, for a credit to a node.
  std::shared_ptr<const Selector>
      selector{};              ///< If there is one, it takes the place of `selection`.
  unsigned signal_cycles = 1;  ///< What its signals take beside a link's latency.

  // The rest are no public interface.
  unsigned longest_packet_flits = 1;  ///< Under bubble flow control.
  unsigned elastic_flits = 0;  ///< At least what any link lets a channel hold beyond its depth.
  std::shared_ptr<const detail::Trees> trees{};  ///< Of the multicasts and reductions, if any.
  VcRange reserved_vcs{};  ///< If there are any, a multicast reserves its tree on them first.
  detail::HopLogging hop_logging{};
  /// By class and PacketKind. Unless it is empty, it takes the place of `vcs_by_kind`.
  std::vector<std::array<VcRange, packet_kinds>> vcs_by_class{};
  /// If the classes have weights. The switch then goes by this, and `priority` is by class.
  std::shared_ptr<const detail::Shares> shares{};
  std::uint32_t ordered_classes = 0;  ///< A bit for each whose flows keep to one way and channel.
  bool has_link_depths = false;       ///< Some link leads to buffers of another depth.

  [[nodiscard]] unsigned classes() const { return static_cast<unsigned>(class_priorities.size()); }

  [[nodiscard]] VcRange vcs_for(PacketKind kind) const {
    const VcRange own = vcs_by_kind[static_cast<unsigned>(kind)];
    return own.count > 0 ? own : VcRange::of(0, vcs);
  }

  [[nodiscard]] VcRange vcs_for(PacketKind kind, unsigned traffic_class) const {
    return vcs_by_class.empty() ? vcs_for(kind)
                                : vcs_by_class[traffic_class][static_cast<unsigned>(kind)];
  }

  [[nodiscard]] VcRange vcs_for(const Packet& packet) const {
    return vcs_for(packet.kind(), vcs_by_class.empty() ? 0 : packet.sequence % classes());
  }

  /// The free slots that a virtual channel must have before a packet may take it.
  [[nodiscard]] unsigned credits_to_allocate(unsigned packet_flits) const {
    if (wait_for_tail_credit) {
      return depth_flits;
    }
    if (flow_control == FlowControl::bubble) {
      // Packets of several lengths could each find too small a part of a ring's bubble.
      return bubble_unit == BubbleUnit::packets && shortest_packet_flits == longest_packet_flits
                 ? packet_flits
                 : 0;
    }
    return flow_control == FlowControl::wormhole ? 0 : packet_flits;
  }

  /// The same at a node. Under a bypass, only routers wait for the tail's credit.
  [[nodiscard]] unsigned credits_to_inject(unsigned packet_flits) const {
    if (wait_for_tail_credit && bypass != Bypass::none) {
      return flow_control == FlowControl::wormhole ? 0 : packet_flits;
    }
    return credits_to_allocate(packet_flits);
  }

  /// The same for a packet that enters a ring, under bubble flow control.
  [[nodiscard]] unsigned credits_to_enter(unsigned packet_flits) const {
    const unsigned bubble = bubble_unit == BubbleUnit::packets ? longest_packet_flits : 1;
    return packet_flits + bubble;
  }

  /// Whether a packet may need free slots to take a virtual channel.
  [[nodiscard]] bool allocates_by_credits() const {
    return wait_for_tail_credit || flow_control != FlowControl::wormhole;
  }

  /// The longest packet that the flow control can carry.
  [[nodiscard]] unsigned most_packet_flits() const {
    return flow_control == FlowControl::wormhole ? ~0U
           : flow_control == FlowControl::bubble ? longest_packet_flits
                                                 : depth_flits;
  }

  /// What a virtual channel's buffer and the link before it hold at most.
  [[nodiscard]] unsigned most_flits() const { return depth_flits + elastic_flits; }

  [[nodiscard]] bool reserves_trees() const { return trees && reserved_vcs.count > 0; }

  [[nodiscard]] bool switch_works_in_batches() const {
    return !pipelined && switch_traversal_cycles > 1;
  }

  /// The most packets of one input port that have no output channel yet.
  [[nodiscard]] unsigned packets_per_port() const {
    return vcs * (most_flits() / shortest_packet_flits + 1);
  }

  /// From a head's arrival until it leaves the router, if nothing is in its way.
  [[nodiscard]] Cycle pipeline_cycles() const { return std::max<Cycle>(router_cycles(), 1) - 1; }

  /// What the router adds to a hop beside the link. It is one more, unless all stages take none.
  [[nodiscard]] Cycle router_cycles() const;

  /// Throws ModelError if the parameters are out of range or cannot work together.
  void check() const;
};

}  // namespace flitloom
