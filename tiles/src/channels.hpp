// The part of a tile's routers that works packet by packet: routing and VC allocation. It calls the
// routing algorithm and the allocator that a router module calls, and writes their decisions into
// the planes.
#pragma once

#include <cstdint>
#include <flitloom/hw/detail/prefetch.hpp>
#include <flitloom/hw/routing/detail/bubble.hpp>
#include <flitloom/hw/routing/detail/layered.hpp>
#include <flitloom/hw/virtual_channel/detail/shared_buffer.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <optional>
#include <span>
#include <vector>

#include "hops.hpp"
#include "logic.hpp"
#include "transit.hpp"

namespace flitloom::detail {

class ListedSwitch;
class TileSlowLinks;
class TileTrees;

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

  struct OutputVc {
    std::uint16_t holder;      ///< The input channel that got it last, or one past them for a tree.
    std::uint16_t next_input;  ///< The VC allocator's arbiter.
    std::uint32_t flits;       ///< Of all packets that got it, modulo 2^32.
  };

  /// Its OutputVcs follow it, so that a grant touches one cache line for both.
  struct Output {
    std::uint64_t free_vcs = 0;
    std::uint64_t exhausted_vcs = 0;  ///< Those without a credit.
    std::uint32_t next_queue = 0;     ///< Channel 0's, in this tile or the neighbour.
    std::uint32_t last_bid = 0;       ///< Within an allocation, counted from 1.
    std::uint16_t link_cycles = 0;
    std::uint16_t neighbour = TilePlan::Target::own_tile;
    std::uint8_t hops = 0;        ///< 1 if it leads to a router.
    std::uint8_t delivers = 0;    ///< 1 if it leads to a node that takes all that comes.
    std::uint16_t parked = none;  ///< The first input channel that waits for it.

    [[nodiscard]] OutputVc& channel(unsigned vc) const {
      return reinterpret_cast<OutputVc*>(const_cast<Output*>(this) + 1)[vc];
    }
  };

  static std::size_t output_bytes(unsigned vcs) {
    return round_up(sizeof(Output) + vcs * sizeof(OutputVc), cache_line_bytes);
  }

  /// An input channel's request, in a list of those for one output.
  struct Bid {
    Input* input;
    Output* output;
    PacketPool::Entry* packet;
    std::uint64_t vcs;
    Event head;
    std::uint32_t earlier;  ///< Counted from 1.
    std::uint32_t port;
  };

  /// What a cycle works on, beside this object.
  struct Context {
    const TileState& state;
    PacketPool& pool;
    Transit& transit;
    Bid* bids;     ///< Room for every input channel.
    Event* spare;  ///< Room for three times as many, and a few more.
    // Each of these may be null.
    const TileHops* hops;
    TileTrees* trees;
    const ListedSwitch* listed;
    const TileSlowLinks* slow_links;
    const std::uint16_t* waits;  ///< Those of the OutputQueues.
    const SelectionBoard* board;
    Cycle now;
    EventList* speculating = nullptr;  ///< For a ListedSwitch.
    UnpackedCredits unpacked{};  ///< Its pointers are null unless they hold for the whole cycle.
  };

  TileChannels(Setup& setup, const TilePlan& plan);

  /// By `lane * channels + input`.
  [[nodiscard]] PacketQueue& queue(std::uint32_t index) const { return inputs_[index].packets; }

  /// Tells the holders of output channels that ran out of credits, or got one again.
  void note_credits(const TileState& state, EventList turned) const;

  [[nodiscard]] bool draws_random_numbers() const { return randoms_ != nullptr; }

  void prefetch_inputs(EventList channels) const;

  /// Does the routing of allocate() early, if that takes no time and may depend on the
  /// credits, and fetches the outputs.
  void route_ahead(const Context& context, EventList waiting) const;

  /// Takes the waiting packets one cycle further through routing and VC allocation.
  void allocate(const Context& context, EventList waiting);

  /// Frees the output channels of tails, for the next cycle.
  void release(const Context& context, EventList tails) const;

  /// The free channels of an output among `vcs` that have so many credits.
  [[nodiscard]] std::uint64_t available(const TileState& state, unsigned lane, unsigned port,
                                        std::uint64_t vcs, unsigned credits) const {
    std::uint64_t found = output(lane, port).free_vcs & vcs;
    if (credits > 0) {
      const VcDesign& design = state.plan->network.design;
      credits = credits == design.depth_flits ? full_credits(design, lane, port)
                                              : credits + elastic_flits(design, lane, port);
      for_each_bit(found, [&](unsigned vc) {
        found ^= state.credits(lane, port * vcs_ + vc) < credits ? bit(vc) : 0;
      });
    }
    return found;
  }

  [[nodiscard]] unsigned elastic_flits(const VcDesign& design, unsigned lane, unsigned port) const {
    return design.backpressure == Backpressure::ready && (connected_[lane] & bit(port)) != 0
               ? link_elastic_flits(design, output(lane, port).link_cycles)
               : 0;
  }

