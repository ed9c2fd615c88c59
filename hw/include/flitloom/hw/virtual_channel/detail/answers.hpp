// The wires on which routers answer a probe, back along the way that it came.
#pragma once

#include <array>
#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/socket.hpp>

namespace flitloom::detail {

struct Answer {
  NodeId source;        ///< These two are the probe's.
  std::uint32_t probe;  ///< Its `via`.
  bool granted;
  std::array<std::uint8_t, 3> unused{};  ///< `engine.check` compares the bytes of a message.
};
static_assert(std::has_unique_object_representations_v<Answer>);

/// There is one beside each VcChannel of a network that reserves trees.
struct AnswerChannel : sc_core::sc_interface {
  explicit AnswerChannel(Tick cycles) : answer(cycles) {}

  Link<Answer> answer;
};

/// They have the lanes of the VcPorts beside them. A node uses only `heard`.
struct AnswerPorts {
  using Channels = Socket<AnswerChannel>;

  Channels in{"answers_in"};
  Channels::Out<Answer> given{in, &AnswerChannel::answer};

  Channels out{"answers_out"};
  Channels::In<Answer> heard{out, &AnswerChannel::answer};
};

}  // namespace flitloom::detail
