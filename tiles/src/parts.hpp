// All that a tile holds. A copy shares the plan and the arrays, which the kernel saves itself.
#pragma once

#include <memory>

#include "channels.hpp"
#include "limited_receivers.hpp"
#include "senders.hpp"

namespace flitloom::detail {

struct TileParts {
  TileParts(Setup& setup, const TilePorts& ports, const TileMap& map, std::uint32_t index);

  std::shared_ptr<const TilePlan> plan;
  TileState state;
  PacketPool pool;
  TileChannels channels;
  Senders senders;
  Transit transit;
  LimitedReceivers receivers;  ///< It has no nodes unless their room is limited.
  std::optional<TileHops> hops;
  Cycle pipeline_cycles;
  std::uint64_t buffered_flits = 0;
  std::uint64_t buffered_flit_cycles = 0;
  unsigned unsettled_cycles = 0;  ///< The routers must go on for so many, to empty the ring.
};

}  // namespace flitloom::detail
