// The protocols above an Ethernet: MPI over TCP over IP, or bare frames.
#pragma once

#include <algorithm>
#include <deque>
#include <flitloom/hw/machine/machine.hpp>
#include <optional>

namespace flitloom::detail {

struct Frame802 {
  static constexpr unsigned preamble_bits = 64;
  static constexpr unsigned gap_bits = 96;

  Envelope message{};
  std::uint16_t bytes = 0;  ///< From the addresses to the checksum.
  bool last = false;
  bool wants_acknowledge = false;
  bool acknowledges = false;  ///< It stands for all before it, so a lost one is not sent again.

  [[nodiscard]] unsigned wire_bits() const { return preamble_bits + 8U * bytes; }
};

/// Cuts messages into frames. TCP acknowledges every second segment of a message with a frame that
/// takes the wire but holds nothing up, as if the window never closed.
class EthernetStack {
 public:
  explicit EthernetStack(bool tcp) : tcp_(tcp) {}

  void send(const Envelope& message) { messages_.push_back(message); }

  /// Returns the message that a frame completes.
  std::optional<Envelope> receive(const Frame802& frame) {
    if (frame.wants_acknowledge &&
        std::ranges::none_of(acknowledges_, [&](const Frame802& waiting) {
          return waiting.message.to == frame.message.from;
        })) {
      acknowledges_.push_back({{0, frame.message.to, frame.message.from}, shortest_frame_bytes});
      acknowledges_.back().acknowledges = true;
    }
    return frame.last ? std::optional(frame.message) : std::nullopt;
  }

  [[nodiscard]] bool has_frame() const { return !acknowledges_.empty() || !messages_.empty(); }

  Frame802 take_frame() {
    constexpr unsigned framing_bytes = 18;
    constexpr unsigned payload_bytes = 1500;
    constexpr unsigned tcp_ip_bytes = 40;
    constexpr unsigned mpi_bytes = 32;
    if (!acknowledges_.empty()) {
      const Frame802 frame = acknowledges_.front();
      acknowledges_.pop_front();
      return frame;
    }
    const Envelope message = messages_.front();
    const unsigned headers = tcp_ ? tcp_ip_bytes : 0;
    const unsigned left =
        message.bytes + (tcp_ ? mpi_bytes : 0) - segments_ * (payload_bytes - headers);
    const unsigned bytes = std::min(left, payload_bytes - headers);
    const Frame802 frame{message,
                         static_cast<std::uint16_t>(std::max<unsigned>(
                             framing_bytes + headers + bytes, shortest_frame_bytes)),
                         bytes == left, ++segments_ % 2 == 0 && tcp_};
    if (frame.last) {
      segments_ = 0;
      messages_.pop_front();
    }
    return frame;
  }

 private:
  static constexpr std::uint16_t shortest_frame_bytes = 64;

  bool tcp_;
  std::deque<Envelope> messages_;
  std::deque<Frame802> acknowledges_;
  unsigned segments_ = 0;  // Of the first message.
};

/// The time that a signal takes along a cable.
constexpr double cable_ns(double metres) { return 5 * metres; }

}  // namespace flitloom::detail
