// What the library of a described router exports. Its shim includes this file too.
#pragma once

#include <cstdint>

namespace flitloom::detail {

/// The pins of the module that Flitloom puts around the router.
struct WrapperPins {
  void* handle;
  std::uint8_t* clock;
  std::uint8_t* load;   ///< Each change of it passes `in` on to the router.
  std::uint8_t* strap;  ///< The same for `straps`, whose lowest bit is the reset.
  std::uint32_t* in;
  std::uint32_t* straps;
  const std::uint32_t* out;
};

struct ContextOptions {
  int random_seed;  ///< Of the registers' first values, which are 0 if this is.
  int plusarg_count;
  const char** plusargs;
};

struct DescribedCalls {
  bool has_falling_edges;
  const char* loops;  ///< The signals that Verilator found on combinational loops.
  void* (*create_context)(const ContextOptions& options);
  void (*destroy_context)(void* context);
  /// Call it on the thread that goes on to use the context. It also shows what was printed.
  void (*enter)(void* context, std::uint64_t cycle, bool shows_output, bool asserts);
  WrapperPins (*create)(void* context, const char* name);
  // These two return null, or why the RTL failed.
  const char* (*evaluate)(void* handle);
  const char* (*run_final_blocks)(void* handle);
  void (*destroy)(void* handle);
  // These are null unless the library was built with their probes.
  void (*write_coverage)(void* context, const char* path);
  void* (*open_waves)(void* handle, const char* path);
  void (*dump_waves)(void* waves, std::uint64_t picoseconds);
  void (*close_waves)(void* waves);
};

}  // namespace flitloom::detail
