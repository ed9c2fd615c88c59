// A virtual-channel router, whichever code its design takes.
#pragma once

#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/hw/virtual_channel/detail/answers.hpp>
#include <flitloom/hw/virtual_channel/detail/selection_board.hpp>
#include <flitloom/hw/virtual_channel/parts.hpp>
#include <flitloom/hw/virtual_channel/signals.hpp>
#include <flitloom/kernel/simulation.hpp>

namespace flitloom::detail {

class VcRouterState;

class AnyVcRouter {
 public:
  VcPorts ports;
  std::unique_ptr<AnswerPorts> answers;         ///< Only if the design reserves trees.
  std::unique_ptr<SignalPorts> signals;         ///< Only if its Selector signals.
  std::vector<const VcInputPort*> input_ports;  ///< Both are empty without parts.
  std::vector<const VcOutputPort*> output_ports;

  [[nodiscard]] virtual ComponentBase& component() = 0;
  [[nodiscard]] virtual const VcRouterState& state_in(const Simulation& simulation) const = 0;

 protected:
  ~AnyVcRouter() = default;

  /// For the constructor of the module.
  void make_parts(const VcDesign& design, RouterId id);
};

/// It is permanent, and its ports are yet to be bound.
AnyVcRouter& make_vc_router(const char* name, const std::shared_ptr<const VcDesign>& design,
                            RouterId id);

}  // namespace flitloom::detail
