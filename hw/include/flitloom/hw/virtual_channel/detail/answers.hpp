// The wires on which routers answer a probe, back along the way that it came.
#pragma once

#include <array>
#include <flitloom/hw/packet.hpp>
#include <flitloom/hw/virtual_channel/detail/backward.hpp>

namespace flitloom::detail {

struct Answer {
  static constexpr std::array port_names = {"answers_in", "answers_out"};

  NodeId source;        ///< These two are the probe's.
  std::uint32_t probe;  ///< Its `via`.
  bool granted;
  std::array<std::uint8_t, 3> unused{};  ///< `engine.check` compares the bytes of a message.
};
static_assert(std::has_unique_object_representations_v<Answer>);

/// A network that reserves trees has these. A node uses only `heard`.
using AnswerPorts = BackwardPorts<Answer>;

}  // namespace flitloom::detail
