// Joins the wrapper around a described router to Flitloom.
#include <Vrouter.h>

#include "described_calls.hpp"
#include "design_facts.h"
#include "messages.hpp"

#if VM_COVERAGE
#include <verilated_cov.h>
#endif
#if VM_TRACE
#include <verilated_fst_c.h>
#endif

namespace {

void* create_context() {
  const auto lock = shim::lock_constructors();
  auto* context = new shim::Context;
  context->randSeed(1);
  context->traceEverOn(VM_TRACE);
  return context;
}

void destroy_context(void* context) { delete static_cast<shim::Context*>(context); }

void enter(void* context, std::uint64_t cycle, bool shows_output) {
  static_cast<shim::Context*>(context)->enter(cycle);
  shim::flush_output(shows_output);
}

flitloom::detail::WrapperPins create(void* context, const char* name) {
  const auto lock = shim::lock_constructors();
  auto* top = new Vrouter(static_cast<shim::Context*>(context), name);
  return {top,
          &top->clock,
          &top->load,
          &top->strap,
          top->in.data(),
          top->straps.data(),
          top->out.data()};
}

const char* evaluate(void* handle) {
  return shim::attempt([&] { static_cast<Vrouter*>(handle)->eval(); });
}

const char* run_final_blocks(void* handle) {
  return shim::attempt([&] { static_cast<Vrouter*>(handle)->final(); });
}

void destroy(void* handle) { delete static_cast<Vrouter*>(handle); }

void randomize(void* context, std::uint32_t seed) {
  static_cast<shim::Context*>(context)->randReset(seed > 0 ? 2 : 0);
  static_cast<shim::Context*>(context)->randSeed(seed > 0 ? seed : 1);
}

void allow_assertions(void* context, bool allowed) {
  static_cast<shim::Context*>(context)->assertOn(allowed);
}

void write_coverage([[maybe_unused]] void* context, [[maybe_unused]] const char* path) {
#if VM_COVERAGE
  static_cast<shim::Context*>(context)->coveragep()->write(path);
#endif
}

#if VM_TRACE
void* open_waves(void* handle, const char* path) {
  auto* waves = new VerilatedFstC;
  static_cast<Vrouter*>(handle)->trace(waves, 99);
  waves->set_time_resolution("1ps");
  waves->open(path);
  return waves;
}

void dump_waves(void* waves, std::uint64_t picoseconds) {
  static_cast<VerilatedFstC*>(waves)->dump(picoseconds);
}

void close_waves(void* waves) { delete static_cast<VerilatedFstC*>(waves); }
#else
void* open_waves(void* /*handle*/, const char* /*path*/) { return nullptr; }
void dump_waves(void* /*waves*/, std::uint64_t /*picoseconds*/) {}
void close_waves(void* /*waves*/) {}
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
        randomize,
        allow_assertions,
        write_coverage,
        open_waves,
        dump_waves,
        close_waves};
