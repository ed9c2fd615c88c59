// Carries what no shift does: flits, credits and packets, one by one, within a tile and to others.
#pragma once

#include <cstdint>
#include <vector>

#include "packet_queues.hpp"
#include "plan.hpp"

namespace flitloom::detail {

class Transit {
 public:
  struct Delivery {
    std::uint32_t node;
    PacketId packet;
  };

  /// What arrives in one cycle.
  struct Due {
    std::vector<Event> signals;               ///< Bits among the routers' arrivals.
    std::vector<std::uint32_t> node_credits;  ///< Places among the nodes' counts.
    std::vector<Delivery> deliveries;

    [[nodiscard]] bool empty() const {
      return signals.empty() && node_credits.empty() && deliveries.empty();
    }

    void clear() {
      signals.clear();
      node_credits.clear();
      deliveries.clear();
    }
  };

  /// A header from another tile, for one of the routers' queues.
  struct Import {
    std::uint32_t queue;
    PacketId packet;
  };

  Transit(Setup& setup, const TilePorts& ports, const TilePlan& plan);

  /// Begins a reaction: opens the parcels, and appends their headers to `imports`.
  void open(Reaction& reaction, PacketPool& pool, std::vector<Import>& imports);

  /// The caller empties it.
  Due& due() { return after(0); }

  /// A flit or a credit on one of a link's channels.
  void send_signal(const TilePlan::Target& target, unsigned vc) {
    if (target.neighbour == TilePlan::Target::own_node) {
      after(target.delay_cycles).node_credits.push_back(target.where + vc);
    } else if (target.neighbour == TilePlan::Target::own_tile) {
      after(target.delay_cycles).signals.push_back(target.where + event_of(vc, 0));
    } else {
      pack(target.neighbour, {target.where + event_of(vc, 0), target.delay_cycles, Item::signal});
    }
  }

  /// A packet whose tail has left for a node.
  void deliver(const TilePlan::Target& target, PacketPool& pool, PacketId packet) {
    if (target.neighbour == TilePlan::Target::own_tile) {
      after(target.delay_cycles).deliveries.push_back({target.where, packet});
    } else {
      pack(target.neighbour, {target.where, target.delay_cycles, Item::delivery}, pool, packet);
    }
  }

  /// A header for a queue of another tile. It arrives no later than its first flit.
  void export_header(unsigned neighbour, std::uint32_t queue, PacketPool& pool, PacketId packet) {
    pack(neighbour, {queue, 0, Item::header}, pool, packet);
  }

  /// Ends the reaction, and sends the parcels.
  void close();

  /// The next cycle in which something arrives.
  [[nodiscard]] Cycle next_due() const;

  /// Packets sent to other tiles less those received, modulo 2^64.
  [[nodiscard]] std::uint64_t packet_balance() const { return packet_balance_; }

 private:
  /// One word of a parcel. A header follows, except after a signal.
  struct Item {
    enum Kind : std::uint16_t { signal, header, delivery };

    std::uint32_t where;
    std::uint16_t delay_cycles;
    Kind kind;
  };

  Due& after(Cycle cycles) { return wheel_[(now_ + cycles) & wheel_mask_]; }

  void unpack(const Parcel& parcel, PacketPool& pool, std::vector<Import>& imports);
  std::uint64_t* room(unsigned neighbour, std::size_t words);
  void pack(unsigned neighbour, Item item);
  void pack(unsigned neighbour, Item item, PacketPool& pool, PacketId packet);
  void post(unsigned neighbour);

  Inlet<Parcel> in_;
  Outlet<Parcel> out_;
  Cycle now_ = 0;
  Cycle wheel_mask_;
  std::vector<Due> wheel_;
  std::uint64_t packet_balance_ = 0;
};

}  // namespace flitloom::detail
