#include <flitloom/hw/cut_through/input_port.hpp>
#include <stdexcept>

namespace flitloom {

void detail::refuse_second_step() {
  throw std::logic_error("a second STEP came before the first had its PERMISSION");
}

Tick detail::StandaloneInputPort::react(Reaction& reaction) {
  if (!reaction.received(granted).empty()) {
    release();
    reaction.send(permission, {});
  }
  for (const Packet& arrived : reaction.received(step)) {
    if (waiting()) {
      detail::refuse_second_step();
    }
    hold(arrived);
    reaction.send(request, arrived);
  }
  return never;
}

detail::StandaloneInputPort InputPort::initial_state(Setup& setup) const {
  return {
      {}, setup.inlet(step), setup.outlet(permission), setup.outlet(request), setup.inlet(grant)};
}

}  // namespace flitloom
