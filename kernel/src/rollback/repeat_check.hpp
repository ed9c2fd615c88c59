// Undoes and repeats a reaction, to find state that the kernel does not know of.
#pragma once

#include <cstdint>
#include <flitloom/kernel/detail/state_store.hpp>

#include "executor/executor.hpp"

namespace flitloom::detail {

/// Leaves the component as it was. Throws std::logic_error, with the context on that component, if
/// the reaction comes out differently.
void check_repeatable(const Executor& executor, const StateStore& store, std::uint32_t component,
                      ReactionContext& context);

}  // namespace flitloom::detail
