// A tile's side of its routers' Selector.
#pragma once

#include <flitloom/hw/virtual_channel/detail/selection_board.hpp>

#include "channels.hpp"

namespace flitloom::detail {

class TileSelection {
 public:
  TileSelection(Setup& setup, const TilePlan& plan, const TileChannels& channels);

  void hear(const TilePlan& plan, std::span<const Transit::Signalled> pieces, Cycle now);

  /// After the cycle's credits have been put on the board.
  void signal(const TilePlan& plan, Transit& transit, Cycle now);

  SelectionBoard board;

 private:
  /// An input that a router of another tile leads to.
  struct Border {
    std::uint32_t lane;
    std::uint32_t input;
  };

  std::span<Border> borders_;
};

}  // namespace flitloom::detail
