// A router module's side of its Selector.
#include <numeric>

#include "virtual_channel/router_state.hpp"

namespace flitloom::detail {

void VcRouterState::attach_selector(Setup& setup, const SignalPorts* signals) {
  if (!design_->selector) {
    return;
  }
  selection_ = setup.array<OwnSelection>(1).data();
  selection_->board = SelectionBoard(
      setup, std::array{SelectionBoard::Router{design_, id_}}, ports(), 1,
      [&](std::uint32_t /*router*/, const Channel& link) {
        return SelectionBoard::Source{{}, signal_cycles(*design_, link.latency_cycles)};
      },
      [&](std::uint32_t /*router*/, unsigned output) { return &ports_[output].free_vcs; });
  if (signals != nullptr) {
    selection_->wires = {setup.inlet(signals->heard), setup.outlet(signals->given),
                         signals->listeners};
  }
}

// A flit that leaves in this cycle changes what the router signals in the next.
void VcRouterState::exchange_signals(Reaction& reaction) {
  SelectionBoard& board = selection_->board;
  board.begin_cycle(now_);
  for (unsigned port = 0; port < ports(); ++port) {
    const std::uint16_t* const own = credits_ + port * vcs_;
    board.credits()[port] = static_cast<std::uint16_t>(std::accumulate(own, own + vcs_, 0U));
  }
  if (!selection_->wires) {
    return;
  }
  const OwnSelection::Wires& wires = *selection_->wires;
  reaction.for_each_received(wires.heard, [&](unsigned output, const SignalPiece& piece) {
    board.hear(0, output, piece);
  });
  board.signal();
  board.for_each_change(0, [&](const SignalPiece& piece) {
    for_each_bit(wires.listeners,
                 [&](unsigned input) { reaction.send_on(wires.given, input, piece); });
  });
  bool is_busy = board.is_restless() || buffered_flits_ > 0;
  for (unsigned word = 0; word < words_; ++word) {
    is_busy = is_busy || reaction.pulses(flit_in_, word) != 0;
  }
  signal_wake_ = is_busy ? now_ + 1 : never;
}

}  // namespace flitloom::detail
