// The keys that replace a traffic pattern by a file or a collective operation.
#pragma once

#include <flitloom/platforms/network/config.hpp>
#include <optional>

namespace flitloom::detail {

/// Sets Workload::trace, and for a recorded list the phases, if a key asks for one.
void read_trace(Settings& settings, const Topology& topology, Workload& workload,
                std::optional<Phases>& phases);

/// Whether the packets come from somewhere else than a pattern.
bool has_trace(const Settings& settings);

}  // namespace flitloom::detail
