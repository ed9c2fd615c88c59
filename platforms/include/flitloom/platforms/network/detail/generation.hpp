// A configuration's whole network as SystemVerilog. docs/generate.md describes what is written.
#pragma once

#include <flitloom/platforms/detail/model.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/rtl/generate/detail/network.hpp>

namespace flitloom::detail {

/// The key that gives the width of a flit in RTL, and that width in a subnetwork. Throws
/// InputError.
std::pair<const char*, unsigned> flit_width(const Settings& settings, const NetworkConfig& config,
                                            unsigned subnetwork);

/// `config` was read from `settings`. Throws InputError that names an option without RTL.
GeneratedNetwork generate_network(const Settings& settings, const NetworkConfig& config);

/// The model whose run writes those files into a folder. Throws InputError.
Blueprint read_generation(const ModelInputs& inputs, const std::string& folder);

}  // namespace flitloom::detail
