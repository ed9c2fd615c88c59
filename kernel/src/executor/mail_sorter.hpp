// Orders the components that are due so that those with a like amount of mail react one after
// another.
#pragma once

#include <cstdint>
#include <flitloom/kernel/detail/behaviour.hpp>
#include <span>

namespace flitloom::detail {

/// With fewer components the classes are too short to help.
inline constexpr std::size_t least_components_to_sort = 32;

/// The order of reactions within a micro-step changes no result. But a reaction's branches mostly
/// follow from which ports have mail, or from its own forecast, so in this order the processor
/// predicts them.
void sort_by_mail(std::span<std::uint32_t> due, const Behaviour& behaviour,
                  ReactionContext& context, Sweep sweep);

}  // namespace flitloom::detail
