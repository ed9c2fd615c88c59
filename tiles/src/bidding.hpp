// Routes the waiting packets of a tile, and makes their bids for output channels.
#pragma once

#include <flitloom/hw/virtual_channel/detail/priority.hpp>
#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>
#include <span>

#include "listed_switch.hpp"

namespace flitloom::detail {

/// The first half of an Allocation.
class TileChannels::Bidding {
 public:
  Bidding(const TileChannels& channels, const Part& part, const Context& context)
      : own_(channels),
        part_(part),
        state_(context.state),
        plan_(*state_.plan),
        design_(*part.design),
        map_(plan_.planes),
        pool_(context.pool),
        transit_(context.transit),
        bids_(context.bids),
        spare_(context.spare),
        context_(context) {}

  /// Only a plain router routes each packet just before it selects an output. The order matters
  /// only for the random numbers of a selection.
  [[nodiscard]] bool routes_first() const {
    return design_.routing_cycles == 0 && part_.fixed_routing == nullptr && !part_.is_plain;
  }

  void route_ahead(EventList waiting) const {
    for (const Event head : routes_first() ? waiting : EventList()) {
      Entry& entry = first_packet(head);
      route_once(head, entry);
      prefetch(&output_at(lane_of(head), lowest_bit(entry.choices.ports)));
    }
  }

 protected:
  using Entry = PacketPool::Entry;

  /// With this bit, the rest of Entry::stage_cycles is what a head has yet to wait for its turn.
  static constexpr unsigned turning = 0x8000;

  /// One router, as routing algorithms and select_output see it.
  class Router final : public OutputLoads {
   public:
    Router(const Bidding& all, unsigned lane) : all_(all), lane_(lane) {}

    [[nodiscard]] unsigned backlog(unsigned port) const override {
      const PlaneMap& map = all_.map_;
      const unsigned slots = map.vcs * all_.design_.depth_flits;
      const bool exists = (port < word_bits && (all_.own_.connected_[lane_] & bit(port)) != 0) ||
                          port < all_.design_.topology->ports(all_.plan_.ids[lane_]);
      if (const UnpackedCredits& known = all_.context_.unpacked; exists && known.sums != nullptr) {
        return slots - known.sums[port * known.step + lane_];
      }
      return exists ? map.vcs * all_.own_.full_credits(all_.design_, lane_, port) -
                          all_.state_.credits(lane_, port * map.vcs, map.vcs)
                    : slots;
    }

    [[nodiscard]] std::uint64_t available(unsigned output, std::uint64_t vcs,
                                          unsigned needed) const {
      if (const UnpackedCredits& known = all_.context_.unpacked;
          needed == all_.design_.depth_flits && known.sums != nullptr) {
        return all_.output_at(lane_, output).free_vcs & vcs &
               known.empty_vcs[output * known.step + lane_];
      }
      return all_.own_.available(all_.state_, lane_, output, vcs, needed);
    }

    [[nodiscard]] RandomStream& random() const { return all_.own_.randoms_[lane_].stream; }
    [[nodiscard]] SelectingRouter view() const { return all_.context_.board->view(lane_); }

   private:
    const Bidding& all_;
    unsigned lane_;
  };

  [[nodiscard]] Input& input_at(unsigned lane, unsigned channel) const {
    return own_.inputs_[lane * map_.channels + channel];
  }
  [[nodiscard]] Output& output_at(unsigned lane, unsigned port) const {
    return own_.output(lane, port);
  }

  [[nodiscard]] Entry& first_packet(const Input& input) const {
    if (input.packets.first == 0) [[unlikely]] {
      refuse_headless_flit();
    }
    return pool_[input.packets.first];
  }

  [[nodiscard]] Entry& first_packet(Event head) const {
    return first_packet(input_at(lane_of(head), row_of(head)));
  }

  [[gnu::always_inline]] void route_once(Event head, Entry& entry) const {
    if (entry.choices.ports != 0) {
      return;
    }
    const unsigned lane = lane_of(head);
    const RouterId id = plan_.ids[lane];
    const std::uint64_t connected = own_.connected_[lane];
    Packet& packet = entry.header.packet;
    if (part_.fixed_routing != nullptr) {
      store_choices(route_fixed(design_, *part_.fixed_routing, id, connected, packet),
                    entry.choices);
    } else {
      const Router router(*this, lane);
      const TilePlan::Row input = plan_.rows[row_of(head)];
      route_freely(design_,
                   {id, input.side_port, input.vc, design_.vcs_for(packet), router.random(), router,
                    context_.now},
                   connected, packet, entry.choices);
    }
    if (design_.turn_cycles > 0) [[unlikely]] {
      const unsigned cycles =
          take_turn(design_, plan_.rows[row_of(head)].side_port, entry.choices, entry.header,
                    output_at(lane, lowest_bit(entry.choices.ports)).hops == 0);
      entry.stage_cycles = static_cast<std::uint16_t>(cycles > 0 ? turning + cycles : 0);
    }
  }

