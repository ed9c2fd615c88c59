// What routers note of each packet that passes them, for the split of latency and the timeline.
#pragma once

#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/tally.hpp>
#include <memory>
#include <vector>

namespace flitloom::detail {

/// Tells apart the packets of one transfer, which share a sequence number. An answer has the number
/// of another node's transfer, and can leave in the same cycle as a request by another subnetwork.
inline std::uint16_t mark_of(const Packet& packet, bool is_answer) {
  return static_cast<std::uint16_t>(packet.generated + packet.queued_cycles +
                                    (is_answer ? 0x8000U : 0U));
}

/// Of a packet that is on no tree, or has been delivered.
inline std::uint16_t mark_of(const Packet& packet) {
  return mark_of(packet, packet.kind() >= PacketKind::read_reply);
}

/// Packets keep their order on a virtual channel, so the channels link one hop to the next.
struct HopRecord {
  /// On a tree, a packet does not simply pass. Only `passed`, `copied` and `summed` are timed.
  enum class Move : std::uint8_t {
    passed,
    copied,  ///< The packet itself stays at its input.
    ended,   ///< It leaves its input for nowhere.
    stored,  ///< A sum has its header so far. `output` is the sum's place in the router's store.
    summed,  ///< `input` is that place.
  };

  Cycle granted = 0;  ///< When it got its output channel. The next three count from there.
  std::uint32_t head_cycles = 0;  ///< Until its head set out, and its tail.
  std::uint32_t tail_cycles = 0;
  std::uint32_t logged_cycles = 0;
  std::uint32_t head_starved_cycles = 0;  ///< Those in which the channel had no credit.
  std::uint32_t body_starved_cycles = 0;
  RouterId router = 0;
  NodeId source = 0;
  std::uint32_t sequence = 0;
  std::uint16_t input = 0;  ///< Channels are numbered port by port.
  std::uint16_t output = 0;
  std::uint16_t packet_mark = 0;
  bool is_first = false;
  Move move = Move::passed;

  [[nodiscard]] Cycle logged() const { return granted + logged_cycles; }
};

struct HopLog {
  std::vector<HopRecord> hops;

  void add(const HopRecord& hop) { hops.push_back(hop); }
  void merge(const HopLog& other) { hops.insert(hops.end(), other.hops.begin(), other.hops.end()); }

  template <class Visit>
  void fields(Visit& visit) {
    visit(hops);
  }
};

/// Part of a design. It changes no result.
struct HopLogging {
  std::shared_ptr<const Tally<HopLog>> log{};  ///< Null if no hops are wanted.
  RouterId first_router = 0;                   ///< Tells subnetworks apart.
};

}  // namespace flitloom::detail
