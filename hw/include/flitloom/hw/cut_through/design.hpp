// The parameters that all cut-through routers of a network share.
#pragma once

#include <cstdint>
#include <flitloom/hw/detail/hop_log.hpp>
#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <memory>

namespace flitloom {

struct CutThroughDesign {
  std::shared_ptr<const Topology> topology;
  std::shared_ptr<const Routing> routing;  ///< It must need no virtual channels.
  std::uint32_t transit_queue_packets = 10;
  /// Entering a ring needs two free buffers, so that a ring never fills up and deadlocks.
  bool bubble = true;
  std::uint32_t injection_queue_packets = 4;
  Selection selection = Selection::credits;  ///< Free buffers stand for credits.
  detail::HopLogging hop_logging{};          ///< No public interface.
};

}  // namespace flitloom
