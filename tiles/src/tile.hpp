// A tile: hundreds of virtual-channel routers as the port of their nodes. docs/tiles.md explains
// how it works.
#pragma once

#include <flitloom/hw/port/detail/vc_port.hpp>
#include <memory>

#include "listed_switch.hpp"
#include "selection.hpp"
#include "trees.hpp"

namespace flitloom::detail {

/// A copy shares the plan and the arrays, which the kernel saves itself.
class Tile final : public VcPort {
 public:
  Tile(Setup& setup, const TilePorts& ports, std::shared_ptr<const TilePlan> own_plan);

  void begin_cycle(Reaction& reaction, Consumer& consumer) override;
  CycleEnd end_cycle(Reaction& reaction) override;
  [[nodiscard]] Motion motion(const Consumer& consumer) const override;

  [[nodiscard]] const PacketPool& pool() const { return pool_; }

  std::shared_ptr<const TilePlan> plan;
  TileState state;
  TileChannels channels;
  std::optional<TileTrees> trees;
  std::uint64_t buffered_flit_cycles = 0;

 private:
  [[nodiscard]] std::uint64_t exported_packets() const override {
    return transit_.packet_balance();
  }

  [[nodiscard]] TileChannels::Context context_at(Cycle now);
  void turn_ring(Cycle now);
  void hear_answers(std::vector<Transit::Heard>& answers, Cycle now);
  void serve_nodes(Reaction& reaction, Consumer& consumer, Transit::Due& due);
  void begin_selecting(TileChannels::Context& context, EventList waiting);
  void step_routers(Reaction& reaction);
  /// These return the flits that have crossed a switch.
  unsigned cross_and_allocate(Reaction& reaction, const TileChannels::Context& context,
                              GateOutputs& gates);
  unsigned allocate_and_cross(Reaction& reaction, TileChannels::Context context,
                              GateOutputs& gates);
  [[nodiscard]] bool is_restless() const {
    return buffered_flits_ > 0 || (selection_ && selection_->board.is_restless());
  }
  [[nodiscard]] bool reads_a_frame() const;
  [[nodiscard]] Cycle next_frame_cycle(Cycle latest) const;

  Transit transit_;
  std::optional<ListedSwitch> listed_;
  std::optional<TileSlowLinks> slow_links_;
  std::optional<OutputQueues> output_queues_;
  std::optional<TileHops> hops_;
  std::optional<TileSelection> selection_;
  bool* written_;         // By place in the ring: whether that frame has any bit set.
  bool selects_ = false;  // Some packets have a choice of outputs.
  Cycle router_cycles_;
  Cycle last_cycle_ = never;  // Of the latest reaction.
  Cycle last_delivery_ = 0;
  std::uint64_t buffered_flits_ = 0;
  // Within a reaction.
  bool has_signals_ = false;  // Events have set some of the routers' arrivals.
  bool is_stale_ = false;     // The routers' rows of the frame are those of its last turn.
};

}  // namespace flitloom::detail
