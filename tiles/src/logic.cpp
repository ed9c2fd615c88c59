// Compiles the gates once for each instruction set, and finds those that the processor has.
#include "logic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/errors.hpp>

// One instruction set for each width is enough, and planes need vectors of a fixed size.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#define HWY_DISABLE_PCLMUL_AES
#define HWY_COMPILE_ALL_ATTAINABLE
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "logic.cpp"
#include <hwy/foreach_target.h>  // It must come before all other headers that use Highway.

#include "column-inl.hpp"
#include "credits-inl.hpp"
#include "rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace flitloom::detail::HWY_NAMESPACE {
namespace {

/// Routers of any shape, the default one on a plane grid, those with a rich switch, others of four
/// channels on five or six ports, and those of one channel on five. The loops of small routers are
/// so short that counting their turns takes longer than their gates, so those have copies in which
/// they are written out.
enum class Shape : std::uint8_t { any, usual, rich, five_ports, six_ports, one_vc };

/// Unless it is 0, `Digits` is that of the counters, whose loops are then written out.
template <Shape Known, unsigned Digits = 0>
HWY_INLINE PlaneMap map_of(const TileState& state) {
  const PlaneMap& map = state.plan->planes;
  const unsigned digits = Digits > 0 ? Digits : map.level_digits;
  if constexpr (Known == Shape::five_ports || Known == Shape::six_ports) {
    Extras extras;
    extras.trees = map.extras.trees;
    extras.slow_links = map.extras.slow_links;
    extras.on_off = map.extras.on_off;
    return {map, extras, Known == Shape::five_ports ? 5 : 6, 4, digits};
  }
  if constexpr (Known == Shape::one_vc) {
    return {map, Extras(), 5, 1, digits};
  }
  if constexpr (Digits > 0) {
    return {map, map.extras, map.ports, map.vcs, digits};
  }
  return Known == Shape::usual ? PlaneMap(map, Extras(), 5, 4, 4) : map;
}

HWY_INLINE bool is_usual(const TileState& state) {
  const PlaneMap& map = state.plan->planes;
  const PlaneMap usual = map_of<Shape::usual>(state);
  return map.ports == usual.ports && map.vcs == usual.vcs &&
         map.level_digits == usual.level_digits && map.extras == usual.extras;
}

HWY_INLINE bool has_one_vc(const TileState& state) {
  const PlaneMap& map = state.plan->planes;
  return map.ports == 5 && map.vcs == 1 && map.extras == Extras();
}

template <Shape Known, unsigned Digits = 0>
HWY_NOINLINE unsigned receive_as(TileState& state, GateOutputs& outputs) {
  BitCount flits;
  bool new_peak = false;
  for (unsigned index = 0; index < state.plan->columns; ++index) {
    const Column column(state, map_of<Known, Digits>(state), outputs, index);
    column.receive(flits);
    new_peak = new_peak || (state.can_peak() && column.reaches(state.peak_flits + 1));
  }
  state.peak_flits += new_peak ? 1 : 0;
  return flits.total();
}

template <Shape Known>
HWY_NOINLINE unsigned cross_as(TileState& state, GateOutputs& outputs) {
  BitCount flits;
  // The column that received last is still in the cache.
  for (unsigned index = state.plan->columns; index-- > 0;) {
    Column(state, map_of<Known>(state), outputs, index).template cross<Known == Shape::rich>(flits);
  }
  return flits.total();
}

// Narrow vectors are too seldom used to repay the time that a second copy takes to compile.
constexpr bool has_usual_copy = plane_words >= 4;

void listen(TileState& state, GateOutputs& outputs) {
  for (unsigned index = 0; index < state.plan->columns; ++index) {
    Column(state, state.plan->planes, outputs, index).listen();
  }
}

unsigned receive(TileState& state, GateOutputs& outputs) {
  if constexpr (has_usual_copy) {
    if (is_usual(state)) {
      return receive_as<Shape::usual>(state, outputs);
    }
    if (has_one_vc(state)) {
      const unsigned digits = state.plan->planes.level_digits;
      return digits == 2   ? receive_as<Shape::one_vc, 2>(state, outputs)
             : digits == 3 ? receive_as<Shape::one_vc, 3>(state, outputs)
                           : receive_as<Shape::one_vc>(state, outputs);
    }
    switch (state.plan->planes.level_digits) {
      case 3:
        return receive_as<Shape::any, 3>(state, outputs);
      case 4:
        return receive_as<Shape::any, 4>(state, outputs);
      case 5:
        return receive_as<Shape::any, 5>(state, outputs);
      default:
        break;
    }
  }
  return receive_as<Shape::any>(state, outputs);
}

unsigned cross(TileState& state, GateOutputs& outputs) {
  if (has_usual_copy && is_usual(state)) {
    return cross_as<Shape::usual>(state, outputs);
  }
  if (has_usual_copy && has_one_vc(state)) {
    return cross_as<Shape::one_vc>(state, outputs);
  }
  const PlaneMap& map = state.plan->planes;
  if (map.extras.has_rich_switch()) {
    return cross_as<Shape::rich>(state, outputs);
  }
  if (has_usual_copy && map.vcs == 4 && (map.ports == 5 || map.ports == 6)) {
    return map.ports == 5 ? cross_as<Shape::five_ports>(state, outputs)
                          : cross_as<Shape::six_ports>(state, outputs);
  }
  return cross_as<Shape::any>(state, outputs);
}

void listen_in_rows(TileState& state, GateOutputs& outputs) { Rows(state, outputs).listen(); }
unsigned receive_in_rows(TileState& state, GateOutputs& outputs) {
  return Rows(state, outputs).receive();
}
unsigned cross_in_rows(TileState& state, GateOutputs& outputs) {
  return Rows(state, outputs).cross();
}
void list_bids(TileState& state, GateOutputs& outputs) { Rows(state, outputs).list_bids(); }

constexpr TileLogic logic{plane_words * word_bits,
                          {listen, receive, cross},
                          {listen_in_rows, receive_in_rows, cross_in_rows},
                          list_bids,
                          unpack_credits};

}  // namespace
}  // namespace flitloom::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flitloom::detail {

