// The machine that takes flits from virtual-channel routers, for tiles and modules alike.
#pragma once

#include <flitloom/hw/port/detail/packet_queues.hpp>
#include <flitloom/hw/port/detail/senders.hpp>
#include <functional>

namespace flitloom::detail {

/// A node takes up to a flit a cycle from each virtual channel. A flit that it cannot take yet
/// keeps its credit. Channels count link by link.
class Receivers {
 public:
  /// What one cycle works on.
  struct Context {
    Reaction& reaction;
    Consumer& consumer;
    PacketPool& pool;
    std::uint64_t* wires;  ///< It sets the bits of its credits there.
  };

  /// `headers(link, vc)` is where the network puts the headers of a channel, no later than their
  /// first flits. `throttles` are those of the Senders.
  Receivers(Setup& setup, const GroupLinks& group, Throttle* throttles,
            const std::function<PacketQueue*(std::uint32_t link, unsigned vc)>& headers);

  /// A flit has come. Within a cycle, those of a node come in the order of their subnetworks.
  [[gnu::always_inline]] void add_flit(const Context& context, std::uint32_t index) {
    Channel& channel = channels_[index];
    if (!channel.choosy || !holds(context, channel, index)) {
      send_credit(context, channel);
      tails_[tail_count_] = index;
      tail_count_ += take_flit(context, channel) ? 1U : 0U;
      took_flit_ = true;
    }
  }

  /// The same for a bit of each channel from `first` on. It sets no wire, but returns the bits of
  /// the credits.
  [[gnu::always_inline]] std::uint64_t add_flits(const Context& context, std::uint32_t first,
                                                 std::uint64_t flits) {
    Channel* const channels = channels_.data();
    std::uint32_t* tail = tails_ + tail_count_;
    std::uint64_t taken = flits;
    for_each_bit(flits, [&](unsigned place) {
      Channel& channel = channels[first + place];
      if (channel.choosy && holds(context, channel, first + place)) {
        taken ^= bit(place);
      } else {
        *tail = first + place;
        tail += take_flit(context, channel) ? 1 : 0;
      }
    });
    tail_count_ = static_cast<std::uint32_t>(tail - tails_);
    took_flit_ = took_flit_ || taken != 0;
    return taken;
  }

  /// After the cycle's flits, hands the packets that are whole to the consumer. Returns the next
  /// cycle in which it might take a flit that it holds, unless the consumer changes its mind.
  Cycle finish_cycle(const Context& context) {
    return took_flit_ || held_flits_ > 0 ? settle(context) : never;
  }

  [[nodiscard]] Cycle last_move() const { return last_move_; }
  [[nodiscard]] std::vector<std::uint32_t> refusing_nodes(const Consumer& consumer,
                                                          const PacketPool& pool) const;

 private:
  struct Channel {
    PacketQueue* headers;
    Throttle::Cost flit_cost;  ///< Of the first packet.
    std::uint32_t wire;
    std::uint32_t link;
    std::uint16_t held_flits;
    std::uint16_t taken_flits;  ///< Of the first packet.
    std::uint8_t vc;
    Sending::Pace pace;  ///< Of the first packet.
    bool choosy;
    bool admitted;  ///< The consumer has begun to take the first packet, whose head still waits.
  };

  struct Link {
    std::uint64_t filled_vcs;
    std::uint32_t node;
    std::uint32_t interface;      ///< See PortPlan::interface_of.
    std::uint32_t last_admitted;  ///< A channel. It is of the whole node, at its first link.
    std::uint8_t next_vc;
    PacketKind last_request;  ///< Of a whole interface, at its first link.
  };

  /// True if that was a tail.
  static bool take_flit(const Context& context, Channel& channel) {
    return ++channel.taken_flits >= context.pool[channel.headers->first].header.packet.flits;
  }
  static void send_credit(const Context& context, const Channel& channel) {
    context.wires[channel.wire / word_bits] |= bit(channel.wire % word_bits);
  }

  /// Whether a flit that has come to a choosy channel must wait there.
  [[gnu::always_inline]] bool holds(const Context& context, Channel& channel, std::uint32_t index) {
    std::int64_t* const room = context.consumer.room;
    if (room == nullptr || channel.held_flits > 0 || room[index] <= 0) [[unlikely]] {
      hold(channel);
      return true;
    }
    --room[index];
    return false;
  }

  void hold(Channel& channel);
  Cycle settle(const Context& context);
  Cycle serve(const Context& context, std::uint32_t link);
  /// Returns the cycle in which to try again, which is the present one if it has taken the flit.
  Cycle offer(const Context& context, std::uint32_t index);
  void admit(const Context& context, Channel& channel);
  /// Of a link's channels that hold flits, that whose class goes first, or else the first in turn.
  [[nodiscard]] unsigned most_urgent(const Context& context, std::uint32_t link, std::uint64_t vcs,
                                     unsigned first) const;
  /// Gives a node's free places to the packets that wait on all its links, the most urgent first.
  void admit_by_rank(const Context& context, std::uint32_t node);
  /// Whether a packet that the consumer admits may be taken, once the other kind has had its turn.
  bool has_turn(const Context& context, const Channel& channel);
  void deliver(const Context& context, Channel& channel) const;

  const VcDesign* design_;
  Cycle router_cycles_;
  unsigned header_flits_;
  const Shares* shares_;
  Shares::Debt* debts_ = nullptr;  // By link and class, if there are shares.
  std::uint32_t nodes_;
  Throttle* throttles_;
  std::span<Channel> channels_;
  Link* links_;
  std::span<std::uint64_t> holding_;  // The links that hold flits.
  std::uint32_t* tails_;              // The channels that have taken one in this cycle.
  std::uint32_t tail_count_ = 0;
  bool took_flit_ = false;
  std::uint64_t held_flits_ = 0;
  Cycle last_move_ = 0;
};

}  // namespace flitloom::detail
