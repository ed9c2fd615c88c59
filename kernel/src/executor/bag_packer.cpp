#include "executor/bag_packer.hpp"

#include <algorithm>
#include <cstring>
#include <flitloom/kernel/detail/reaction_context.hpp>

namespace flitloom::detail {

std::span<const Bag> BagPacker::pack(const std::byte* frame, const Batch& overflow) {
  extras_.clear();
  bags_.clear();
  components_.clear();
  std::size_t most_bytes = 0;
  overflow.for_each([&](Instant /*arrival*/, const Route& route,
                        std::span<const std::byte> message) {
    extras_.push_back({lane_key(route.mask, lowest_bit(std::to_integer<unsigned>(route.mask_bit))),
                       route.component, message_in(frame, frame + route.slot, message.size()),
                       message});
    most_bytes += 2 * (message.size() + 1) + message_alignment;
  });
  std::ranges::stable_sort(extras_, {}, &Extra::lane);
  bytes_.resize(std::max(bytes_.size(), most_bytes));

  std::size_t used = 0;
  const auto append = [&](const std::byte* message, std::size_t bytes) {
    std::copy_n(message, bytes, &bytes_[used]);
    used += std::max<std::size_t>(bytes, 1);  // Even an empty object takes a byte in an array.
    ++bags_.back().count;
  };
  for (const Extra& extra : extras_) {
    if (components_.empty() || components_.back() != extra.component) {
      components_.push_back(extra.component);
    }
    if (bags_.empty() || bags_.back().lane != extra.lane) {
      used = round_up(used, message_alignment);
      bags_.push_back({extra.lane, &bytes_[used], 0});
      append(extra.first, extra.message.size());
    }
    append(extra.message.data(), extra.message.size());
  }
  return bags_;
}

const Bag* find_bag(std::span<const Bag> bags, std::uint64_t lane) {
  const auto found = std::ranges::lower_bound(bags, lane, {}, &Bag::lane);
  return found != bags.end() && found->lane == lane ? &*found : nullptr;
}

}  // namespace flitloom::detail
