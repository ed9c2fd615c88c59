// The Verilog that joins a module's SystemVerilog interface ports to the wrapper's flat vectors.
#pragma once

#include "described/pin_map.hpp"

namespace flitloom::detail {

/// An instance for each port. Throws DescriptionError, as does the next.
std::string interface_instances(const RtlSources& sources, const Facts& place);

/// Such as ".link(flitloom_port_link)".
Texts interface_connections(const RtlSources& sources);

/// Between the signals of the pin with that number and its vector, if any of their bits is used.
std::string interface_assignments(const Pin& own, std::size_t number,
                                  const std::vector<bool>& used);

}  // namespace flitloom::detail
