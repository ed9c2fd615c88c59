// What the Selector of some routers keeps, and the signals that they give and hear. A module has a
// board for its one router, and a tile one for all of its own.
#pragma once

#include <cstring>
#include <flitloom/hw/routing/selector.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/hw/virtual_channel/detail/backward.hpp>
#include <flitloom/kernel/setup.hpp>
#include <functional>

namespace flitloom::detail {

/// From a router to one that sends it flits.
inline Cycle signal_cycles(const VcDesign& design, std::uint32_t link_cycles) {
  return Cycle{link_cycles} + design.signal_cycles;
}

inline bool has_signals(const VcDesign& design) {
  return design.selector && design.selector->signals();
}

/// A part of a router's row of signals, which is sent when it changes.
struct SignalPiece {
  static constexpr std::size_t size = 8;
  static constexpr std::array port_names = {"signals_in", "signals_out"};

  std::array<std::uint16_t, size> values;
  std::uint16_t index;
};

struct SignalPorts : BackwardPorts<SignalPiece> {
  std::uint64_t listeners = 0;  ///< The inputs that come from routers.
};

/// A reaction calls begin_cycle(), hear() for all that has come, fills credits(), and calls
/// signal().
class SelectionBoard {
 public:
  struct Router {
    const VcDesign* design;
    RouterId id;
  };

  /// How the signals of the router behind an output get here.
  struct Source {
    std::optional<std::uint32_t> router;  ///< Its place, if it is on this board.
    Cycle spent_cycles = 0;               ///< If not, on their way to hear().
  };

  using SourceOf = std::function<Source(std::uint32_t router, const Channel& link)>;
  using FreeVcsOf = std::function<const std::uint64_t*(std::uint32_t router, unsigned output)>;

  SelectionBoard() = default;
  /// No router has more `ports`. credits() has so many places for each of them.
  SelectionBoard(Setup& setup, std::span<const Router> routers, unsigned ports,
                 std::size_t credits_step, const SourceOf& source_of, const FreeVcsOf& free_vcs_of);

  /// A second call in one cycle does nothing.
  void begin_cycle(Cycle now);
  void hear(std::uint32_t router, unsigned output, const SignalPiece& piece) const;

  /// By port and router: those of all of an output's channels.
  [[nodiscard]] std::uint16_t* credits() const { return parts_.credits; }

  void signal();

  /// Calls `visit(piece)` for what a router signals anew in this cycle.
  template <class Visit>
  void for_each_change(std::uint32_t router, Visit visit) const {
    const std::size_t first = router * parts_.row_size;
    for (std::size_t at = 0; at < parts_.routers[router].ports; at += SignalPiece::size) {
      const std::uint16_t* const now = parts_.rows + parts_.slot + first + at;
      if (std::memcmp(now, last_slot() + first + at, sizeof(SignalPiece::values)) != 0) {
        SignalPiece piece{{}, static_cast<std::uint16_t>(at / SignalPiece::size)};
        std::copy_n(now, SignalPiece::size, piece.values.begin());
        visit(piece);
      }
    }
  }

  /// Whether signal() may change anything in the next cycle, even if no flit or credit moves.
  [[nodiscard]] bool is_restless() const { return parts_.now < quiet_from_; }

  [[nodiscard]] SelectingRouter view(std::uint32_t router) const { return {parts_, router, false}; }

 private:
  [[nodiscard]] const std::uint16_t* last_slot() const {
    return parts_.rows + ((parts_.slot - slot_step_) & parts_.ring_mask);
  }

  SelectionParts parts_{};
  std::uint32_t* far_rows_ = nullptr;  // By router and port: where hear() writes.
  std::uint32_t* last_states_ = nullptr;
  std::size_t routers_ = 0;
  std::size_t slot_size_ = 0;
  std::size_t slot_step_ = 0;  // A power of two.
  Cycle longest_delay_cycles_ = 0;
  bool has_begun_ = false;
  Cycle quiet_from_ = 1;
  bool signals_ = false;
};

}  // namespace flitloom::detail
