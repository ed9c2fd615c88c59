// Counts the cells of a mapped netlist, block by block.
#pragma once

#include <flitloom/rtl/synthesis/detail/synthesis.hpp>

namespace flitloom::detail {

/// `netlist` is as Yosys writes it. The result has no paths.
Synthesised count_cells(const std::string& netlist, const SynthesisJob& job);

}  // namespace flitloom::detail
