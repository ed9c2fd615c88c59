// Finds the dies of a network behind its extra nodes and special links.
#pragma once

#include <flitloom/hw/composite/detail/amended.hpp>
#include <flitloom/hw/composite/detail/chiplets.hpp>

namespace flitloom::detail {

inline const Topology& unamended(const Topology& topology) {
  const auto* const amended = dynamic_cast<const AmendedTopology*>(&topology);
  return amended != nullptr ? amended->original() : topology;
}

/// Null unless it is a system of chiplets.
inline const Chiplets* as_chiplets(const Topology& topology) {
  return dynamic_cast<const Chiplets*>(&unamended(topology));
}

}  // namespace flitloom::detail
