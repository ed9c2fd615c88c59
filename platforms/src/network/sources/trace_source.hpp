// The keys that replace a traffic pattern by a file or a collective operation.
#pragma once

#include <flitloom/formats/detail/traces.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <optional>

namespace flitloom::detail {

/// Sets Workload::trace, and for a recorded list the phases, if a key asks for one.
void read_trace(Settings& settings, const Topology& topology, Workload& workload,
                std::optional<Phases>& phases);

/// For a reader, whose notices then join those of the settings.
Notify notices_of(const Settings& settings);

/// Whether the packets come from somewhere else than a pattern.
bool has_trace(const Settings& settings);

}  // namespace flitloom::detail
