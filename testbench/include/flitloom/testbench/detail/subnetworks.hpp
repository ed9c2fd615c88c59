// How many subnetworks there are, and which packets take which.
#pragma once

#include <array>
#include <flitloom/hw/packet.hpp>

namespace flitloom::detail {

/// Networks side by side, of which each packet takes one.
struct Subnetworks {
  static constexpr unsigned max_count = 16;

  unsigned count = 1;
  /// Those of read requests, write requests, read replies and write replies. Other packets draw
  /// theirs.
  std::array<unsigned, packet_kinds - 1> of_messages{};
  bool by_flow = false;  ///< They take one by a hash of their two nodes instead.
};

}  // namespace flitloom::detail
