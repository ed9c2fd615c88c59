// Joins the wrapper around a described router to Flitloom.
#include <Vrouter.h>

#include "described_calls.hpp"
#include "design_facts.h"
#include "messages.hpp"

namespace {

void* create_context() {
  const auto lock = shim::lock_constructors();
  auto* context = new shim::Context;
  context->randSeed(1);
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
        destroy};
