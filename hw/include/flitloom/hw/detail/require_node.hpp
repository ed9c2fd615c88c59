// Refuses the number of a node that does not exist.
#pragma once

#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/errors.hpp>
#include <string>

namespace flitloom::detail {

inline void require_node(NodeId node, NodeId nodes) {
  if (node >= nodes) {
    throw ModelError("there is no node " + std::to_string(node) + "; the last is " +
                     std::to_string(nodes - 1));
  }
}

}  // namespace flitloom::detail
