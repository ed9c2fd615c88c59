// Where each bit of a router's control state lies. A plane holds that bit for as many routers as a
// vector has bits, and a column holds all planes of those routers. A number has a plane for each
// binary digit, the lowest first.
#pragma once

#include <bit>
#include <cstdint>
#include <flitloom/hw/virtual_channel/design.hpp>

namespace flitloom::detail {

/// One router's bit in one of several planes, with that plane's row in the upper half.
using Event = std::uint32_t;

constexpr Event event_of(unsigned row, unsigned lane) { return row << 16U | lane; }
constexpr unsigned row_of(Event event) { return event >> 16U; }
constexpr unsigned lane_of(Event event) { return event & 0xffffU; }

/// The digits that the numbers up to `most` need.
constexpr unsigned digits_for(unsigned most) { return static_cast<unsigned>(std::bit_width(most)); }

/// Channels are numbered port by port, at the inputs and at the outputs.
struct PlaneMap {
  PlaneMap(const VcDesign& design, unsigned router_ports, unsigned longest_packet_flits)
      : ports(router_ports),
        vcs(design.vcs),
        level_digits(digits_for(design.depth_flits)),
        length_digits(digits_for(longest_packet_flits - 1)),
        switch_cycles(design.switch_allocation_cycles),
        occupancy_digits(design.counts_channels ? digits_for(channels * design.depth_flits) : 0) {}

  /// The same map, made from numbers that the compiler may know.
  [[gnu::always_inline]] PlaneMap(const PlaneMap& map, unsigned same_ports, unsigned same_vcs,
                                  unsigned same_level_digits)
      : ports(same_ports),
        vcs(same_vcs),
        level_digits(same_level_digits),
        length_digits(map.length_digits),
        switch_cycles(map.switch_cycles),
        occupancy_digits(map.occupancy_digits) {}

  unsigned ports;
  unsigned vcs;
  unsigned channels = ports * vcs;
  unsigned level_digits;
  unsigned length_digits;
  unsigned vc_digits = digits_for(vcs - 1);
  unsigned switch_cycles;
  unsigned occupancy_digits;  ///< 0 unless each router's occupancy is wanted.

  // Among the planes of an input channel.
  static constexpr unsigned filled = 0;     ///< It holds flits.
  static constexpr unsigned starved = 1;    ///< Its output channel has no credit.
  static constexpr unsigned parked = 2;     ///< Its first packet waits for a channel to come free.
  static constexpr unsigned switching = 3;  ///< It has a bid in a switch of several cycles.
  static constexpr unsigned level = 4;      ///< Its flits, with the one that left a cycle ago.
  unsigned remaining = level + level_digits;  ///< The packet's flits less 1; all ones after it.
  // Its first packet has an output channel, which the planes after that one name. A tail clears
  // them.
  unsigned active = remaining + length_digits;
  unsigned output_vc = active + 1;
  unsigned output_port = output_vc + vc_digits;  ///< A plane for each port.
  unsigned input_planes = output_port + ports;

  // Among the planes of an output channel.
  static constexpr unsigned exhausted = 0;  ///< It has no credit.
  static constexpr unsigned credits = 1;    ///< With the one that was spent a cycle ago.
  unsigned output_planes = credits + level_digits;

  // In a column, after the inputs.
  unsigned outputs = channels * input_planes;
  unsigned arrivals = outputs + channels * output_planes;  ///< Flits by input, credits by output.
  // The switch's arbiters. Each has a plane for each requester, set if that follows the last
  // winner.
  unsigned output_turns = arrivals + 2 * channels;      ///< An input port's, among the outputs.
  unsigned input_turns = output_turns + ports * ports;  ///< An output's, among the input ports.
  unsigned vc_turns = input_turns + ports * ports;      ///< An input port's, among its channels.
  /// For each cycle of a switch that takes several: the grants, and the channels that won and bid.
  unsigned decisions = vc_turns + channels;
  unsigned decision_planes = ports * ports + 2 * channels;
  unsigned occupancy = decisions + (switch_cycles > 1 ? switch_cycles * decision_planes : 0);
  unsigned occupied_cycles = occupancy + occupancy_digits;  ///< 64 digits.
  unsigned column_planes = occupied_cycles + (occupancy_digits > 0 ? word_bits : 0);

  [[nodiscard]] unsigned input(unsigned channel) const { return channel * input_planes; }
  [[nodiscard]] unsigned output(unsigned channel) const {
    return outputs + channel * output_planes;
  }
};

/// One router's bits in all planes, for the code that handles packets one by one.
class Lane {
 public:
  Lane(std::uint64_t* first_word, unsigned plane_words, unsigned lane)
      : word_(first_word), plane_words_(plane_words), place_(lane % word_bits) {}

  [[nodiscard]] std::uint64_t get(unsigned plane) const { return at(plane) >> place_ & 1U; }
  void set(unsigned plane) const { at(plane) |= bit(place_); }
  void clear(unsigned plane) const { at(plane) &= ~bit(place_); }

  /// Turns the bit over if `change` is 1.
  void flip(unsigned plane, std::uint64_t change = 1) const { at(plane) ^= change << place_; }

  [[nodiscard]] std::uint64_t number(unsigned first_plane, unsigned digits) const {
    std::uint64_t value = 0;
    for (unsigned digit = 0; digit < digits; ++digit) {
      value |= get(first_plane + digit) << digit;
    }
    return value;
  }

 private:
  [[nodiscard]] std::uint64_t& at(unsigned plane) const { return word_[plane * plane_words_]; }

  std::uint64_t* word_;
  std::size_t plane_words_;
  unsigned place_;
};

}  // namespace flitloom::detail
