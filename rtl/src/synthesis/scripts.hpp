// What Yosys, ABC and OpenSTA are told to do.
#pragma once

#include <flitloom/rtl/synthesis/detail/synthesis.hpp>

namespace flitloom::detail {

inline constexpr const char* mapping_script = "map.ys";
inline constexpr const char* timing_script = "time.tcl";
inline constexpr const char* netlist_file = "netlist.v";

/// The timing script prints a line for each path, with these words before and between tabs: the
/// path's from, to, ns, start and end.
inline constexpr const char* path_mark = "path";

/// All files that the tools read, by names that are relative to one folder. So no user's path gets
/// into a script.
std::map<std::string, std::string> files_of_flow(const SynthesisJob& job,
                                                 const CellLibrary& library, bool with_slang);

}  // namespace flitloom::detail
