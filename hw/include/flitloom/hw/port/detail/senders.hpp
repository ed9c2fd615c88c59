// The machine that injects flits into virtual-channel routers, for tiles and modules alike.
#pragma once

#include <flitloom/hw/port/detail/port.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/hw/virtual_channel/detail/answers.hpp>
#include <flitloom/hw/virtual_channel/detail/spread_bits.hpp>
#include <flitloom/kernel/setup.hpp>

namespace flitloom::detail {

/// Where one of a group's links meets its network. Flits and credits are bits among some words,
/// which the network sends on.
struct LinkWires {
  std::uint32_t cycles;  ///< The link's latency.
  std::uint32_t flit;    ///< The bit for a flit on channel 0.
  std::uint32_t credit;  ///< Likewise, if the node sends its credits itself.
};

/// What Senders and Receivers are built from. The design and the plan must outlive them.
struct GroupLinks {
  const VcDesign& design;
  const PortPlan& plan;
  std::span<const NodeId> nodes;
  std::span<const LinkWires> wires;  ///< By link.
  std::uint32_t vc_stride;           ///< From the bit of one channel to that of the next.
};

/// Each link carries a flit a cycle, for which its senders take turns. Most of the time only one of
/// them has a packet, and that is then a *stream*, which costs a few instructions for each flit.
class Senders {
 public:
  /// A packet whose first flit has just left.
  struct Head {
    Packet packet;
    std::uint32_t link;
    std::uint32_t link_cycles;
    std::uint8_t vc;
  };

  /// `throttles` has two for each link, in the order of Sending::Pace.
  Senders(Setup& setup, const GroupLinks& group, Throttle* throttles);

  [[nodiscard]] bool is_idle(std::uint32_t sender) const { return stages_[sender] == Stage::idle; }
  [[nodiscard]] unsigned unsent_flits(std::uint32_t sender) const;
  void inject(std::uint32_t index, const Packet& packet, const Sending& sending);

  /// `channel` is the link times the number of virtual channels, plus the virtual channel.
  void add_credit(std::uint32_t channel) const { ++credits_[channel]; }
  /// The same for a bit of each of `channels`, at most 64, from `first` on.
  void add_credits(std::uint32_t first, unsigned channels, std::uint64_t pulses) const {
    count_pulses(pulses, channels, credits_ + first);
  }
  void hear(std::uint32_t link, const Answer& answer, Cycle now);

  /// Sets the bits of this cycle's flits. Returns the next cycle in which it could send one without
  /// getting a credit or an answer first.
  Cycle transmit(Cycle now, std::uint64_t* wires);

  [[nodiscard]] bool has_packets() const { return packets_ > 0; }

  // Of the last call of transmit().
  [[nodiscard]] std::span<const Head> heads() const { return heads_; }
  [[nodiscard]] std::span<const std::uint32_t> freed() const { return freed_; }
  [[nodiscard]] Cycle last_move() const { return last_move_; }

  /// Those whose header it has not sent yet.
  [[nodiscard]] std::uint64_t held_packets() const { return held_packets_; }

 private:
  static constexpr std::uint32_t none = ~0U;

  /// The stages from `probing` on are those of a packet that reserves its tree.
  enum class Stage : std::uint8_t { idle, sending, probing, awaiting, cancelling };

  struct Sender {
    Packet packet;
    std::uint16_t unsent_flits;  ///< A stream counts them in its place.
    std::uint16_t paced_flits;
    VcRange vcs;
    std::uint8_t vc;
    bool has_vc;  ///< Whether `vc` is this packet's, and not the previous one's.
  };

  /// The rest of a sender, with PortPlan::Turns::lanes.
  struct Lane {
    Throttle::Cost flit_cost;
    Cycle retry_cycle;
    Cycle booked_cycle;  ///< From when its next flit may leave, if that is paid for; otherwise 0.
    std::uint32_t throttle;
    std::uint32_t refusals;
  };

  /// How the Receivers have used a throttle that lanes need too.
  struct Lead {
    Cycle known_until;  ///< When it was free, as a lane last saw it.
    Cycle lead_cycles;  ///< For which they have held up lanes, less what those have made up.
  };

  struct Link {
    std::uint64_t busy_senders;
    std::uint64_t held_vcs;
    std::uint32_t wire;
    std::uint32_t cycles;
    std::uint32_t interface;  ///< See PortPlan::interface_of.
    std::uint32_t stream = none;
    std::uint8_t last_vc;  ///< With PortPlan::Turns::lanes.
    std::uint8_t next_sender;
  };

  struct Stream {
    std::uint32_t channel;
    std::uint32_t wire;
    std::uint32_t link;
    std::uint16_t unsent_flits;
    std::uint8_t sender;  ///< Among those of the link.
    std::uint8_t vc;
  };

  /// Of a node that reserves trees.
  struct Prober {
    RandomStream random{0, {}};
    std::uint32_t probes = 0;
  };

  struct Turn;

  void run_streams(const Turn& turn);
  void end_stream(std::uint32_t place);
  void contend(std::uint32_t link) const;

  // Each of these three gives a link its cycle.
  void serve_alone(Turn& turn, std::uint32_t link);
  void serve_classes(Turn& turn, std::uint32_t link);
  void serve_lanes(Turn& turn, std::uint32_t link);

  bool passes_regulator(Turn& turn, std::uint32_t link, const Sender& sender, bool pays) const;
  bool class_can_send(std::uint32_t link, Sender& sender) const;
  /// The cycle from which the lane's throttle lets its next flit leave.
  Cycle paced_cycle(Lane& lane, Cycle now) const;
  void pay(Lane& lane, Cycle now) const;
  /// True if it has sent a flit.
  bool try_lane(Turn& turn, std::uint32_t link, unsigned own);
  void send_signal(Turn& turn, std::uint32_t link, unsigned own);
  void send_flit(Turn& turn, std::uint32_t link, unsigned own, bool may_stream);
  void put_on_wire(Turn& turn, std::uint32_t link, unsigned vc) const;
  Packet& send_head(const Turn& turn, std::uint32_t link, const Sender& sender);
  void finish(std::uint32_t link, unsigned own, unsigned vc);
  [[nodiscard]] std::uint32_t lateness(std::uint32_t link, const Sender& sender, Cycle now) const;

  const VcDesign* design_;
  const PortPlan* plan_;
  std::uint32_t nodes_;
  unsigned per_link_;
  unsigned vcs_;
  std::uint32_t vc_stride_;
  bool can_stream_;
  Link* links_;
  Stage* stages_;
  Sender* senders_;
  Lane* lanes_ = nullptr;
  Prober* probers_ = nullptr;
  Throttle* throttles_;
  Lead* leads_ = nullptr;               // By throttle.
  Shares::Debt* debts_ = nullptr;       // By link and class, if the classes have weights.
  Throttle* regulators_ = nullptr;      // By node and class.
  std::uint16_t* credits_;              // With room at the end for count_pulses().
  std::span<std::uint64_t> contended_;  // The links that have a packet and are no stream.
  Stream* streams_;
  std::uint32_t* ended_streams_;  // Only within a cycle.
  std::uint32_t stream_count_ = 0;
  std::uint32_t packets_ = 0;
  std::uint32_t held_packets_ = 0;
  Cycle last_move_ = 0;
  std::vector<Head> heads_;
  std::vector<std::uint32_t> freed_;
};

}  // namespace flitloom::detail
