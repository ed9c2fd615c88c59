// Makes legal bursts for a run of addresses.
#pragma once

#include <flitloom/testbench/axi/detail/plan.hpp>

namespace flitloom::detail::axi {

/// What a manager wants to move. It lies within one range of the address map.
struct Wish {
  std::uint16_t manager;
  bool writes;
  std::uint64_t address;
  std::uint64_t bytes;
  std::uint32_t id;
};

/// A burst for the start of it, with as many beats as it can have. It is of any type and size if
/// `is_varied`, and otherwise as quick as possible.
Burst shape(const Plan& plan, const Wish& wish, bool is_varied, RandomStream& random);

/// Those that the burst counts for.
std::uint64_t bytes_of(const Plan& plan, const Burst& own);

}  // namespace flitloom::detail::axi
