// The switch allocators on planes. Each must grant what allocator/allocator.cpp grants.
#if defined(FLITLOOM_TILE_ALLOCATORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FLITLOOM_TILE_ALLOCATORS_INL
#undef FLITLOOM_TILE_ALLOCATORS_INL
#else
#define FLITLOOM_TILE_ALLOCATORS_INL
#endif

#include <stdexcept>

#include "gates-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace flitloom::detail::HWY_NAMESPACE {

/// A plane for each pair of an input port and an output port.
struct Matrix {
  Planes planes;
  unsigned ports;

  [[nodiscard]] HWY_INLINE Planes of_input(unsigned input) const {
    return planes.from(input * ports);
  }
  [[nodiscard]] HWY_INLINE Planes of_output(unsigned output) const {
    return planes.from(output, ports);
  }
};

/// All that an allocator works with. It writes every plane of `grants`, and may overwrite
/// `requests`. `spare` is for its own use; like `grants`, it starts with whatever was there.
struct Switch {
  unsigned ports;
  Planes output_turns;
  Planes input_turns;
  Matrix requests;
  Matrix grants;
  Matrix spare;

  /// An input's choice among the outputs, and an output's among the inputs.
  [[nodiscard]] HWY_INLINE Arbiter arbiter_of_input(unsigned input) const {
    return {output_turns.from(input * ports), ports};
  }
  [[nodiscard]] HWY_INLINE Arbiter arbiter_of_output(unsigned output) const {
    return {input_turns.from(output * ports), ports};
  }
};

/// Each input picks one of its requests, and each output one of those.
HWY_INLINE void allocate_input_first(const Switch& at) {
  for (unsigned input = 0; input < at.ports; ++input) {
    at.arbiter_of_input(input).pick(at.requests.of_input(input), at.grants.of_input(input));
  }
  for (unsigned output = 0; output < at.ports; ++output) {
    const Planes grants = at.grants.of_output(output);
    const Arbiter arbiter = at.arbiter_of_output(output);
    arbiter.pass(grants, arbiter.pick(grants, grants));
  }
  for (unsigned input = 0; input < at.ports; ++input) {
    at.arbiter_of_input(input).pass(at.grants.of_input(input));
  }
}

/// Each output offers itself to one input, and each input accepts one offer.
HWY_INLINE void match_output_first(const Switch& at, const Matrix& matches) {
  for (unsigned output = 0; output < at.ports; ++output) {
    at.arbiter_of_output(output).pick(at.requests.of_output(output), matches.of_output(output));
  }
  for (unsigned input = 0; input < at.ports; ++input) {
    at.arbiter_of_input(input).pick(matches.of_input(input), matches.of_input(input));
  }
}

/// Takes back the requests of matched inputs and for matched outputs. False if none is left.
HWY_INLINE bool withdraw_matched(const Switch& at) {
  for (unsigned port = 0; port < at.ports; ++port) {
    const Bits input_matched = any_of(at.grants.of_input(port), at.ports);
    const Bits output_matched = any_of(at.grants.of_output(port), at.ports);
    const Planes of_input = at.requests.of_input(port);
    const Planes of_output = at.requests.of_output(port);
    for (unsigned other = 0; other < at.ports; ++other) {
      of_input.set(other, except(of_input[other], input_matched));
      of_output.set(other, except(of_output[other], output_matched));
    }
  }
  return !is_empty(any_of(at.requests.planes, at.ports * at.ports));
}

/// With several rounds this is iSLIP, whose later rounds match what is left and move no arbiter.
HWY_INLINE void allocate_output_first(const Switch& at, unsigned rounds) {
  match_output_first(at, at.grants);
  for (unsigned port = 0; port < at.ports; ++port) {
    at.arbiter_of_input(port).pass(at.grants.of_input(port));
    at.arbiter_of_output(port).pass(at.grants.of_output(port));
  }
  for (unsigned round = 1; round < rounds && withdraw_matched(at); ++round) {
    match_output_first(at, at.spare);
    for (unsigned pair = 0; pair < at.ports * at.ports; ++pair) {
      at.grants.planes.set(pair, at.grants.planes[pair] | at.spare.planes[pair]);
    }
  }
}

HWY_INLINE void allocate_switch(const VcDesign& design, const Switch& at) {
  switch (design.switch_allocator) {
    case AllocatorKind::input_first:
      return allocate_input_first(at);
    case AllocatorKind::output_first:
      return allocate_output_first(at, 1);
    case AllocatorKind::islip:
      return allocate_output_first(at, design.switch_allocator_iterations);
    default:
      throw std::logic_error("has_gates() names a switch allocator that has none");
  }
}

}  // namespace flitloom::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
