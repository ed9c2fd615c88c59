// The parts of translating a BookSim configuration.
#pragma once

#include <flitloom/formats/detail/configuration_file.hpp>
#include <functional>

#include "foreign/translation.hpp"

namespace flitloom::detail {

/// Returns BookSim's name of the topology.
std::string translate_network(Translation& work);
void translate_router(Translation& work);
/// Calls `translate()` for each class of traffic, with the table of that class in place of
/// [traffic].
void for_each_class(Translation& work, const std::function<void()>& translate);

/// In place of the traffic, for a network that is embedded.
void translate_host(Translation& work, TrafficFrom from);

void translate_seed(Translation& work);
void translate_traffic(Translation& work, const std::string& topology);

}  // namespace flitloom::detail
