// Carries what no shift does: flits, credits, answers and packets, one by one, within a tile and to
// others.
#pragma once

#include <cstdint>
#include <flitloom/hw/port/detail/packet_queues.hpp>
#include <flitloom/hw/virtual_channel/detail/selection_board.hpp>
#include <vector>

#include "plan.hpp"

namespace flitloom::detail {

/// All that crosses from one tile to another in one cycle, or a part of that.
struct Parcel {
  std::uint64_t used_words = 0;
  std::array<std::uint64_t, 127> words{};
};

/// A lane for each tile that this one exchanges parcels with.
struct TilePorts {
  Inputs<Parcel> in{"in"};
  Outputs<Parcel> out{"out"};
};

class Transit {
 public:
  struct Delivery {
    std::uint32_t link;
    PacketId packet;
  };

  /// It goes where a credit would.
  struct Heard {
    std::uint32_t where;
    bool by_node;
    Answer answer;
  };

  /// It goes where a credit would, but arrives with its parcel.
  struct Signalled {
    std::uint32_t where;
    SignalPiece piece;
  };

  /// What arrives in one cycle.
  struct Due {
    std::vector<Event> signals;             ///< Bits among the routers' arrivals.
    std::vector<std::uint32_t> node_flits;  ///< Channels of the nodes' links.
    std::vector<Delivery> deliveries;
    std::vector<Heard> answers;
    std::vector<Signalled> pieces;  ///< They are never due later.

    [[nodiscard]] bool empty() const {
      return signals.empty() && node_flits.empty() && deliveries.empty() && answers.empty();
    }

    void clear() {
      signals.clear();
      node_flits.clear();
      deliveries.clear();
      answers.clear();
      pieces.clear();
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

  /// A flit or a credit on one of a link's channels. It sets out after `wait_cycles`.
  void send_signal(const TilePlan::Target& target, unsigned vc, unsigned wait_cycles = 0) {
    const auto delay = static_cast<std::uint16_t>(target.delay_cycles + wait_cycles);
    if (target.neighbour == TilePlan::Target::own_tile) {
      after(delay).signals.push_back(target.where + event_of(vc, 0));
    } else if (target.neighbour == TilePlan::Target::own_node) {
      after(delay).node_flits.push_back(target.where + vc);
    } else {
      pack(target.neighbour, {target.where + event_of(vc, 0), delay, Item::signal});
    }
  }

  /// A packet whose tail has left for a node.
  void deliver(const TilePlan::Target& target, PacketPool& pool, PacketId packet,
               unsigned wait_cycles = 0) {
    const auto delay = static_cast<std::uint16_t>(target.delay_cycles + wait_cycles);
    if (target.neighbour == TilePlan::Target::own_tile) {
      after(delay).deliveries.push_back({target.where, packet});
    } else {
      pack(target.neighbour, {target.where, delay, Item::delivery}, pool, packet);
    }
  }

  /// A header for a queue of another tile. It arrives no later than its first flit.
  void export_header(unsigned neighbour, std::uint32_t queue, PacketPool& pool, PacketId packet) {
    pack(neighbour, {queue, 0, Item::header}, pool, packet);
  }

  void send_answer(const TilePlan::Target& credit_target, const Answer& answer);
  void send_piece(const TilePlan::Target& credit_target, const SignalPiece& piece);

  /// Ends the reaction, and sends the parcels.
  void close();

  /// The next cycle in which something arrives, or `latest` if that is earlier.
  [[nodiscard]] Cycle next_due(Cycle latest) const;

  /// Packets sent to other tiles less those received, modulo 2^64.
  [[nodiscard]] std::uint64_t packet_balance() const { return packet_balance_; }

 private:
  /// One word of a parcel. Nothing follows a signal, a word an answer, two words a piece, and a
  /// header the others. A piece has its index in place of the delay.
  struct Item {
    enum Kind : std::uint16_t { signal, header, delivery, piece, grant, refusal };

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
