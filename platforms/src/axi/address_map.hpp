// The key address_map of an [axi.NAME] table.
#pragma once

#include <flitloom/testbench/axi/detail/plan.hpp>

namespace flitloom::detail::axi {

/// As Plan::ranges has them. Throws DescriptionError.
std::vector<Range> read_address_map(const Texts& entries, const Plan& plan);

/// Decimal, or hexadecimal after 0x. Underscores and blanks do not count.
std::optional<std::uint64_t> to_address(std::string text);

}  // namespace flitloom::detail::axi
