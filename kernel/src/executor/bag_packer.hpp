// Joins the messages that overflowed a slot with the one in it.
#pragma once

#include <cstddef>
#include <flitloom/kernel/detail/mailbox.hpp>
#include <span>
#include <vector>

#include "transport/batch.hpp"

namespace flitloom::detail {

class BagPacker {
 public:
  /// The bags of a frame, sorted by lane. They are valid until the next call.
  std::span<const Bag> pack(const std::byte* frame, const Batch& overflow);

  /// The components that own those bags, in rising order.
  std::span<std::uint32_t> components() { return components_; }

 private:
  struct Extra {
    std::uint64_t lane;
    std::uint32_t component;
    const std::byte* first;  // The message in the slot.
    std::span<const std::byte> message;
  };

  std::vector<Extra> extras_;
  std::vector<std::byte> bytes_;
  std::vector<Bag> bags_;
  std::vector<std::uint32_t> components_;
};

}  // namespace flitloom::detail
