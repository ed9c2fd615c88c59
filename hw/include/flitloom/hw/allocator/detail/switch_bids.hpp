// Allocates a switch of up to 256 ports among the bids of its virtual channels.
#pragma once

#include <cstdint>
#include <flitloom/hw/allocator/allocator.hpp>
#include <span>

namespace flitloom::detail {

/// It has no initial values, so that an array of them costs nothing.
struct SwitchBid {
  std::uint32_t lateness;  ///< The least wins. iSLIP heeds it only between bids for the same path.
  std::uint16_t channel;   ///< The bidder's own number.
  std::uint8_t input;      ///< Of the switch, as is the output.
  std::uint8_t output;
  std::uint8_t turn;  ///< Among the channels of that input; the least goes first.
  bool wins;
};

/// Moves the winners to the front, in their order, and returns how many they are. There may be up
/// to Allocator::max_size bids, and must be one.
std::size_t settle_switch_bids(Allocator& allocator, std::span<SwitchBid> bids);

}  // namespace flitloom::detail
