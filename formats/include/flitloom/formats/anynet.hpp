// Reads a graph in BookSim's anynet format. docs/routing.md describes it.
#pragma once

#include <cstddef>
#include <flitloom/hw/topology/irregular.hpp>
#include <memory>
#include <string>
#include <string_view>

namespace flitloom {

inline constexpr std::size_t max_anynet_bytes = std::size_t{16} << 20U;

/// Throws InputError. `source` names the text in messages.
std::shared_ptr<const IrregularTopology> read_anynet(std::string_view text,
                                                     const std::string& source);

}  // namespace flitloom
