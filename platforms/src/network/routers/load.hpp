// The load that a configuration will put on its network, as far as that is known before the run.
#pragma once

#include <flitloom/platforms/network/config.hpp>
#include <flitloom/tiles/detail/estimates.hpp>

namespace flitloom::detail {

/// It changes no result. `uniform` says that the pattern is the uniform one.
NetworkLoad expected_load(const NetworkConfig& config, bool uniform);

}  // namespace flitloom::detail
