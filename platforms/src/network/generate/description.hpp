// The configuration that runs a generated network's RTL.
#pragma once

#include <filesystem>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/rtl/generate/detail/network.hpp>

namespace flitloom::detail {

/// The keys that the user gave, with their paths as seen from the folder, and the RTL's tables. It
/// adds a notice for what that file cannot do.
std::string description_of(const Settings& settings, const NetworkConfig& config,
                           const GeneratedNetwork& network, const std::filesystem::path& folder);

/// Throws ModelError if there is such a file that description_of did not write. Its name is one
/// that a user may well have given to a configuration.
void refuse_to_overwrite(const std::filesystem::path& description);

}  // namespace flitloom::detail
