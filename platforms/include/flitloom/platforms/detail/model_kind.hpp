// The kinds of model that a configuration can describe, and which of them it does.
#pragma once

#include <array>
#include <cstdint>
#include <flitloom/config/settings.hpp>
#include <string_view>

namespace flitloom::detail {

struct ModelKind {
  std::string_view name;
  const char* table;  ///< A configuration that has this table is of this kind. The last one counts.
};

inline constexpr std::array model_kinds = {
    ModelKind{"network", "network"},      ModelKind{"queueing", "station"},
    ModelKind{"server-torus", "servers"}, ModelKind{"phold", "phold"},
    ModelKind{"machine", "workload"},     ModelKind{"program", "program"},
    ModelKind{"frame", "frame"},          ModelKind{"banyan", "banyan"},
    ModelKind{"watershed", "watershed"},  ModelKind{"schedule", "schedule"},
};

/// The largest network for which a schedule is searched.
inline constexpr std::uint32_t max_scheduled_routers = 1024;

/// The value of the key `model`, whose default follows from the tables. Under a prediction, the
/// [machine] table describes the host and not the model.
std::string model_kind(Settings& settings, bool predicts = false);

}  // namespace flitloom::detail
