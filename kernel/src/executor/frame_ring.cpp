#include "executor/frame_ring.hpp"

#include <algorithm>
#include <cstring>

namespace flitloom::detail {
namespace {

/// Gathers the top bits of 64 marks.
std::uint64_t marks_as_bits(const std::byte* marks) {
  std::uint64_t bits = 0;
  for (unsigned at = 0; at < word_bits; at += 8) {
    bits |= (load_mask(marks + at) * 0x0002040810204081U >> 56U) << at;
  }
  return bits;
}

}  // namespace

FrameRing::FrameRing(ReactionContext& context, Arena& arena, const Placement::Partition& partition,
                     Tick reach_ticks)
    : context_(context),
      group_bytes_(round_up(divide_up(partition.vertices.size(), word_bits), 8)),
      pool_start_(round_up(partition.mailboxes_end, cache_line_bytes)) {
  context.reach_ticks = reach_ticks;
  const std::size_t before = round_up(group_bytes_, cache_line_bytes);
  for (Tick ahead = 0; ahead <= reach_ticks; ++ahead) {
    // The arena's memory is zero without being touched, so the pool's unused end costs nothing.
    // The spare line lets a mask be read as a whole word wherever it starts.
    void* bytes = arena.allocate(before + pool_start_ + partition.pool_bytes + cache_line_bytes,
                                 cache_line_bytes);
    context.ahead[ahead] = {static_cast<std::byte*>(bytes) + before, pool_start_};
  }
}

void FrameRing::advance(Tick ticks) {
  Frame* const first = context_.ahead.data();
  if (ticks == 1) [[likely]] {
    const Frame oldest = *first;
    *std::copy_n(first + 1, context_.reach_ticks, first) = oldest;
  } else if (ticks <= context_.reach_ticks) {
    std::rotate(first, first + ticks, first + context_.reach_ticks + 1);
  }
}

void FrameRing::clear() {
  for (Frame& frame : std::span(context_.ahead).first(context_.reach_ticks + 1)) {
    std::memset(frame.bytes - group_bytes_, 0, group_bytes_ + pool_start_);
    frame.pool_end = pool_start_;
  }
}

bool FrameRing::has_mail(Tick ahead_ticks) const {
  if (ahead_ticks > context_.reach_ticks) {
    return false;
  }
  const std::byte* end = context_.ahead[ahead_ticks].bytes;
  for (const std::byte* word = end - group_bytes_; word < end; word += 8) {
    if (load_mask(word) != 0) {
      return true;
    }
  }
  return false;
}

void FrameRing::take_marks() {
  std::byte* const marks = context_.ahead[0].bytes;
  for (std::size_t passed = 8; passed <= group_bytes_; passed += 8) {
    for_each_bit(load_mask(marks - passed), [&](unsigned set) {
      const std::size_t word = passed - 1 - set / 8;
      context_.agenda.mark_word(context_.now, word, marks_as_bits(marks + word * word_bits));
      std::memset(marks + word * word_bits, 0, word_bits);
    });
    store_mask(marks - passed, 0);
  }
}

}  // namespace flitloom::detail
