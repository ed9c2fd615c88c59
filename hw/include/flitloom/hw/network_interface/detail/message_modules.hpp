// Virtual-channel modules for a MessageGroup, which asks no more of a port than whole packets.
#pragma once

#include <flitloom/hw/port/detail/modules.hpp>

namespace flitloom::detail {

/// With a single subnetwork, a node's own interface takes a tenth fewer instructions in all than
/// the port that can do everything. The results are the same.
inline std::unique_ptr<Routers> make_message_modules(const std::string& name,
                                                     std::span<const VcDesign> subnetworks,
                                                     const PortPlan& plan) {
  if (subnetworks.size() == 1) {
    return std::make_unique<PacketModules<VcNetwork>>(name, subnetworks[0]);
  }
  return std::make_unique<VcModules>(name, subnetworks, plan);
}

}  // namespace flitloom::detail
