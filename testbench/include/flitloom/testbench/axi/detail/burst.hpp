// What a manager asks for, and the stimulus that is made of it.
#pragma once

#include <array>
#include <cstdint>
#include <flitloom/hw/packet.hpp>
#include <vector>

namespace flitloom::detail::axi {

inline constexpr std::uint64_t page_bytes = 4096;

/// In a stream it is a packet, whose address is its TDEST.
struct Burst {
  enum Kind : std::uint8_t { fixed, incr, wrap };  ///< As AxBURST counts them.
  static constexpr std::array kind_names = {"fixed", "incr", "wrap"};

  /// The bytes that one beat moves.
  struct Beat {
    std::uint64_t address;
    unsigned bytes;
  };

  Cycle cycle = 0;  ///< Within its episode.
  std::uint64_t address = 0;
  std::uint32_t seed = 0;  ///< Of its data, strobes, attributes and response.
  std::uint32_t id = 0;
  std::uint32_t beats = 1;
  std::uint16_t manager = 0;
  std::uint8_t size = 0;  ///< The logarithm of a beat's bytes.
  Kind kind = incr;
  bool writes = false;

  [[nodiscard]] std::uint64_t beat_bytes() const { return std::uint64_t{1} << size; }
  [[nodiscard]] std::uint64_t aligned() const { return address & ~(beat_bytes() - 1); }

  /// The lowest and the highest address that it touches.
  [[nodiscard]] std::uint64_t first() const {
    return kind == wrap ? address & ~(beats * beat_bytes() - 1) : address;
  }
  [[nodiscard]] std::uint64_t last() const {
    return (kind == wrap ? first() : aligned()) + (kind == fixed ? 1 : beats) * beat_bytes() - 1;
  }

  [[nodiscard]] Beat beat(std::uint32_t number) const {
    if (number == 0 || kind == fixed) {
      return {address, static_cast<unsigned>(aligned() + beat_bytes() - address)};
    }
    const std::uint64_t next = aligned() + number * beat_bytes();
    return {kind == wrap ? first() | (next & (beats * beat_bytes() - 1)) : next,
            static_cast<unsigned>(beat_bytes())};
  }
};

/// A stretch of a run in which the managers and subordinates keep their habits.
struct Episode {
  std::uint32_t seed = 0;  ///< Of those habits. With 0 they are plain, as `run` has them.
  /// It begins with a reset in that cycle of the episode before, or else when that has drained.
  Cycle reset_cycle = never;
  std::vector<Burst> bursts{};
};

/// In some episodes every port runs at full speed.
inline bool is_brisk(std::uint32_t seed) { return seed % 4 == 1; }
/// In some, requests of one ID pile up at a subordinate that takes all and answers late.
inline bool piles_up(std::uint32_t seed) { return seed % 16 == 1; }

using Stimulus = std::vector<Episode>;

}  // namespace flitloom::detail::axi
