// How many subnetworks there are, and which packets take which.
#pragma once

#include <array>
#include <flitloom/hw/packet.hpp>
#include <vector>

namespace flitloom::detail {

/// Networks side by side, of which each packet takes one.
struct Subnetworks {
  static constexpr unsigned max_count = 16;

  /// Those that one class takes, as the members below say it for all.
  struct Choice {
    std::array<std::uint8_t, packet_kinds - 1> of_messages;
    std::vector<std::uint8_t> of_data;
    bool by_flow;
  };

  unsigned count = 1;
  /// Those of read requests, write requests, read replies and write replies. Other packets draw
  /// theirs.
  std::array<unsigned, packet_kinds - 1> of_messages{};
  bool by_flow = false;  ///< They take one by a hash of their two nodes instead.
  std::vector<Choice>
      by_class{};  ///< Empty unless a class has a subnetwork or an order of its own.
};

}  // namespace flitloom::detail
