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

/// The netlist that tells the module's pins.
VerilatorProduct read_netlist(const RtlSources& sources, const std::string& module);

/// Declares an unpacked array `array_NUMBER`, and joins its elements to the vector `pin_NUMBER`.
std::string unpacked_twin(const Pin& pin, std::size_t number);

/// Its pins are clk_i, the straps, and NAME_i and NAME_o for the back, valid and data of all ports.
std::string wrapper_for_synthesis(const RtlSources& sources, const std::string& module,
                                  const PinMap& map);

/// All the sources as one text, with SYNTHESIS defined. `inputs` are what Verilator read of them.
std::string preprocessed(const RtlSources& sources, const std::set<std::filesystem::path>& inputs);

/// These make a library that exports DescribedCalls, around any wrapper or around a router's.
VerilatorJob shim_job(const RtlSources& sources, const std::string& wrapper, Probes probes);
VerilatorJob library_job(const RtlSources& sources, const std::string& module, const PinMap& map,
                         Probes probes);

}  // namespace flitloom::detail
