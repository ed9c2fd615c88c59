#include <gtest/gtest.h>

#include <algorithm>
#include <flitloom/hw/allocator/allocator.hpp>
#include <flitloom/kernel/random.hpp>
#include <vector>

namespace flitloom {
namespace {

constexpr unsigned size = 6;
using Wishes = std::array<std::uint64_t, size>;

struct Crossbar {
  std::array<std::uint16_t, size> next_output{};
  std::array<std::uint16_t, size> next_input{};
  Allocator allocator;

  explicit Crossbar(AllocatorKind kind, std::uint8_t iterations = 1)
      : allocator{next_output.data(), next_input.data(), size, 0, kind, iterations} {}

  /// For each input, the bit of the output that it got.
  Wishes match(const Wishes& wishes) {
    std::vector<Request> requests;
    for (std::uint16_t input = 0; input < size; ++input) {
      if (wishes[input] != 0) {
        requests.push_back({wishes[input], 0, input, 0, 0});
      }
    }
    allocator.allocate(requests);
    Wishes grants{};
    for (const Request& request : requests) {
      grants[request.input] = request.grant == Request::refused ? 0 : detail::bit(request.grant);
    }
    return grants;
  }
};

class Allocators : public testing::TestWithParam<AllocatorKind> {};

TEST_P(Allocators, GrantOnlyWhatWasAskedAndEachOutputOnce) {
  Crossbar crossbar(GetParam(), size);
  const bool maximal = GetParam() == AllocatorKind::islip || GetParam() == AllocatorKind::wavefront;
  RandomStream random(1, "wishes");
  for (int round = 0; round < 2000; ++round) {
    Wishes wishes;
    for (std::uint64_t& wish : wishes) {
      wish = random.below(64);
      wish &= random.below(64);
    }
    const Wishes grants = crossbar.match(wishes);
    std::uint64_t taken = 0;
    for (unsigned input = 0; input < size; ++input) {
      ASSERT_EQ(grants[input] & (taken | ~wishes[input]), 0U);
      taken |= grants[input];
    }
    ASSERT_EQ(taken == 0, wishes == Wishes{});
    for (unsigned input = 0; maximal && input < size; ++input) {
      ASSERT_TRUE(grants[input] != 0 || (wishes[input] & ~taken) == 0);
    }
  }
}

// Both outputs offer themselves to input 0, which takes output 0. No other input wants output 1, so
// its offer stands, and in the second round it has the first turn.
TEST(SelectAllocator, LetsAnInputChangeToAnOfferThatStands) {
  const Wishes wishes = {0b11, 0b01};
  EXPECT_EQ(Crossbar(AllocatorKind::select, 2).match(wishes), (Wishes{0b10, 0}));
  EXPECT_EQ(Crossbar(AllocatorKind::islip, 2).match(wishes), (Wishes{0b01, 0}));
  EXPECT_EQ(Crossbar(AllocatorKind::select, 2).match({0b11, 0b10}), (Wishes{0b01, 0b10}));
}

TEST_P(Allocators, ShareOneOutputEvenly) {
  Crossbar crossbar(GetParam());
  Wishes wins{};
  for (int round = 0; round < 60; ++round) {
    const Wishes grants = crossbar.match({1, 1, 1, 1, 1, 1});
    std::ranges::transform(wins, grants, wins.begin(), std::plus());
  }
  EXPECT_EQ(wins, (Wishes{10, 10, 10, 10, 10, 10}));
}

// The pointers fall out of step, which is the point of iSLIP (McKeown).
TEST_P(Allocators, ReachAFullMatchWhenAllWantAll) {
  Crossbar crossbar(GetParam());
  Wishes grants{};
  for (int round = 0; round < 20; ++round) {
    grants = crossbar.match({63, 63, 63, 63, 63, 63});
  }
  EXPECT_EQ(std::ranges::count(grants, 0U), 0);
}

INSTANTIATE_TEST_SUITE_P(Kinds, Allocators,
                         testing::Values(AllocatorKind::input_first, AllocatorKind::output_first,
                                         AllocatorKind::islip, AllocatorKind::wavefront));

}  // namespace
}  // namespace flitloom
