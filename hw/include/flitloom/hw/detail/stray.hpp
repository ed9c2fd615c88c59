// What a node does with a packet that is not for it.
#pragma once

#include <flitloom/hw/packet.hpp>
#include <stdexcept>
#include <string>

namespace flitloom::detail {

[[noreturn, gnu::noinline, gnu::cold]] inline void refuse_stray(const Packet& packet, NodeId node) {
  throw std::logic_error("the routing has taken a packet from node " +
                         std::to_string(packet.source) + " for node " +
                         std::to_string(packet.destination) + " to node " + std::to_string(node));
}

}  // namespace flitloom::detail
