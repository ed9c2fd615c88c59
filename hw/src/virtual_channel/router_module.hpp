// The module around a virtual-channel router's state, with a bypass or without.
#pragma once

#include <flitloom/hw/virtual_channel/any_router.hpp>
#include <memory>

#include "virtual_channel/router_state.hpp"

namespace flitloom::detail {

/// VcNetwork makes these, since the latencies of their links are part of the design.
template <class State>
class RouterModule : public Component<State, VcRouterState>, public AnyVcRouter {
 public:
  RouterModule(const sc_core::sc_module_name& name, std::shared_ptr<const VcDesign> design,
               RouterId id)
      : Component<State, VcRouterState>(name), design_(std::move(design)), id_(id) {
    make_parts(*design_, id);
    if (design_->reserves_trees()) {
      answers = std::make_unique<AnswerPorts>();
    }
    if (has_signals(*design_)) {
      signals = std::make_unique<SignalPorts>();
    }
  }

  [[nodiscard]] ComponentBase& component() final { return *this; }

  [[nodiscard]] const VcRouterState& state_in(const Simulation& simulation) const final {
    return simulation.state(*this);
  }

 protected:
  [[nodiscard]] State with_selector(State state, Setup& setup) const {
    state.attach_selector(setup, signals.get());
    return state;
  }

  std::shared_ptr<const VcDesign> design_;
  RouterId id_;
};

}  // namespace flitloom::detail
