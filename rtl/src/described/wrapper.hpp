// The Verilog that Flitloom puts around a described module, and the jobs that verilate it.
#pragma once

#include "described/pin_map.hpp"
#include "verilator/cache.hpp"

namespace flitloom::detail {

inline constexpr const char* wrapper_name = "flitloom_top";

/// The start of an instantiation: the module with its parameters at that place, after the
/// declarations and interfaces that it needs. Throws
/// DescriptionError, as do the next.
std::string module_with_parameters(const RtlSources& sources, const Facts& place);

/// It makes the netlist that tells the module's pins.
VerilatorJob netlist_job(const RtlSources& sources, const std::string& module);

/// It makes a library that exports DescribedCalls.
VerilatorJob library_job(const RtlSources& sources, const std::string& module, const PinMap& map);

}  // namespace flitloom::detail
