#include "executor/mail_sorter.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace flitloom::detail {
namespace {

/// Components move only within a chunk, so a sweep still passes through memory once.
constexpr std::size_t chunk_components = 256;
constexpr std::size_t classes = 16;

constexpr std::array<std::uint8_t, 256> few_bits = [] {
  std::array<std::uint8_t, 256> counts{};
  for (unsigned value = 0; value < counts.size(); ++value) {
    counts[value] = static_cast<std::uint8_t>(std::min(std::popcount(value), 3));
  }
  return counts;
}();

}  // namespace

void sort_by_mail(std::span<std::uint32_t> due, const Behaviour& behaviour,
                  ReactionContext& context, Sweep sweep) {
  std::array<std::array<std::uint32_t, chunk_components + 16>, classes> members;
  while (due.size() >= least_components_to_sort) {
    const std::span<std::uint32_t> chunk = due.first(std::min(due.size(), chunk_components));
    std::array<std::size_t, classes> sizes{};
    if (behaviour.forecast != nullptr) {
      std::array<std::uint8_t, chunk_components> kinds;
      sweep.due = chunk;
      behaviour.forecast(context, sweep, kinds.data());
      for (std::size_t at = 0; at < chunk.size(); ++at) {
        members[kinds[at]][sizes[kinds[at]]++] = chunk[at];
      }
    } else {
      for (const std::uint32_t component : chunk) {
        const std::uint64_t mask =
            load_mask(context.ahead[0].bytes + sweep.components[component].mailbox);
        const unsigned kind = few_bits[mask & 0xffU] * 4U + few_bits[mask >> 8U & 0xffU];
        members[kind][sizes[kind]++] = component;
      }
    }
    std::uint32_t* next = chunk.data();
    for (std::size_t kind = 0; kind < classes; ++kind) {
      next = std::copy_n(members[kind].data(), sizes[kind], next);
    }
    due = due.subspan(chunk.size());
  }
}

}  // namespace flitloom::detail
