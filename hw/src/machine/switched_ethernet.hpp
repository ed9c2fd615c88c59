// The Machine for an EthernetDesign that is switched.
#pragma once

#include <flitloom/hw/machine/machine.hpp>

namespace flitloom::detail {

std::unique_ptr<Machine> make_switched_ethernet(const EthernetDesign& design);

}  // namespace flitloom::detail