  /// Each of a packet's loads gives the address of the next. So the bids are made in passes, which
  /// are short enough for the processor to work on many packets at once. This is the first.
  [[nodiscard, gnu::always_inline]] std::span<Bid> find_packets(EventList heads) const {
    Bid* last = bids_;
    for (const Event head : heads) {
      last->head = head;
      last->input = &input_at(lane_of(head), row_of(head));
      prefetch(last->packet = &first_packet(*last->input));
      ++last;
    }
    return {bids_, last};
  }

  /// In the second pass: the packet will ask for those channels, as far as they are free.
  [[gnu::always_inline]] void wish(Bid& bid, unsigned port, std::uint64_t vcs) const {
    bid.port = port;
    bid.vcs = vcs;
    prefetch(bid.output = &output_at(lane_of(bid.head), port));
  }

  [[gnu::always_inline]] void wish_for_layer(Bid& bid, unsigned port, const Layer& layer) const {
    check_port(port, layer.first_port.vcs, own_.connected_[lane_of(bid.head)], map_.vcs);
    store_choices(layer.first_port, bid.packet->choices);
    bid.packet->choices.ports = bit(port);
    wish(bid, port, layer.mask);
  }

  /// The last pass links the bids for each output, and leaves those without a free channel out.
  [[gnu::noinline]] std::span<Bid> link(std::span<Bid> bids) const {
    const bool has_extras = hops_ != nullptr || map_.extras.speculation;
    const Input* const inputs = own_.inputs_;
    std::uint32_t number = 0;
    for (Bid& bid : bids) {
      Output& output = *bid.output;
      ++number;
      if ((bid.vcs &= output.free_vcs) == 0) [[unlikely]] {
        park(bid.head, bid.packet->choices);
        continue;
      }
      bid.earlier = std::exchange(output.last_bid, number);
      prefetch(inputs + output.next_queue);
      if (has_extras) {
        if (hops_ != nullptr) {
          hops_->prefetch_grant(bid.head, bid.port * map_.vcs);
        }
        if (map_.extras.speculation && (bid.vcs & ~output.exhausted_vcs) != 0) {
          speculate(bid.head, *bid.input, bid.packet->header.packet, bid.port);
        }
      }
    }
    return bids;
  }

  /// Bids for the switch in the cycle of the bid for a channel.
  void speculate(Event head, Input& input, const Packet& packet, unsigned port) const {
    if (map_.extras.listed) {
      input.output = static_cast<std::uint8_t>(port);
      *context_.speculating->last++ = head;
    } else {
      const Lane lane = state_.lane(lane_of(head));
      lane.set(map_.speculating + row_of(head));
      lane.set(map_.input(row_of(head)) + map_.output_port + port);
    }
    set_priority(head, packet);
  }

  void set_priority(Event head, const Packet& packet) const {
    if (map_.extras.listed) {
      context_.listed->note_packet(lane_of(head) * map_.channels + row_of(head), packet);
    } else if (map_.extras.priorities > 1) {
      const Lane lane = state_.lane(lane_of(head));
      for_each_bit(low_bits(own_.ranks_[class_of(packet, design_.classes())]), [&](unsigned rank) {
        lane.set(map_.input(row_of(head)) + map_.priority + rank);
      });
    }
  }

  /// What collect_bids comes to if a packet has one way, and needs no credit to take a channel.
  [[nodiscard, gnu::noinline]] std::span<Bid> collect_fixed_bids(EventList heads) const {
    const std::span<Bid> bids = find_packets(heads);
    const RouterId* const ids = plan_.ids.data();
    const FixedRouting& routing = *part_.fixed_routing;
    for (Bid& bid : bids) {
      const Packet& packet = bid.packet->header.packet;
      // Routing again gives the same answer, and costs less than a branch that fails now and then.
      const unsigned port = routing.port(ids[lane_of(bid.head)], packet);
      wish_for_layer(bid, port, *part_.layers_of(packet));
    }
    return link(bids);
  }

  /// Counts a cycle of a routed head's turn, if any is left.
  static bool waits_for_turn(Entry& entry) {
    const bool turns = (entry.stage_cycles & turning) != 0;
    const unsigned left = entry.stage_cycles - unsigned{turns};
    entry.stage_cycles = static_cast<std::uint16_t>(left & all_ones_if<unsigned>(left != turning));
    return turns;
  }

