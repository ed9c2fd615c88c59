// Reads an [axi.NAME] table, and the files of stimulus. These throw InputError.
#pragma once

#include <flitloom/config/settings.hpp>
#include <flitloom/testbench/axi/detail/plan.hpp>

namespace flitloom::detail::axi {

/// All but its traffic. It has Verilator read the sources.
std::shared_ptr<Plan> read_plan(const Settings& settings, const std::string& table);

/// Makes the ports the nodes of a network, as far as the user has not described one.
void default_to_ports(Settings& settings, const Plan& plan);

/// Refuses traffic that the ports cannot carry.
void check_traffic(const Settings& settings, const std::string& table, const Plan& plan,
                   bool measures);

Stimulus read_stimulus(const Settings& settings, const std::string& path, const Plan& plan);
std::string to_csv(const Stimulus& stimulus);

}  // namespace flitloom::detail::axi
