// The parts of translating a BookSim configuration.
#pragma once

#include "foreign/translation.hpp"

namespace flitloom::detail {

/// Returns BookSim's name of the topology.
std::string translate_network(Translation& work);
void translate_router(Translation& work);
void translate_traffic(Translation& work, const std::string& topology);

}  // namespace flitloom::detail
