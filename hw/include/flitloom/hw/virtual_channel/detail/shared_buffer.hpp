// What a sender knows of a shared buffer. It counts credits for each channel as if that had
// VcDesign::depth_flits to itself, so all else follows from those counts.
#pragma once

#include <algorithm>
#include <bit>
#include <flitloom/hw/virtual_channel/design.hpp>

namespace flitloom::detail {

/// Whether a buffer has a slot for a channel, apart from that channel's own limits.
/// `flits_of(vc)` gives what each channel holds.
template <class FlitsOf>
bool has_slot_for(const VcDesign& design, const SharedBuffer& buffer, unsigned vc,
                  FlitsOf flits_of) {
  if (flits_of(vc) < buffer.private_flits) {
    return true;
  }
  unsigned taken = 0;
  for (unsigned other = 0; other < design.vcs; ++other) {
    taken += std::max<unsigned>(flits_of(other), buffer.private_flits);
  }
  return taken < buffer.flits;
}

/// The most flits that one channel may hold while packets hold `held` channels of its link.
inline unsigned quota_flits(const SharedBuffer& buffer, unsigned held) {
  const unsigned shares = buffer.quota == SharedBuffer::Quota::none || held == 0 ? 1
                          : buffer.quota == SharedBuffer::Quota::equal           ? held
                                                                       : std::bit_ceil(held);
  return std::max(buffer.flits / shares, 1U);
}

/// Whether a flit may be sent on a channel. `credits` are those of all channels of its link, and
/// `held_vcs` has a bit for each that a packet holds.
inline bool has_room(const VcDesign& design, const std::uint16_t* credits, unsigned vc,
                     std::uint64_t held_vcs) {
  if (!design.shared_buffer || credits[vc] == 0) [[likely]] {
    return credits[vc] > 0;
  }
  const SharedBuffer& buffer = *design.shared_buffer;
  const auto flits_of = [&](unsigned one) { return design.depth_flits - credits[one]; };
  return flits_of(vc) < quota_flits(buffer, static_cast<unsigned>(std::popcount(held_vcs))) &&
         has_slot_for(design, buffer, vc, flits_of);
}

}  // namespace flitloom::detail
