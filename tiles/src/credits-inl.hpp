// Turns the planes of the credits into numbers, for the code that selects among outputs.
#if defined(FLITLOOM_TILE_CREDITS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FLITLOOM_TILE_CREDITS_INL
#undef FLITLOOM_TILE_CREDITS_INL
#else
#define FLITLOOM_TILE_CREDITS_INL
#endif

#include "gates-inl.hpp"
#include "logic.hpp"

HWY_BEFORE_NAMESPACE();
namespace flitloom::detail::HWY_NAMESPACE {

/// Unless it is 0, `Digits` is that of the counters.
template <unsigned Digits>
HWY_NOINLINE void unpack_credits_of(const TileState& state, const UnpackedCredits& into) {
  const TilePlan& plan = *state.plan;
  const PlaneMap map = plan.planes;
  const hn::CappedTag<std::uint16_t, word_bits> tag;
  constexpr auto numbers = static_cast<unsigned>(hn::MaxLanes(tag));
  const unsigned digits = Digits > 0 ? Digits : map.level_digits;
  const std::size_t digit_step = std::size_t{map.plane_step} * plan.plane_words;
  const std::size_t vc_step = std::size_t{map.output_step} * plan.plane_words;
  const auto depth = hn::Set(tag, static_cast<std::uint16_t>(plan.network.design.depth_flits));
  for (unsigned first = 0, lanes = plan.lanes; first < lanes; first += numbers) {
    const std::uint64_t* planes = state.planes + plan.first_words[first / word_bits] +
                                  std::size_t{map.output(0, PlaneMap::credits)} * plan.plane_words;
    for (unsigned port = 0; port < map.ports; ++port) {
      auto sum = hn::Zero(tag);
      auto empty = sum;
      auto own_bit = hn::Set(tag, 1);
      for (unsigned vc = 0; vc < map.vcs; ++vc, planes += vc_step, own_bit = own_bit + own_bit) {
        auto credits = hn::Zero(tag);
        for (unsigned digit = 0; digit < digits; ++digit) {
          const auto bits = std::bit_cast<std::array<std::uint8_t, 8>>(planes[digit * digit_step] >>
                                                                       first % word_bits);
          credits = hn::IfThenElse(hn::LoadMaskBits(tag, bits.data()),
                                   credits + hn::Set(tag, static_cast<std::uint16_t>(1U << digit)),
                                   credits);
        }
        sum = sum + credits;
        empty = hn::IfThenElse(hn::Eq(credits, depth), empty + own_bit, empty);
      }
      hn::StoreU(sum, tag, into.sums + port * into.step + first);
      hn::StoreU(empty, tag, into.empty_vcs + port * into.step + first);
    }
  }
}

inline void unpack_credits(const TileState& state, const UnpackedCredits& into) {
  state.plan->planes.level_digits == 4 ? unpack_credits_of<4>(state, into)
                                       : unpack_credits_of<0>(state, into);
}

}  // namespace flitloom::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
