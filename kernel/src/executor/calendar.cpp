#include "executor/calendar.hpp"

#include <limits>
#include <new>

namespace flitloom::detail {
namespace {

constexpr std::size_t least_wheel_ticks = 256;
constexpr std::size_t most_wheel_ticks = std::size_t{1} << 20U;

}  // namespace

Calendar::Index Calendar::allocate(std::size_t message_bytes) {
  const std::size_t words = words_for(message_bytes);
  if (words >= free_.size()) {
    free_.resize(words + 1);
  }
  if (const Index index = free_[words]; index != 0) {
    free_[words] = static_cast<Index>(words_[index]);
    return index;
  }
  if (words_.size() + words > std::numeric_limits<Index>::max()) {
    throw std::bad_alloc();
  }
  words_.resize(words_.size() + words);
  return static_cast<Index>(words_.size() - words);
}

void Calendar::add(Tick now, Tick arrival, const Route& route, std::span<const std::byte> message) {
  // An empty tick of the wheel is cheap to pass, but not free.
  while (arrival - now >= wheel_.size() && wheel_.size() < most_wheel_ticks &&
         (wheel_.empty() || 64 * heap_.size() > wheel_.size() + 1024)) {
    grow_wheel(now);
  }
  const Index index = allocate(message.size());
  Event event{0, static_cast<std::uint32_t>(message.size()), route};
  if (arrival - now >= wheel_.size()) {
    heap_.emplace_back(arrival, added_++, index);
    std::ranges::push_heap(heap_, std::greater());
  } else {
    const std::size_t spoke = arrival & (wheel_.size() - 1);
    event.next = std::exchange(wheel_[spoke], index);
    busy_ticks_ += event.next == 0 ? 1 : 0;
    busy_[spoke / word_bits] |= bit(spoke % word_bits);
    wheel_next_ = std::min(wheel_next_, arrival);
  }
  auto* const place = reinterpret_cast<std::byte*>(&words_[index]);
  std::memcpy(place, &event, sizeof event);
  std::ranges::copy(message, place + sizeof event);
}

void Calendar::grow_wheel(Tick now) {
  const std::vector<Index> old = std::move(wheel_);
  wheel_.assign(std::max(least_wheel_ticks, 2 * old.size()), 0);
  busy_.assign(wheel_.size() / word_bits, 0);
  for (Tick tick = now; tick - now < old.size(); ++tick) {
    const std::size_t spoke = tick & (wheel_.size() - 1);
    wheel_[spoke] = old[tick & (old.size() - 1)];
    busy_[spoke / word_bits] |= wheel_[spoke] != 0 ? bit(spoke % word_bits) : 0;
  }
}

void Calendar::unlink_next_tick() {
  const std::size_t mask = wheel_.size() - 1;
  std::size_t spoke = wheel_next_ & mask;
  for (Index index = std::exchange(wheel_[spoke], 0); index != 0; index = read(index).next) {
    taken_.push_back(index);
  }
  busy_[spoke / word_bits] &= ~bit(spoke % word_bits);
  if (--busy_ticks_ == 0) {
    wheel_next_ = never;
    return;
  }
  while (busy_[spoke / word_bits] >> spoke % word_bits == 0) {
    wheel_next_ += word_bits - spoke % word_bits;
    spoke = wheel_next_ & mask;
  }
  wheel_next_ += lowest_bit(busy_[spoke / word_bits] >> spoke % word_bits);
  __builtin_prefetch(&words_[wheel_[wheel_next_ & mask]]);
}

}  // namespace flitloom::detail
