// One subnetwork's routing, with its selection and the links that fail under it.
#pragma once

#include <flitloom/platforms/network/detail/run_plan.hpp>

namespace flitloom::detail {

/// The configuration has its routers already.
RoutingChoice read_routing(const Settings& settings, const Catalogue& catalogue,
                           const std::shared_ptr<const Topology>& topology, const std::string& name,
                           const NetworkConfig& config);

/// Gives the configuration's routers that routing, and reads how they select.
void set_routing(const Settings& settings, const Catalogue& catalogue, RoutingChoice& choice,
                 NetworkConfig& config);

/// For a kind of router that brings its routing with it.
void refuse_beyond_own_routing(const Settings& settings, const NetworkConfig& config);

}  // namespace flitloom::detail
