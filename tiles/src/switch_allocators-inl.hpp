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

/// A plane for each pair of an input and an output of the switch.
struct Matrix {
  Planes planes;
  unsigned outputs;

  [[nodiscard]] HWY_INLINE Planes of_input(unsigned input) const {
    return planes.from(input * outputs);
  }
  [[nodiscard]] HWY_INLINE Planes of_output(unsigned output) const {
    return planes.from(output, outputs);
  }
};

/// All that an allocator works with. It writes every plane of `grants`, and may overwrite
/// `requests`. `spare` is for its own use; like `grants`, it starts with whatever was there.
struct Switch {
  unsigned inputs;
  unsigned outputs;
  Planes output_turns;
  Planes input_turns;
  /// So many further matrices follow the requests. The nth holds those above the nth rank.
  unsigned urgencies;
  Matrix requests;
  Matrix grants;
  Matrix spare;

  [[nodiscard]] HWY_INLINE Matrix urgent(unsigned rank) const {
    return {requests.planes.from((rank + 1) * inputs * outputs), outputs};
  }

  /// An input's choice among the outputs, and an output's among the inputs.
  [[nodiscard]] HWY_INLINE Arbiter arbiter_of_input(unsigned input) const {
    return {output_turns.from(input * outputs), outputs};
  }
  [[nodiscard]] HWY_INLINE Arbiter arbiter_of_output(unsigned output) const {
    return {input_turns.from(output * inputs), inputs};
  }

  /// These leave, in each row or in each column, only the requests of the highest rank in it.
  HWY_INLINE void rank_at_inputs(const Matrix& candidates) const {
    for (unsigned rank = 0; rank < urgencies; ++rank) {
      for (unsigned input = 0; input < inputs; ++input) {
        prefer(candidates.of_input(input), urgent(rank).of_input(input), outputs);
      }
    }
  }
  HWY_INLINE void rank_at_outputs(const Matrix& candidates) const {
    for (unsigned rank = 0; rank < urgencies; ++rank) {
      for (unsigned output = 0; output < outputs; ++output) {
        prefer(candidates.of_output(output), urgent(rank).of_output(output), inputs);
      }
    }
  }
};

/// Each input picks one of its requests, and each output one of those.
HWY_INLINE void allocate_input_first(const Switch& at) {
  at.rank_at_inputs(at.requests);
  for (unsigned input = 0; input < at.inputs; ++input) {
    at.arbiter_of_input(input).pick(at.requests.of_input(input), at.grants.of_input(input));
  }
  at.rank_at_outputs(at.grants);
  for (unsigned output = 0; output < at.outputs; ++output) {
    const Planes grants = at.grants.of_output(output);
    const Arbiter arbiter = at.arbiter_of_output(output);
    arbiter.pass(grants, arbiter.pick(grants, grants));
  }
  for (unsigned input = 0; input < at.inputs; ++input) {
    at.arbiter_of_input(input).pass(at.grants.of_input(input));
  }
}

/// Each output offers itself to one input, and each input accepts one offer.
HWY_INLINE void match_output_first(const Switch& at, const Matrix& matches) {
  at.rank_at_outputs(at.requests);
  for (unsigned output = 0; output < at.outputs; ++output) {
    at.arbiter_of_output(output).pick(at.requests.of_output(output), matches.of_output(output));
  }
  at.rank_at_inputs(matches);
  for (unsigned input = 0; input < at.inputs; ++input) {
    at.arbiter_of_input(input).pick(matches.of_input(input), matches.of_input(input));
  }
}

HWY_INLINE void withdraw(Planes requests, Planes grants, unsigned count) {
  const Bits matched = any_of(grants, count);
  for (unsigned other = 0; other < count; ++other) {
    requests.set(other, except(requests[other], matched));
  }
}

/// Takes back the requests of matched inputs and for matched outputs. False if none is left.
HWY_INLINE bool withdraw_matched(const Switch& at) {
  for (unsigned input = 0; input < at.inputs; ++input) {
    withdraw(at.requests.of_input(input), at.grants.of_input(input), at.outputs);
  }
  for (unsigned output = 0; output < at.outputs; ++output) {
    withdraw(at.requests.of_output(output), at.grants.of_output(output), at.inputs);
  }
  return !is_empty(any_of(at.requests.planes, at.inputs * at.outputs));
}

/// With several rounds this is iSLIP, whose later rounds match what is left and move no arbiter.
HWY_INLINE void allocate_output_first(const Switch& at, unsigned rounds) {
  match_output_first(at, at.grants);
  for (unsigned input = 0; input < at.inputs; ++input) {
    at.arbiter_of_input(input).pass(at.grants.of_input(input));
  }
  for (unsigned output = 0; output < at.outputs; ++output) {
    at.arbiter_of_output(output).pass(at.grants.of_output(output));
  }
  for (unsigned round = 1; round < rounds && withdraw_matched(at); ++round) {
    match_output_first(at, at.spare);
    for (unsigned pair = 0; pair < at.inputs * at.outputs; ++pair) {
      at.grants.planes.set(pair, at.grants.planes[pair] | at.spare.planes[pair]);
    }
  }
}

HWY_INLINE void allocate_switch(const VcDesign& design, const Switch& at) {
  switch (design.switch_allocator) {
    case AllocatorKind::input_first:
      return allocate_input_first(at);
    case AllocatorKind::output_first:
    case AllocatorKind::islip:
      return allocate_output_first(at, design.switch_allocator == AllocatorKind::islip
                                           ? design.switch_allocator_iterations
                                           : 1);
    default:
      throw std::logic_error("has_gates() names a switch allocator that has none");
  }
}

}  // namespace flitloom::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
