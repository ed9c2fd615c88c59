// What verilated RTL prints, and how its failures reach a shim.
#pragma once

#include <verilated.h>

#include <cstdint>
#include <exception>
#include <mutex>
#include <string>

namespace shim {

/// Writes to standard error what this thread's RTL has printed, or drops it.
void flush_output(bool shown);

/// The message of a failed assertion, $stop or $finish. It lasts until the thread's next one.
const char* describe(const std::exception& error);

/// Null, or why the step failed.
template <class Step>
const char* attempt(Step step) {
  try {
    step();
    return nullptr;
  } catch (const std::exception& error) {
    return describe(error);
  }
}

/// Verilator's constructors share some static data.
std::unique_lock<std::mutex> lock_constructors();

struct Context : VerilatedContext {
  Context() {
    threads(1);
    // Without any arguments, $test$plusargs would end the run.
    const char* name = "flitloom";
    commandArgs(1, &name);
  }

  /// Makes it this thread's context. A cycle lasts a nanosecond.
  void enter(std::uint64_t cycle) {
    Verilated::threadContextp(this);
    for (int digit = timeprecision(); digit < -9; ++digit) {
      cycle *= 10;
    }
    time(cycle);
  }
};

}  // namespace shim
