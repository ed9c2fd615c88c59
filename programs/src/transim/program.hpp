// A compiled Transim program. Each process has code of its own, with its procedures written out.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "transim/source.hpp"

namespace flitloom::detail::transim {

using Word = std::int64_t;
using Time = std::uint64_t;  ///< In picoseconds.

inline constexpr std::uint32_t none = ~0U;
inline constexpr Time last_time = Time{1} << 62U;

/// Operands are on a stack. `a` and `b` are the instruction's own.
enum class Op : std::uint8_t {
  push,
  load,  // From address a; b is the variable until the program is linked.
  store,
  load_at,  // The same, plus an offset from the stack.
  store_at,
  index,  // Checks it against a, and multiplies it by b.
  jump,
  jump_unless,
  jump_keeping,  // To a if the top is b; otherwise that is dropped.
  loop,          // Jumps back.
  add,
  subtract,
  multiply,
  divide,
  remainder,
  equal,
  unequal,
  less,
  at_most,
  greater,
  at_least,
  bit_and,
  bit_or,
  bit_xor,
  shift_left,
  shift_right,
  random,
  clock,
  received,
  enable,  // A guard on channel a plus an offset, or on none, that leads to b.
  print,
  no_choice,
  check,
  store_shared,
  forget_shared,
  load_shared,  // From here on they need a scheduler; this one only on a miss.
  write_back,
  acquire,
  release,
  barrier,
  serve,
  wait,
  device,
  send,
  input,  // a: it is an ALT. b: the process is a server, which may end here.
  fork,   // Starts Program::families[a].
  end_line,
  note,
  end,  // a: an endless loop starts the process again.
};

struct Instruction {
  Op op;
  std::uint32_t place;
  Word a = 0;
  Word b = 0;
};

/// None if it overflows or divides by zero.
[[gnu::always_inline]] inline std::optional<Word> calculate(Op op, Word x, Word y) {
  Word result = 0;
  const auto unless = [&](bool overflows) {
    return overflows ? std::nullopt : std::optional(result);
  };
  switch (op) {
    case Op::add:
      return unless(__builtin_add_overflow(x, y, &result));
    case Op::subtract:
      return unless(__builtin_sub_overflow(x, y, &result));
    case Op::multiply:
      return unless(__builtin_mul_overflow(x, y, &result));
    case Op::divide:
      return y == 0 || y == -1 ? unless(y == 0 || __builtin_sub_overflow(0, x, &result)) : x / y;
    case Op::remainder:
      return y == 0 || y == -1 ? unless(y == 0) : x % y;
    case Op::equal:
      return x == y;
    case Op::unequal:
      return x != y;
    case Op::less:
      return x < y;
    case Op::at_most:
      return x <= y;
    case Op::greater:
      return x > y;
    case Op::at_least:
      return x >= y;
    case Op::bit_and:
      return x & y;
    case Op::bit_or:
      return x | y;
    case Op::bit_xor:
      return x ^ y;
    case Op::shift_left:
      return unless(y < 0 || y > 62 || __builtin_mul_overflow(x, Word{1} << y, &result));
    default:
      return y < 0 || y > 63 ? std::nullopt : std::optional(x >> y);
  }
}

/// Past last_time, it is that.
inline Time picoseconds(double ps) {
  return ps < static_cast<double>(last_time) ? static_cast<Time>(std::llround(ps)) : last_time;
}

/// The linear cost model.
struct Cost {
  double delay_us = 0;
  double mb_per_s = 1;

  [[nodiscard]] Time of(Word bytes) const {
    return picoseconds(1e6 * (delay_us + static_cast<double>(bytes) / mb_per_s));
  }

  [[nodiscard]] Cost worse(const Cost& other) const {
    return {std::max(delay_us, other.delay_us), std::min(mb_per_s, other.mb_per_s)};
  }
};

struct Processor {
  std::string name;
  double mhz = 20;
  Cost internal{0, 40};
  Cost external{0, 2.5};
  double slice_cycles = 20'480;
  double memory_factor = 0;
  std::uint32_t port = none;  ///< Its node in a network.
  std::uint32_t island = 0;

  [[nodiscard]] Time time_of(double cycles) const { return picoseconds(cycles * 1e6 / mhz); }
};

struct Process {
  std::string name;
  std::uint32_t processor;  ///< Until the program is linked, its unit.
  std::uint32_t parent;
  bool high;
  std::vector<Instruction> code{};
};

struct Channel {
  std::uint32_t array;
  std::uint32_t sender = none;  ///< Units, until the program is linked.
  std::uint32_t receiver = none;
  std::uint32_t island = none;  ///< Its receiver's, if that is known.
};

struct ChannelArray {
  std::string name;
  std::vector<Word> sides;
  std::uint32_t first;
  bool wire;  ///< It takes no time.
};

/// Processors that share timeless variables, or that cannot be told apart in time, are an island.
struct Program {
  std::shared_ptr<const Source> source{};
  std::vector<Processor> processors{};
  std::vector<Process> processes{};
  std::vector<std::vector<std::uint32_t>> families{};
  std::vector<Channel> channels{};
  std::vector<ChannelArray> arrays{};
  std::map<std::pair<std::uint32_t, std::uint32_t>, Cost> links{};
  std::vector<std::string> notes{};
  std::vector<std::size_t> island_words{};
  std::size_t stack_words = 8;
  std::size_t shared_words = 0;
  std::size_t locks = 0;
  std::size_t barrier_members = 0;
  std::string shared_variable{};  ///< A timeless one that several processors use, if any.
  bool networked = false;

  [[nodiscard]] bool has_shared_memory() const {
    return shared_words + locks + barrier_members > 0;
  }

  /// None if a message between the two crosses the network.
  [[nodiscard]] std::optional<Cost> cost(std::uint32_t channel, std::uint32_t from,
                                         std::uint32_t to) const;
  [[nodiscard]] std::string channel_name(std::uint32_t channel) const;
};

}  // namespace flitloom::detail::transim
