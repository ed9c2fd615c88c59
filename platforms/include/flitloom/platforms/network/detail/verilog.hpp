// The [verilog.NAME] tables, which describe RTL with pins of its own.
#pragma once

#include <flitloom/platforms/network/catalogue.hpp>
#include <flitloom/rtl/detail/described_network.hpp>

namespace flitloom::detail {

/// The table that the network is made of, such as "verilog.mine" or "axi.mine". Empty if it is the
/// model's.
std::string chosen_rtl(const Settings& settings);

/// The same, but empty for an [axi.NAME] table too.
std::string chosen_verilog(const Settings& settings);

/// Has Verilator read the sources. Throws InputError, or ModelError with Verilator's errors.
std::shared_ptr<DescribedNetwork> read_verilog(const Settings& settings, const std::string& table,
                                               const std::shared_ptr<const Topology>& topology);

/// As an InputError that names the key, its line and the nearest names.
[[noreturn]] void refuse_description(const Settings& settings, const std::string& table,
                                     const DescriptionError& error);

/// The files and folders that Verilator reads for the chosen table; none if it cannot read them.
std::vector<std::string> verilog_inputs(Settings& settings, const Catalogue& catalogue);

}  // namespace flitloom::detail