  /// The same with cycles for a turn. Whether a head turns is a matter of chance, so no branch
  /// asks.
  [[nodiscard, gnu::noinline]] std::span<Bid> collect_turning_bids(EventList heads) const {
    const std::span<Bid> bids = find_packets(heads);
    const RouterId* const ids = plan_.ids.data();
    const FixedRouting& routing = *part_.fixed_routing;
    Bid* kept = bids.data();
    for (Bid bid : bids) {
      Entry& entry = *bid.packet;
      const Packet& packet = entry.header.packet;
      const auto if_new = all_ones_if<unsigned>(entry.choices.ports == 0);
      const unsigned port = routing.port(ids[lane_of(bid.head)], packet);
      wish_for_layer(bid, port, *part_.layers_of(packet));
      const unsigned cycles =
          if_new & turn_cycles(design_, {plan_.rows[row_of(bid.head)].side_port, bit(port),
                                         packet.hops == 0, bid.output->hops == 0});
      entry.header.link_cycles += cycles;
      entry.stage_cycles |= static_cast<std::uint16_t>(cycles | (cycles > 0 ? turning : 0));
      *kept = bid;
      kept += waits_for_turn(entry) ? 0 : 1;
    }
    return link({bids.data(), kept});
  }

  /// The same if a packet has one output and one layer of its channels.
  [[nodiscard, gnu::noinline]] std::span<Bid> collect_layered_bids(EventList heads) const {
    const std::span<Bid> bids = find_packets(heads);
    const RouterId* const ids = plan_.ids.data();
    const TilePlan::Row* const rows = plan_.rows.data();
    for (Bid& bid : bids) {
      const unsigned lane = lane_of(bid.head);
      Entry& entry = *bid.packet;
      if (entry.choices.ports != 0) [[unlikely]] {
        wish(bid, lowest_bit(entry.choices.ports), entry.choices.vcs.mask());
        continue;
      }
      Packet& packet = entry.header.packet;
      const Layer* const layers = part_.layers_of(packet);
      const auto way = part_.layered_routing->way(ids[lane], rows[row_of(bid.head)].side_port,
                                                  packet, own_.randoms_[lane].stream);
      wish_for_layer(bid, way.port, layers[way.layer]);
    }
    return link(bids);
  }

  /// The same under bubble flow control, as BubbleRouting::route and select_output have it.
  [[nodiscard, gnu::noinline]] std::span<Bid> collect_bubble_bids(EventList heads) const {
    const std::span<Bid> bids = find_packets(heads);
    const BubbleRouting& bubbles = *part_.bubble_routing;
    for (Bid& bid : bids) {
      const Packet& packet = bid.packet->header.packet;
      const unsigned lane = lane_of(bid.head);
      const TilePlan::Row input = plan_.rows[row_of(bid.head)];
      const unsigned port = bubbles.fixed()->port(plan_.ids[lane], packet);
      const unsigned ring = bubbles.ring_input({plan_.ids[lane], port});
      const bool stays = ring == input.side_port;
      const unsigned needed = stays || ring == BubbleRouting::no_ring
                                  ? design_.credits_to_allocate(packet.flits)
                                  : design_.credits_to_enter(packet.flits);
      wish_for_layer(bid, port, *part_.layers_of(packet));
      Choices& choices = bid.packet->choices;  // The search for a deadlock reads them.
      choices.vcs = stays ? VcRange::of(input.vc, 1) : choices.vcs;
      choices.room =
          !stays && ring != BubbleRouting::no_ring ? Choices::Room::bubble : Choices::Room::usual;
      bid.vcs = stays ? bit(input.vc) : bid.vcs;
      bid.vcs = needed > 0 ? state_.with_credits(lane, port, bid.vcs, needed) : bid.vcs;
    }
    return link(bids);
  }

