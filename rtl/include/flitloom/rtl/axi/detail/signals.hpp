// Where the signals of an AXI channel lie in the words that pass between Flitloom and the RTL.
// Every port looks like a full AXI4 port there: a signal that the RTL lacks has its default value.
#pragma once

#include <array>
#include <cstdint>

namespace flitloom::detail::axi {

/// A stream has only `t`.
enum Channel : std::uint8_t { aw, w, b, ar, r, t, channel_count };

inline constexpr std::array channel_names = {"AW", "W", "B", "AR", "R", "T"};

inline constexpr bool is_response(Channel channel) { return channel == b || channel == r; }
inline constexpr bool has_data(Channel channel) {
  return channel == w || channel == r || channel == t;
}

enum Signal : std::uint8_t {
  valid,
  ready,
  last,
  resp,
  burst,
  lock,
  size,
  prot,
  len,
  cache,
  qos,
  id,
  user,
  addr,
  dest,
  strb,
  keep,
  data,
  signal_count
};

inline constexpr unsigned max_data_bytes = 128;

struct SignalPlace {
  const char* name;  ///< Without its channel.
  unsigned word;
  unsigned shift;
  unsigned most_bits;
  bool has_fixed_width;
  unsigned channels;  ///< A bit for each that has it.
};

inline constexpr unsigned of_requests = 1U << aw | 1U << ar;
inline constexpr unsigned of_responses = 1U << b | 1U << r;
inline constexpr unsigned of_data = 1U << w | 1U << r | 1U << t;
inline constexpr unsigned of_all = of_requests | of_responses | of_data;

/// `ready` lies in the words of the other direction. A stream's TSTRB is driven like its TKEEP.
inline constexpr std::array<SignalPlace, signal_count> places = {{
    {"valid", 0, 0, 1, true, of_all},
    {"ready", 0, 0, 1, true, of_all},
    {"last", 0, 1, 1, true, of_data},
    {"resp", 0, 2, 2, true, of_responses},
    {"burst", 0, 4, 2, true, of_requests},
    {"lock", 0, 6, 1, true, of_requests},
    {"size", 0, 8, 3, true, of_requests},
    {"prot", 0, 12, 3, true, of_requests},
    {"len", 0, 16, 8, false, of_requests},
    {"cache", 0, 24, 4, true, of_requests},
    {"qos", 0, 28, 4, true, of_requests},
    {"id", 1, 0, 32, false, of_requests | of_responses | 1U << t},
    {"user", 2, 0, 32, false, 1U << t},
    {"addr", 2, 0, 64, false, of_requests},
    {"dest", 3, 0, 32, false, 1U << t},
    {"strb", 4, 0, max_data_bytes, false, 1U << w | 1U << t},
    {"keep", 4, 0, max_data_bytes, false, 1U << t},
    {"data", 8, 0, 8 * max_data_bytes, false, of_data},
}};

/// For a signal of at most 32 bits.
constexpr std::uint32_t get(const std::uint32_t* words, Signal signal) {
  const SignalPlace& place = places[signal];
  return words[place.word] >> place.shift & ~std::uint32_t{0} >> (32 - place.most_bits);
}

/// A signal's part of the first word.
constexpr std::uint32_t placed(Signal signal, std::uint32_t value) {
  return value << places[signal].shift;
}

constexpr std::uint64_t address_in(const std::uint32_t* words) {
  return words[places[addr].word] | std::uint64_t{words[places[addr].word + 1]} << 32U;
}

/// Whether WSTRB or TKEEP marks that byte lane.
constexpr bool marks(const std::uint32_t* words, unsigned lane) {
  return (words[places[strb].word + lane / 32] >> lane % 32 & 1U) != 0;
}

inline void mark(std::uint32_t* words, unsigned lane) {
  words[places[strb].word + lane / 32] |= 1U << lane % 32;
}

inline const std::uint8_t* lanes_of(const std::uint32_t* words) {
  return reinterpret_cast<const std::uint8_t*>(words + places[data].word);
}

inline std::uint8_t* lanes_of(std::uint32_t* words) {
  return reinterpret_cast<std::uint8_t*>(words + places[data].word);
}

}  // namespace flitloom::detail::axi