#if HWY_ARCH_X86
namespace {

bool has_avx2() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
         __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma");
}

}  // namespace
#endif

// Highway's library would answer this too, but loading it takes 5 ms, since it calibrates a timer.
std::span<const TileLogic> tile_logics() {
  static const std::vector<TileLogic> runnable = [] {
    std::vector<TileLogic> found;
#if HWY_TARGETS & HWY_SCALAR
    found.push_back(N_SCALAR::logic);
#elif HWY_TARGETS & HWY_EMU128
    found.push_back(N_EMU128::logic);
#endif
#if HWY_TARGETS & HWY_NEON
    found.push_back(N_NEON::logic);
#endif
#if HWY_TARGETS & HWY_SSE4
    if (__builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("popcnt")) {
      found.push_back(N_SSE4::logic);
    }
#endif
#if HWY_TARGETS & HWY_AVX2
    if (has_avx2()) {
      found.push_back(N_AVX2::logic);
    }
#endif
#if HWY_TARGETS & HWY_AVX3
    if (has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
      found.push_back(N_AVX3::logic);
    }
#endif
    // A build for some other processor, or for a newer one than these.
    if (const TileLogic& own = HWY_STATIC_DISPATCH(logic);
        found.empty() || found.back().vector_bits < own.vector_bits) {
      found.push_back(own);
    }
    return found;
  }();
  return runnable;
}

const TileLogic& tile_logic(unsigned vector_bits) {
  const std::span<const TileLogic> all = tile_logics();
  const auto found = std::ranges::find(all, vector_bits, &TileLogic::vector_bits);
  if (found == all.end()) {
    throw ModelError(fmt::format("this processor has no vectors of {} bits", vector_bits));
  }
  return *found;
}

}  // namespace flitloom::detail
#endif
