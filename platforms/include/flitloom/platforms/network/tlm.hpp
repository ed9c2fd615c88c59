// The network of a configuration file, for a TlmInterconnect. docs/tlm.md explains it.
#pragma once

#include <flitloom/platforms/network/catalogue.hpp>
#include <flitloom/tlm/interconnect.hpp>

namespace flitloom {

/// The file is a TOML, BookSim or Noxim configuration, and each override is "KEY=VALUE". Throws
/// InputError.
TlmConfig read_tlm_config(const std::string& file, const std::vector<std::string>& overrides = {},
                          const Catalogue& catalogue = {});

}  // namespace flitloom
