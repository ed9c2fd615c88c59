// The one way between nodes and networks. A source of traffic sees a NodePort and knows no network,
// and a network sees a Consumer and knows no source. docs/architecture.md has the layers.
#pragma once

#include <flitloom/hw/detail/shares.hpp>
#include <flitloom/hw/port/detail/census.hpp>
#include <flitloom/kernel/reaction.hpp>
#include <memory>
#include <span>
#include <vector>

namespace flitloom::detail {

/// What a source asks of the ports of all its nodes.
struct PortPlan {
  /// How the senders of one link share it.
  enum class Turns : std::uint8_t {
    classes,  ///< As BookSim's classes do, each with its own turn among the virtual channels.
    lanes,    ///< As an endpoint's lanes do. They can also keep a pace, and reserve trees.
  };

  /// What decides whether a node takes a flit.
  enum class Intake : std::uint8_t {
    all,
    room,     ///< Consumer::room.
    consent,  ///< Consumer::admits, and the pace that Consumer::cost_to_take sets.
  };

  unsigned senders = 1;  ///< Of each node in each subnetwork. Each has one packet under way.
  Turns turns = Turns::classes;
  Intake intake = Intake::all;
  std::vector<bool> choosy{};  ///< By node: whether `intake` applies. If it is empty, to all.
  unsigned longest_packet_flits = 1;
  unsigned header_flits = 0;  ///< A node takes so many of each packet at any pace.
  Cycle backoff_cycles = 1;   ///< The first window after a tree was refused.
  /// By node: whether each of its links has throttles of its own. If it is empty, none has.
  std::vector<bool> own_interfaces{};
  /// If there are any, paced flits are taken by them, and packets admitted by Consumer::lateness.
  std::shared_ptr<const Shares> shares{};
  /// With Turns::classes: one for each class, unless none has any. They count whole flits.
  std::vector<Regulator> regulators{};
  std::vector<unsigned> flit_bytes{};  ///< By subnetwork, if there are regulators.

  /// Which of a node's links has the throttles of that one.
  [[nodiscard]] std::uint32_t interface_of(std::uint32_t link,
                                           std::span<const NodeId> nodes) const {
    const auto node = static_cast<std::uint32_t>(link % nodes.size());
    return !own_interfaces.empty() && own_interfaces[nodes[node]] ? link : node;
  }

  [[nodiscard]] bool holds_back(NodeId node) const {
    return intake != Intake::all && (choosy.empty() || choosy[node]);
  }
};

/// A message's place among those whose packets leave a node in turn. If there are enough virtual
/// channels, each keeps to its own, and so never waits behind another's slow link.
struct Strand {
  std::uint8_t index = 0;
  std::uint8_t count = 1;
};

/// How a packet leaves its node.
struct Sending {
  /// Each interface has one throttle for what it asks, and one for what it takes and answers.
  enum class Pace : std::uint8_t { initiator, target };

  PacketKind vcs_of;
  bool reserves = false;  ///< A probe goes first, until one is granted the packet's tree.
  Pace pace = Pace::initiator;
  std::uint16_t paced_flits = 0;  ///< Its last ones, each of which costs the throttle `flit_cost`.
  Strand strand{};
  Throttle::Cost flit_cost = 0;
};

/// What each of a packet's flits behind the header costs a node that takes it.
struct IntakeCost {
  Throttle::Cost flit_cost = 0;
  Sending::Pace pace = Sending::Pace::target;
};

/// A packet whose last flit a node has taken.
struct Arrival {
  const Packet& packet;  ///< It is valid only during the call.
  Cycle zero_load_cycles;
  std::uint32_t node;  ///< Its place in the group.
  std::uint32_t link;
  unsigned vc;  ///< Only if the node can hold flits back.
};

/// The receiving side of a group of nodes. Nodes are numbered by their place in the group.
class Consumer {
 public:
  /// A node's packets of one cycle come in the order of their subnetworks.
  virtual void take(Reaction& reaction, const Arrival& arrival) = 0;

  // For PortPlan::Intake::consent. A packet that is not admitted is offered again in every
  // reaction of the group.
  [[nodiscard]] virtual bool admits(std::uint32_t /*node*/, const Packet& /*packet*/) const {
    return true;
  }
  [[nodiscard]] virtual IntakeCost cost_to_take(std::uint32_t /*node*/,
                                                const Packet& /*packet*/) const {
    return {};
  }
  /// Of the packets that wait to be admitted, that with the least goes first.
  [[nodiscard]] virtual std::uint32_t lateness(std::uint32_t /*node*/,
                                               const Packet& /*packet*/) const {
    return 0;
  }
  virtual void begin_to_take(std::uint32_t /*node*/, const Packet& /*packet*/) {}

  /// For PortPlan::Intake::room: by link and virtual channel, the flits that may yet be taken. A
  /// flit that finds none waits, and holds back its credit.
  std::int64_t* room = nullptr;

 protected:
  ~Consumer() = default;
};

/// A network's side of a group of nodes, and part of the state of their component.
///
/// A *link* joins a node to one subnetwork. Links count node by node within each subnetwork, and
/// senders count link by link. A reaction calls begin_cycle(), then inject() for each sender that
/// has a packet and can_inject(), and then end_cycle().
class NodePort {
 public:
  struct CycleEnd {
    Cycle wake;  ///< The component must wake no later than this.
    /// The senders that have just sent a tail. A port that is not `detailed` names its sender
    /// whenever that was busy. They are valid until the next reaction.
    std::span<const std::uint32_t> freed;
  };

  /// For the search for a standstill.
  struct Motion {
    std::uint64_t moves = 0;  ///< It changes whenever a node sends or takes a flit.
    bool waits_for_time = false;
    std::vector<std::uint32_t> refusing_nodes{};  ///< Those that do not admit a waiting packet.
  };

  virtual void begin_cycle(Reaction& reaction, Consumer& consumer) = 0;
  [[nodiscard]] virtual bool can_inject(std::uint32_t sender, Cycle now) const = 0;
  /// Throws std::logic_error for a packet that the network cannot carry.
  virtual void inject(Reaction& reaction, std::uint32_t sender, const Packet& packet,
                      const Sending& sending) = 0;
  virtual CycleEnd end_cycle(Reaction& reaction) = 0;

  void inject(Reaction& reaction, std::uint32_t sender, const Packet& packet) {
    inject(reaction, sender, packet, {packet.kind()});
  }

  /// Adds the packets that it holds, and its queues if it has any.
  virtual void count(Census& census) const = 0;

  // Only a `detailed` port answers these two.
  [[nodiscard]] virtual unsigned unsent_flits(std::uint32_t /*sender*/) const { return 0; }
  [[nodiscard]] virtual Motion motion(const Consumer& /*consumer*/) const { return {}; }

  /// Whether it moves flits one by one, and so heeds all of a PortPlan and of a Sending. If not, it
  /// has one node and one sender, takes whole packets, and delivers all that comes.
  bool detailed = false;

 protected:
  ~NodePort() = default;
};

}  // namespace flitloom::detail
