// The part of a tile's routers that works packet by packet: routing and VC allocation. It calls the
// routing algorithm and the allocator that a router module calls, and writes their decisions into
// the planes.
#pragma once

#include <cstdint>
#include <flitloom/hw/routing/detail/layered.hpp>
#include <optional>
#include <span>
#include <vector>

#include "hops.hpp"
#include "logic.hpp"
#include "packet_queues.hpp"
#include "transit.hpp"

namespace flitloom::detail {

/// GCC drops a loop that does nothing but prefetch, unless it seems to have an effect.
inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

/// Each of a packet's loads gives the address of the next. So a loop over packets fetches each link
/// of that chain so many packets before the next link needs it.
inline constexpr std::ptrdiff_t prefetch_events = 6;

class TileChannels {
 public:
  static constexpr std::uint16_t none = 0xffff;

  struct alignas(16) Input {
    PacketQueue packets;            ///< Those without an output channel.
    std::uint32_t active_word = 0;  ///< Where its router's bit of PlaneMap::active lies.
    std::uint16_t next_output = 0;  ///< The VC allocator's arbiter.
    std::uint8_t output = 0;        ///< Of the last packet that got one.
    std::uint8_t output_vc = 0;
  };

  struct alignas(32) Output {
    std::uint64_t free_vcs = 0;
    std::uint64_t exhausted_vcs = 0;  ///< Those without a credit.
    std::uint32_t next_queue = 0;     ///< Channel 0's, in this tile or the neighbour.
    std::uint32_t last_bid = 0;       ///< Within an allocation, counted from 1.
    std::uint16_t link_cycles = 0;
    std::uint16_t neighbour = TilePlan::Target::own_tile;
    std::uint16_t hops = 0;       ///< 1 if it leads to a router.
    std::uint16_t parked = none;  ///< The first input channel that waits for it.
  };

  struct OutputVc {
    std::uint16_t holder;      ///< The input channel that got it last.
    std::uint16_t next_input;  ///< The VC allocator's arbiter.
    std::uint32_t flits;       ///< Of all packets that got it, modulo 2^32.
  };

  /// An input channel's request, in a list of those for one output.
  struct Bid {
    Input* input;
    Output* output;
    std::uint64_t vcs;
    Event head;
    std::uint32_t port;
    std::uint32_t earlier;  ///< Counted from 1.
  };

  /// What a cycle works on, beside this object.
  struct Context {
    const TileState& state;
    PacketPool& pool;
    Transit& transit;
    Bid* bids;             ///< Room for every input channel.
    Event* spare;          ///< Room for twice as many, and two more.
    const TileHops* hops;  ///< It may be null.
    Cycle now;
  };

  TileChannels(Setup& setup, const TilePlan& plan);

  /// By `lane * channels + input`.
  [[nodiscard]] PacketQueue& queue(std::uint32_t index) const { return inputs_[index].packets; }

  /// Tells the holders of output channels that ran out of credits, or got one again.
  void note_credits(const TileState& state, EventList turned) const;

  /// For a network that does not fit the cache.
  void prefetch_inputs(EventList channels) const;

  /// Takes the waiting packets one cycle further through routing and VC allocation.
  void allocate(const Context& context, EventList waiting);

  /// Frees the output channels of tails, for the next cycle.
  void release(const Context& context, EventList tails) const;

  [[nodiscard]] const Input& input(unsigned lane, unsigned channel) const {
    return inputs_[lane * channels_ + channel];
  }
  [[nodiscard]] const Output& output(unsigned lane, unsigned port) const {
    return outputs_[lane * ports_ + port];
  }
  [[nodiscard]] std::optional<unsigned> holder(unsigned lane, unsigned port, unsigned vc) const {
    if ((output(lane, port).free_vcs & bit(vc)) != 0) {
      return std::nullopt;
    }
    return output_vcs_[lane * channels_ + port * vcs_ + vc].holder;
  }

  [[nodiscard]] const OutputVc& output_vc(unsigned lane, unsigned channel) const {
    return output_vcs_[lane * channels_ + channel];
  }

  /// The flits of all packets that got a channel to another router.
  [[nodiscard]] std::uint64_t allotted_flit_hops() const { return allotted_flit_hops_; }

  /// Those of all packets that got this channel, if the design counts channels.
  [[nodiscard]] std::uint64_t allotted_flits(unsigned lane, unsigned output_channel) const {
    return channel_flits_ != nullptr ? channel_flits_[lane * channels_ + output_channel] : 0;
  }

 private:
  struct Random {
    RandomStream stream{0, {}};
  };

  struct Layer {
    std::uint64_t mask = 0;
    VcRange vcs{};
  };

  class Allocation;

  void unpark(const Context& context, unsigned lane, Output& output) const;

  unsigned ports_;
  unsigned vcs_;
  unsigned channels_;
  const FixedRouting* fixed_routing_;      // Null unless the routing is of that quicker kind.
  const LayeredRouting* layered_routing_;  // Likewise.
  const Layer* layers_ = nullptr;  // With that routing: by kind of packet, and then by layer.
  Input* inputs_;  // Those of the routers, and then a queue for each channel that leads to a node.
  Output* outputs_;
  OutputVc* output_vcs_;
  std::uint64_t* connected_;   // By router: a bit for each output that leads somewhere.
  Random* randoms_ = nullptr;  // By router, unless the routing is fixed.
  std::uint64_t* channel_flits_ = nullptr;
  std::uint64_t allotted_flit_hops_ = 0;
};

}  // namespace flitloom::detail
