// Maps a module to standard cells with Yosys, and times it with OpenSTA.
#pragma once

#include <array>
#include <filesystem>
#include <flitloom/rtl/core.hpp>
#include <flitloom/rtl/generate/detail/network.hpp>
#include <flitloom/rtl/synthesis/detail/cell_library.hpp>
#include <functional>

namespace flitloom::detail {

struct SynthesisJob {
  std::vector<SourceText> sources;        ///< They are read in this order.
  std::string top;                        ///< Its clock is clk_i.
  std::vector<std::string> parameters{};  ///< Each is NAME=VALUE.
  /// These are mapped once each, whatever the number of their instances, and counted apart.
  std::vector<std::string> buffer_modules{};
  std::vector<std::string> switch_modules{};
  /// It may need all of SystemVerilog, so slang reads it if Yosys has that.
  bool is_users = false;
};

/// Of a router with the pins of docs/rtl.md. Throws UnsupportedByRtl, or ModelError.
SynthesisJob synthesis_job(const RouterDesign& design, const RtlOptions& options);

/// The slowest path between two places. A place is a bus of pins, or empty for any flip-flop.
struct TimedPath {
  std::string from;
  std::string to;
  double ns = 0;  ///< With a flip-flop's own delay at the start, and its set-up time at the end.
  std::string start;  ///< The very pin or flip-flop, as is the next.
  std::string end;
};

struct Synthesised {
  using CellCounts = std::map<std::string, std::uint64_t>;
  enum Block : std::uint8_t { buffers, crossbar, control };

  std::array<CellCounts, 3> cells{};  ///< By block.
  std::uint64_t queues = 0;           ///< The instances of the buffer modules.
  std::vector<TimedPath> paths{};     ///< Of the inputs NAME_i, but for the straps.
  bool has_loops = false;             ///< Of gates alone. They were cut to be timed.
};

/// Throws a ModelError that names the Debian package of a tool that is missing.
void require_synthesis_tools();

/// The result is cached, and `announce` is called if the cache lacks it. A `folder` that is not
/// empty gets one with the scripts, the logs and the netlist. Throws ModelError.
Synthesised synthesise(const SynthesisJob& job, const CellLibrary& library,
                       const std::filesystem::path& folder, const std::function<void()>& announce);

}  // namespace flitloom::detail