  /// What select_output comes to by credits among one or two outputs, with no branch that is a
  /// matter of chance. False if it has more to decide.
  [[gnu::always_inline]] bool wish_of_two(Bid& bid, const UnpackedCredits& known) const {
    const Choices& choices = bid.packet->choices;
    const unsigned lane = lane_of(bid.head);
    const std::uint64_t rest = without_lowest_bit(choices.ports);
    const unsigned one = lowest_bit(choices.ports);
    const unsigned other =
        lowest_bit(rest | (choices.ports & all_ones_if(std::uint64_t{rest == 0})));
    const std::uint64_t occupied = all_ones_if(std::uint64_t{choices.escape_vcs.count == 0});
    const auto free_at = [&](unsigned port) {
      return output_at(lane, port).free_vcs & choices.vcs.mask() &
             (known.empty_vcs[port * known.step + lane] | occupied);
    };
    const std::uint64_t one_vcs = free_at(one);
    const std::uint64_t other_vcs = free_at(other) & all_ones_if(std::uint64_t{rest != 0});
    if ((unsigned{has_several_bits(rest)} | unsigned{choices.take_occupied} |
         unsigned{(one_vcs | other_vcs) == 0}) != 0) [[unlikely]] {
      return false;
    }
    const unsigned one_merit =
        (known.sums[one * known.step + lane] + 1U) & all_ones_if(unsigned{one_vcs != 0});
    const unsigned other_merit =
        (known.sums[other * known.step + lane] + 1U) & all_ones_if(unsigned{other_vcs != 0});
    // Only a tie keeps the stream from which it has drawn.
    using Words = std::array<std::uint64_t, 2>;
    RandomStream stream = own_.randoms_[lane].stream;
    const auto before = std::bit_cast<Words>(stream);
    const unsigned draw = stream.below(2);
    const auto after = std::bit_cast<Words>(stream);
    const auto if_tie = all_ones_if(std::uint64_t{one_merit == other_merit});
    own_.randoms_[lane].stream =
        std::bit_cast<RandomStream>(Words{before[0] ^ ((before[0] ^ after[0]) & if_tie),
                                          before[1] ^ ((before[1] ^ after[1]) & if_tie)});
    const auto if_other = all_ones_if(std::uint64_t{other_merit + 1 - draw > one_merit});
    bid.port = one ^ ((one ^ other) & static_cast<unsigned>(if_other));
    bid.vcs = one_vcs ^ ((one_vcs ^ other_vcs) & if_other);
    bid.output = &output_at(lane, bid.port);
    return true;
  }

  [[gnu::noinline]] void select_for(Bid& bid) const {
    Router router(*this, lane_of(bid.head));
    const VcWish own =
        select_output(design_, router, bid.packet->choices, bid.packet->header.packet);
    wish(bid, own.output, own.vcs);
  }

  [[gnu::always_inline]] void wish_of_any(Bid& bid) const {
    if (const Choices& choices = bid.packet->choices;
        is_adaptive(choices) || design_.allocates_by_credits()) {
      select_for(bid);
    } else {
      wish(bid, lowest_bit(choices.ports), choices.vcs.mask());
    }
  }

  [[gnu::noinline]] void wish_quickly(std::span<Bid> routed) const {
    const UnpackedCredits known = context_.unpacked;
    for (Bid& bid : routed) {
      if (!wish_of_two(bid, known)) [[unlikely]] {
        select_for(bid);
      }
    }
  }

  /// With `routes_first`, all packets are routed before any selects an output.
  [[nodiscard, gnu::noinline]] std::span<Bid> collect_bids(EventList heads,
                                                           bool routes_first) const {
    const std::span<Bid> bids = find_packets(heads);
    const bool routes_all = routes_first || part_.routes_without_chance;
    for (const Bid& bid : bids.first(routes_all ? bids.size() : 0)) {
      route_once(bid.head, *bid.packet);
      const std::uint64_t ports = bid.packet->choices.ports;
      prefetch(&output_at(lane_of(bid.head), lowest_bit(ports)));
      prefetch(&output_at(lane_of(bid.head), static_cast<unsigned>(std::bit_width(ports)) - 1));
    }
    const bool is_quick = context_.unpacked.sums != nullptr && !design_.allocates_by_credits() &&
                          !design_.selector && design_.selection == Selection::credits &&
                          own_.randoms_ != nullptr;
    if (is_quick && routes_all) {
      wish_quickly(bids);
      return link(bids);
    }
    for (Bid& bid : bids) {
      route_once(bid.head, *bid.packet);
      if (!is_quick || !wish_of_two(bid, context_.unpacked)) {
        wish_of_any(bid);
      }
    }
    return link(bids);
  }

  /// If all that a packet could take is on one output and held, every attempt fails until a tail
  /// passes there, so none is made. An allocation of several cycles must keep its beat, though.
  [[gnu::noinline]] void park(Event head, const Choices& choices) const {
    const unsigned port = lowest_bit(choices.ports);
    Output& output = output_at(lane_of(head), port);
    const bool escapes = choices.escape_vcs.count > 0;
    if (design_.vc_allocation_cycles > 1 || choices.ports != bit(port) ||
        (escapes && choices.escape_port != port) ||
        (output.free_vcs & (choices.vcs.mask() | (escapes ? choices.escape_vcs.mask() : 0))) != 0) {
      return;
    }
    first_packet(head).note = output.parked;
    output.parked = static_cast<std::uint16_t>(row_of(head));
    state_.lane(lane_of(head)).set(map_.input(row_of(head), PlaneMap::parked));
  }

  const TileChannels own_;  // Copies, which no store through a pointer can be thought to change.
  const Part& part_;
  const TileState state_;
  const TilePlan& plan_;
  const VcDesign& design_;
  const PlaneMap map_;
  PacketPool& pool_;
  Transit& transit_;
  Bid* bids_;
  Event* spare_;
  const Context& context_;
  const TileHops* const hops_ = context_.hops;
};

}  // namespace flitloom::detail
