// Where a SelectingRouter finds what it shows. A SelectionBoard keeps all of it.
#pragma once

#include <flitloom/hw/packet.hpp>

namespace flitloom {

class Selector;
struct VcDesign;

namespace detail {

class SelectionBoard;

struct SelectingPlace {
  const VcDesign* design;
  const Selector* selector;  ///< Null in a subnetwork that has no choices.
  RouterId id;
  unsigned ports;
  std::uint64_t linked;    ///< The outputs that lead to routers.
  std::size_t end_of_run;  ///< The next place that has another selector.
};

struct SelectingOutput {
  const std::uint64_t* free_vcs;
  std::uint32_t row;  ///< Of the router behind it, from this cycle's slot on and round the ring.
  std::uint16_t all_credits;
  std::uint16_t far_input;
  RouterId far_router;
};

/// A *row* has a router's signals, one for each port. A *slot* has the rows of one cycle: those of
/// the board's routers, a silent one, and one for each link to a router elsewhere.
struct SelectionParts {
  SelectingPlace* routers;
  SelectingOutput* outputs;  ///< By router and port.
  std::uint16_t* credits;    ///< By port and router.
  std::uint16_t* rows;       ///< A ring of slots.
  std::uint32_t* states;
  std::size_t ports;
  std::size_t credits_step;
  std::size_t row_size;
  std::size_t ring_mask;
  std::size_t slot;  ///< Where that of this cycle begins.
  std::size_t state_words;
  Cycle now;
  unsigned slots;  ///< Of the buffers behind an output.
};

}  // namespace detail
}  // namespace flitloom
