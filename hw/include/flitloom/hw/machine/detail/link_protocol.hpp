// The protocol at one end of a T800 link, which TransputerLink and the Supernode's nodes share. A
// byte is a packet of 11 bits, and is answered by one of 2 bits on the opposite wire, which that
// wire's own data must share.
#pragma once

#include <algorithm>
#include <deque>
#include <flitloom/hw/machine/adapter.hpp>
#include <optional>

namespace flitloom::detail {

/// It arrives when its first two bits have been seen, which tell data from an acknowledge.
struct LinkPacket {
  static constexpr Tick data_bits = 11;
  static constexpr Tick start_bits = 2;

  enum class Kind : std::uint8_t { acknowledge, data, last_byte };
  Kind kind;
  Envelope message{};  ///< Of the last byte.

  [[nodiscard]] MachineCounts counts() const { return {kind == Kind::acknowledge ? 0U : 1U}; }
};

struct LinkTiming {
  Tick bit_ticks;
  bool overlapped;
  unsigned header_bytes;

  [[nodiscard]] Tick wire_ticks() const { return LinkPacket::start_bits * bit_ticks; }
};

/// The multiplexer in front of it sends whole messages, one after another.
class LinkProtocol {
 public:
  void queue(const Envelope& message) { messages_.push_back(message); }

  void receive(Tick now, const LinkPacket& packet, const LinkTiming& timing) {
    if (packet.kind == LinkPacket::Kind::acknowledge) {
      acknowledged_ = true;
      return;
    }
    const Tick end = now + (LinkPacket::data_bits - LinkPacket::start_bits) * timing.bit_ticks;
    acknowledge_at_ = timing.overlapped ? now : end;
    if (packet.kind == LinkPacket::Kind::last_byte) {
      arriving_ = packet.message;
      arrives_at_ = end;
    }
  }

  /// The message whose last bit arrives now.
  std::optional<Envelope> take(Tick now) {
    if (arrives_at_ != now) {
      return std::nullopt;
    }
    arrives_at_ = never;
    return arriving_;
  }

  /// The packet that starts now. An acknowledge goes before data.
  std::optional<LinkPacket> transmit(Tick now, const LinkTiming& timing) {
    if (free_from_ > now) {
      return std::nullopt;
    }
    if (acknowledge_at_ <= now) {
      acknowledge_at_ = never;
      free_from_ = now + LinkPacket::start_bits * timing.bit_ticks;
      return LinkPacket{LinkPacket::Kind::acknowledge};
    }
    if (!has_data()) {
      return std::nullopt;
    }
    acknowledged_ = false;
    free_from_ = now + LinkPacket::data_bits * timing.bit_ticks;
    const Envelope message = messages_.front();
    if (++sent_bytes_ < message.bytes + timing.header_bytes) {
      return LinkPacket{LinkPacket::Kind::data};
    }
    sent_bytes_ = 0;
    messages_.pop_front();
    return LinkPacket{LinkPacket::Kind::last_byte, message};
  }

  [[nodiscard]] Tick next_wake() const {
    return std::min(arrives_at_, has_data() ? free_from_ : std::max(free_from_, acknowledge_at_));
  }

 private:
  [[nodiscard]] bool has_data() const { return acknowledged_ && !messages_.empty(); }

  std::deque<Envelope> messages_;
  std::uint32_t sent_bytes_ = 0;
  bool acknowledged_ = true;
  Tick free_from_ = 0;
  Tick acknowledge_at_ = never;
  Tick arrives_at_ = never;
  Envelope arriving_;
};

/// What changes in a TransputerLink.
struct TransputerLinkState {
  ProcessorSide side;
  Inlet<LinkPacket> in;
  Outlet<LinkPacket> out;
  LinkTiming timing;
  LinkProtocol protocol{};

  Tick react(Reaction& reaction);
};

}  // namespace flitloom::detail