  /// Those of an output's channel whose buffer is empty.
  [[nodiscard]] unsigned full_credits(const VcDesign& design, unsigned lane, unsigned port) const {
    return depths_ != nullptr ? depths_[lane * ports_ + port]
                              : design.depth_flits + elastic_flits(design, lane, port);
  }

  /// Whether a shared buffer lets a channel that has a credit send a flit.
  [[nodiscard]] bool has_shared_slot(const TileState& state, unsigned lane, unsigned port,
                                     unsigned vc) const {
    const VcDesign& design = state.plan->network.design;
    return !design.shared_buffer ||
           has_slot_for(design, *design.shared_buffer, vc, [&](unsigned one) {
             return design.depth_flits - state.credits(lane, port * vcs_ + one);
           });
  }

  /// Puts a header into the queue that one of an output's channels leads to.
  [[gnu::always_inline]] void pass_on(PacketPool& pool, Transit& transit, const Output& output,
                                      unsigned vc, PacketId packet) const {
    if (output.neighbour == TilePlan::Target::own_tile) [[likely]] {
      pool.push(queue(output.next_queue + vc), packet);
    } else {
      transit.export_header(output.neighbour, output.next_queue + vc, pool, packet);
    }
  }

  /// The first packet of a queue that leads to a node has sent its tail.
  void deliver(const Context& context, std::uint32_t index, unsigned wait_cycles) const {
    const TilePlan& plan = *context.state.plan;
    context.transit.deliver(plan.exits[(index - plan.lanes * channels_) / vcs_], context.pool,
                            context.pool.pop(queue(index)), wait_cycles);
  }

  // For trees.
  void hold_for_tree(unsigned lane, unsigned port, unsigned vc) const;
  void count_tree_flit(unsigned lane, unsigned port, unsigned vc);
  void free_vc(const Context& context, unsigned lane, unsigned port, unsigned vc) const;

  [[nodiscard]] const Input& input(unsigned lane, unsigned channel) const {
    return inputs_[lane * channels_ + channel];
  }
  [[nodiscard]] Output& output(unsigned lane, unsigned port) const {
    return *reinterpret_cast<Output*>(outputs_ + (lane * ports_ + port) * output_bytes_);
  }
  [[nodiscard]] std::optional<unsigned> holder(unsigned lane, unsigned port, unsigned vc) const {
    const unsigned last = output(lane, port).channel(vc).holder;
    if ((output(lane, port).free_vcs & bit(vc)) != 0 || last == channels_) {
      return std::nullopt;
    }
    return last;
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
    Choices first_port{};  ///< With these channels.
  };

  /// A run of lanes whose routers have one topology and one routing algorithm.
  struct Part {
    const VcDesign* design;
    const FixedRouting* fixed_routing;      ///< Null unless the routing is of that quicker kind.
    const LayeredRouting* layered_routing;  ///< Likewise.
    const BubbleRouting* bubble_routing;    ///< Null unless it has a fixed routing inside.
    bool is_plain;
    bool routes_without_chance = false;  ///< It then does not matter which packet is routed first.
    /// By class if classes have channels of their own, by kind of packet, and then by layer.
    /// Without layers, each is all that the kind may use.
    const Layer* layers = nullptr;
    unsigned layer_classes = 1;
    unsigned first_lane = 0;
    unsigned lanes = 0;

    [[nodiscard]] const Layer* layers_of(const Packet& packet) const {
      const unsigned own = layer_classes == 1 ? 0 : packet.sequence % layer_classes;
      return layers + (own * packet_kinds + packet.kind_bits) * LayeredRouting::layers;
    }
  };

  class Bidding;
  class Allocation;

  static std::vector<Part> find_parts(Setup& setup, const TilePlan& plan);
  /// Calls `visit(part, its_waiting)` for each part.
  template <class Visit>
  void for_each_part(const Context& context, EventList waiting, Visit visit) const;

  void unpark(const Context& context, unsigned lane, Output& output) const;

  unsigned ports_;
  unsigned vcs_;
  unsigned channels_;
  std::span<Part> parts_;
  /// By class of traffic, the number of different priorities below its own.
  std::array<std::uint8_t, VcDesign::max_classes> ranks_{};
  Input* inputs_;  // Those of the routers, and then a queue for each channel that leads to a node.
  std::size_t output_bytes_;
  std::byte* outputs_;
  std::uint64_t* connected_;         // By router: a bit for each output that leads somewhere.
  Random* randoms_ = nullptr;        // By router, unless the routing is fixed.
  std::uint16_t* depths_ = nullptr;  // By router and output, if they differ.
  std::uint64_t* channel_flits_ = nullptr;
  std::uint64_t allotted_flit_hops_ = 0;
};

}  // namespace flitloom::detail
