// The words in which Flitloom sees one port of a described router, whatever its pins are.
#pragma once

#include <flitloom/kernel/detail/bits.hpp>
#include <flitloom/rtl/detail/expression.hpp>

namespace flitloom::detail {

using Word = std::uint32_t;
inline constexpr unsigned bits_of_a_word = 32;

struct FlitField {
  std::uint32_t offset;
  std::uint32_t bits;
  Expression value;
  std::string key;
  std::string text;
};

/// Throws DescriptionError unless the field can hold the value.
void require_fit(const FlitField& field, std::int64_t value);

/// A port has a backward word, a control word, its data and its side bands. The first two have a
/// strobe for each virtual channel, or one for all, in their lower half, and a channel's number in
/// the upper. A backward strobe says "ready", "go" or "here is a credit".
struct FlitLayout {
  static constexpr unsigned max_vcs = 16;
  static constexpr unsigned max_data_bits = 4096;
  static constexpr Word strobe_mask = 0xffff;

  struct Encoding {
    unsigned strobe_bits = 1;
    unsigned vc_bits = 0;
    bool one_hot = false;  ///< Of the channel's number.

    [[nodiscard]] Word encode(unsigned vc) const {
      return (strobe_bits > 1 ? 1U << vc : 1U) | (one_hot       ? 1U << vc
                                                  : vc_bits > 0 ? vc
                                                                : 0U)
                                                     << max_vcs;
    }

    /// A bit for each channel that a word with a strobe names.
    [[nodiscard]] Word channels(Word word) const {
      const Word number = word >> max_vcs;
      return strobe_bits > 1 ? word & strobe_mask
             : one_hot       ? number
                             : 1U << std::min(number, max_vcs);
    }

    bool operator==(const Encoding&) const = default;
  };

  Encoding forward{};
  Encoding backward{};
  unsigned data_bits = 0;
  unsigned side_bits = 0;
  std::array<std::vector<FlitField>, 3> fields{};  ///< Of the head, the second flit and the rest.
  std::vector<Word> compared{};                    ///< The bits of data that no router may change.

  [[nodiscard]] unsigned data_words() const { return static_cast<unsigned>(compared.size()); }
  [[nodiscard]] unsigned first_side_bit() const { return (2 + data_words()) * bits_of_a_word; }
  [[nodiscard]] unsigned port_words() const {
    return static_cast<unsigned>(divide_up(first_side_bit() + side_bits, bits_of_a_word));
  }
};

/// The field must be 0 so far.
inline void put_bits(Word* words, unsigned offset, unsigned bits, std::uint64_t value) {
  while (bits > 0 && value != 0) {
    const unsigned here = std::min(bits, bits_of_a_word - offset % bits_of_a_word);
    words[offset / bits_of_a_word] |=
        static_cast<Word>((value & low_bits(here)) << offset % bits_of_a_word);
    value >>= here;
    offset += here;
    bits -= here;
  }
}

}  // namespace flitloom::detail
