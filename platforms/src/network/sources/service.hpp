// What the classes of traffic are guaranteed. docs/service.md explains the keys.
#pragma once

#include <flitloom/hw/detail/shares.hpp>
#include <flitloom/platforms/network/config.hpp>

namespace flitloom::detail {

/// The class of the agents that name none, and of such tasks beside agents.
inline constexpr const char* default_class = "default";

/// In the order of their numbers. Empty if the traffic has one class, without a name.
Names class_names(const Settings& settings);

/// A key by which a class asks for a guarantee, or only for that one. Empty if there is none.
std::string guarantee_key(const Settings& settings, const char* only = nullptr);

/// With agents or guarantees, priorities that differ count without router.priority.
void default_to_priorities(Settings& settings);

/// Whether the classes' priorities count, in routers and at nodes.
bool ranks_by_class(const Settings& settings);

/// Null if all classes are served alike.
std::shared_ptr<const Shares> read_shares(const Settings& settings);

/// One for each class, or none if no class has any.
std::vector<Regulator> read_regulators(const Settings& settings);

/// Whether a host asks for the delivery of all classes in order.
bool orders_all(const Settings& settings);

/// A bit for each class that is delivered in order.
std::uint32_t read_ordered_classes(const Settings& settings);

/// By class, the subnetwork that it has named.
std::vector<std::optional<std::uint8_t>> read_own_subnetworks(const Settings& settings);

/// One for each class. `of_messages` is what traffic.message_subnetworks says.
std::vector<Subnetworks::Choice> read_class_subnetworks(
    const Settings& settings, const std::array<std::uint8_t, 4>& of_messages);

/// Gives the classes their virtual channels, once the design has those of each kind of packet.
/// With `parts_replies`, answers need other channels than requests.
void fit_class_vcs(const Settings& settings, NetworkConfig& config, bool parts_replies);

/// The same and the regulators, for nodes that are no endpoints.
void fit_guarantees(Settings& settings, NetworkConfig& config);

}  // namespace flitloom::detail
