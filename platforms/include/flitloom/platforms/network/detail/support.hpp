// Refuses what a kind of network cannot do, by the table of abilities.
#pragma once

#include <flitloom/hw/port/detail/abilities.hpp>
#include <flitloom/platforms/network/config.hpp>

namespace flitloom::detail {

/// The kind of its routers, as modules.
NetworkKind kind_of(const NetworkConfig& config);

/// What the configuration asks of its routers, as far as it has been read. The options of
/// virtual-channel routers are not among them.
std::vector<Need> needs_of(const Settings& settings, const NetworkConfig& config);

/// Such as "speculation (router.speculative)".
std::string describe(const Settings& settings, const Need& need);

/// Throws InputError for the first need that the kind cannot meet. The message names the key that
/// asks for it, and the key that chooses the kind.
void require(const Settings& settings, NetworkKind kind, const std::vector<Need>& needs);

/// Throws InputError if it needs one of those features. `user` says what cannot have them.
void forbid(const Settings& settings, const NetworkConfig& config,
            std::initializer_list<Feature> features, const std::string& user);

}  // namespace flitloom::detail
