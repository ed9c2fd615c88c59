#include "contract.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/detail/reaction_context.hpp>
#include <stdexcept>

namespace flitloom::detail {

Tick arrival_tick(Tick now, Tick latency_ticks, Tick delay_ticks) {
  if (latency_ticks == never) {
    throw std::logic_error("it sent on an unconnected link");
  }
  if (latency_ticks >= never - now || delay_ticks >= never - now - latency_ticks) {
    throw std::logic_error(
        fmt::format("it sent with a delay of {} ticks, past the end of time", delay_ticks));
  }
  return now + latency_ticks + delay_ticks;
}

void check_wake(Tick now, Tick wake) {
  if (wake < now) {
    throw std::logic_error(fmt::format("it asked to wake at tick {}, which is past", wake));
  }
}

void check_micro_step(std::uint32_t step) {
  if (step >= max_micro_steps) {
    throw std::logic_error(fmt::format(
        "time stands still: it is part of a loop that ran for {} micro-steps", max_micro_steps));
  }
}

std::string current_cause() {
  try {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "it threw something that is no std::exception";
  }
}

void refuse_address(std::uint32_t address, std::uint32_t members) {
  throw std::logic_error(
      fmt::format("it sent to address {} of an exchange with {} members", address, members));
}

void refuse_wire(unsigned wire, unsigned wires) {
  throw std::logic_error(fmt::format("it used wire {} of a link with {} wires", wire, wires));
}

void refuse_lane(unsigned lane, unsigned lanes) {
  throw std::logic_error(fmt::format("it used lane {} of a port with {} lanes", lane, lanes));
}

}  // namespace flitloom::detail
