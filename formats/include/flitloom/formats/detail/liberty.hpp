// Reads a library of standard cells from a Liberty file, which may be compressed.
#pragma once

#include <flitloom/rtl/synthesis/detail/cell_library.hpp>

namespace flitloom::detail {

/// Throws InputError, also if the cells are too few to make a router of.
CellLibrary read_liberty(const std::string& path);

}  // namespace flitloom::detail
