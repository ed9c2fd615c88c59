// Joins the wrapper around a described router to Flitloom.
#include <Vrouter.h>

#include <cstring>
#include <utility>

#include "described_calls.hpp"
#include "design_facts.h"
#include "messages.hpp"

#if VM_COVERAGE
#include <verilated_cov.h>
#endif
#if VM_TRACE_FST
#include <verilated_fst_c.h>
using Waves = VerilatedFstC;
#elif VM_TRACE
#include <verilated_vcd_c.h>
using Waves = VerilatedVcdC;
#endif

namespace {

struct Context : shim::Context {
  bool asserts = true;
};

void* create_context(const flitloom::detail::ContextOptions& options) {
  const auto lock = shim::lock_constructors();
  auto* context = new Context;
  constexpr int random_values = 2;
  context->randReset(options.random_seed != 0 ? random_values : 0);
  context->randSeed(options.random_seed != 0 ? options.random_seed : 1);
  context->traceEverOn(true);
  context->commandArgsAdd(options.plusarg_count, options.plusargs);
  return context;
}

void destroy_context(void* context) { delete static_cast<Context*>(context); }

void enter(void* context, std::uint64_t cycle, bool shows_output, bool asserts) {
  auto* const own = static_cast<Context*>(context);
  if (std::exchange(own->asserts, asserts) != asserts) {
    own->assertOn(asserts);
  }
  own->enter(cycle);
  shim::flush_output(shows_output);
}

flitloom::detail::WrapperPins create(void* context, const char* name) {
  const auto lock = shim::lock_constructors();
  auto* top = new Vrouter(static_cast<Context*>(context), name);
  // Random first values are for the router, and not for the wrapper's inputs.
  top->clock = top->load = top->strap = 0;
  std::memset(top->in.data(), 0, sizeof top->in);
  std::memset(top->straps.data(), 0, sizeof top->straps);
  return {top,         &top->clock, &top->load, &top->strap, top->in.data(), top->straps.data(),
          &top->out[0]};
}

const char* evaluate(void* handle) {
  return shim::attempt([&] { static_cast<Vrouter*>(handle)->eval(); });
}

const char* run_final_blocks(void* handle) {
  return shim::attempt([&] { static_cast<Vrouter*>(handle)->final(); });
}

void destroy(void* handle) { delete static_cast<Vrouter*>(handle); }

#if VM_COVERAGE
void write_coverage(void* context, const char* path) {
  static_cast<Context*>(context)->coveragep()->write(path);
}
#else
constexpr std::nullptr_t write_coverage{};
#endif

#if VM_TRACE
void* open_waves(void* handle, const char* path) {
  auto* waves = new Waves;
  static_cast<Vrouter*>(handle)->trace(waves, 99);
  waves->set_time_resolution("1ps");
  waves->open(path);
  return waves;
}

void dump_waves(void* waves, std::uint64_t picoseconds) {
  static_cast<Waves*>(waves)->dump(picoseconds);
}

void close_waves(void* waves) { delete static_cast<Waves*>(waves); }
#else
constexpr std::nullptr_t open_waves{};
constexpr std::nullptr_t dump_waves{};
constexpr std::nullptr_t close_waves{};
#endif

}  // namespace

extern "C"
    [[gnu::visibility("default")]] const flitloom::detail::DescribedCalls flitloom_described_1 = {
        FLITLOOM_FALLING_EDGES,
        FLITLOOM_LOOPS,
        create_context,
        destroy_context,
        enter,
        create,
        evaluate,
        run_final_blocks,
        destroy,
        write_coverage,
        open_waves,
        dump_waves,
        close_waves};
