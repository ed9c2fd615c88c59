// Joins the wrapper around a described router to Flitloom.
#include <Vrouter.h>

#include <cstring>
#include <utility>

#include "described_calls.hpp"
#include "design_facts.h"
#include "messages.hpp"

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
