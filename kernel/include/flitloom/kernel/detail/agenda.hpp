// Which components are due in each of the next 256 ticks: a wheel of two-level bitmaps.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <flitloom/kernel/detail/bits.hpp>
#include <flitloom/kernel/time.hpp>

namespace flitloom::detail {

/// The executor owns the words.
struct Agenda {
  static constexpr Tick span_ticks = 256;

  std::uint64_t* words = nullptr;   ///< A bit for each component.
  std::uint64_t* groups = nullptr;  ///< A bit for each word, so that idle components cost nothing.
  std::size_t words_per_tick = 0;
  std::size_t groups_per_tick = 0;
  std::array<std::uint64_t, span_ticks / word_bits> busy{};  ///< A bit for each tick.

  [[nodiscard]] std::uint64_t* words_at(Tick tick) const {
    return words + tick % span_ticks * words_per_tick;
  }
  [[nodiscard]] std::uint64_t* groups_at(Tick tick) const {
    return groups + tick % span_ticks * groups_per_tick;
  }

  void mark(Tick tick, std::uint32_t component) {
    busy[tick % span_ticks / word_bits] |= bit(tick % word_bits);
    mark_word(tick, component / word_bits, bit(component % word_bits));
  }

  void mark_word(Tick tick, std::size_t word, std::uint64_t components) const {
    words_at(tick)[word] |= components;
    groups_at(tick)[word / word_bits] |= bit(word % word_bits);
  }

  [[nodiscard]] bool is_busy(Tick tick) const {
    return (busy[tick % span_ticks / word_bits] >> tick % word_bits & 1U) != 0;
  }

  void unmark(Tick tick, std::uint32_t component) const {
    words_at(tick)[component / word_bits] &= ~bit(component % word_bits);
  }

  /// The first marked tick from `now` on.
  [[nodiscard]] Tick next(Tick now) const {
    for (Tick tick = now; tick - now < span_ticks; tick += word_bits - tick % word_bits) {
      if (const std::uint64_t later = busy[tick % span_ticks / word_bits] >> tick % word_bits) {
        return tick + lowest_bit(later);
      }
    }
    return never;
  }

  void clear() {
    for (Tick tick = next(0); tick != never; tick = next(0)) {
      std::fill_n(words_at(tick), words_per_tick, 0);
      std::fill_n(groups_at(tick), groups_per_tick, 0);
      busy[tick / word_bits] &= ~bit(tick % word_bits);
    }
  }

  /// Clears a tick, writes its components in rising order, and returns the end of what it wrote.
  std::uint32_t* take(Tick tick, std::uint32_t* components) {
    busy[tick % span_ticks / word_bits] &= ~bit(tick % word_bits);
    std::uint64_t* tick_words = words_at(tick);
    std::uint64_t* tick_groups = groups_at(tick);
    for (std::uint32_t group = 0; group < groups_per_tick; ++group) {
      for_each_bit(tick_groups[group], [&](unsigned in_group) {
        const std::uint32_t word = group * word_bits + in_group;
        for_each_bit(tick_words[word],
                     [&](unsigned in_word) { *components++ = word * word_bits + in_word; });
        tick_words[word] = 0;
      });
      tick_groups[group] = 0;
    }
    return components;
  }
};

}  // namespace flitloom::detail
