#include <gmock/gmock.h>

#include <algorithm>
#include <deque>
#include <flitloom/tlm/interconnect.hpp>
#include <utility>

#include "tlm/pair.hpp"
#include "tlm/platform.hpp"

namespace flitloom::test {
namespace {

using testing::HasSubstr;

class RandomPlatform : public testing::TestWithParam<bool> {};

TEST_P(RandomPlatform, KeepsTheBaseProtocolWithTheSameTimingOnEveryEngine) {
  std::deque<Platform> platforms;
  for (const EngineDescription& engine : engines()) {
    // Every other engine gets tiles, where the routers allow them.
    using enum TlmOptions::Routers;
    platforms.emplace_back(
        sc_core::sc_gen_unique_name("platform"), mesh(GetParam()),
        TlmOptions{.simulation = {.engine = std::string(engine.name), .threads = 2},
                   .max_outstanding = 3,
                   .routers = GetParam() && platforms.size() % 2 == 0 ? tiles : modules});
  }
  sc_core::sc_start(ns(60'000));
  for (const Platform& platform : platforms) {
    platform.expect_complete();
    platform.expect_timing_of(platforms.back());
  }
}

TEST_P(RandomPlatform, KeepsItWhenLooselyTimed) {
  const Platform platform("platform", mesh(GetParam()),
                          TlmOptions{.max_outstanding = 3, .loosely_timed = true});
  sc_core::sc_start();
  platform.expect_complete();
  EXPECT_EQ(platform.noc.flit_hops(), 0U);
}

INSTANTIATE_TEST_SUITE_P(Routers, RandomPlatform, testing::Bool());

// A request of 1 flit and a response of 3, each with a cycle to enter and one to leave.
TEST(Tlm, AReadTakesTheZeroLoadLatencyOfBothPackets) {
  Pair exact("exact", mesh(false));
  Pair loose("loose", mesh(false), {.loosely_timed = true});
  Pair channels("channels", mesh(true));
  Pair loose_channels("loose_channels", mesh(true), {.loosely_timed = true});
  in_a_thread([&] {
    const sc_time cut_through = ns((2 * 3 + 1 + 3 + 2) + (2 * 3 + 3 + 3 + 2));
    const sc_time pipelined = ns((4 * 4 + 1 + 1 + 2) + (4 * 4 + 3 + 1 + 2));
    EXPECT_EQ(exact.timed_read(0x1000), cut_through);
    EXPECT_EQ(loose.timed_read(0x1000), cut_through);
    EXPECT_EQ(channels.timed_read(0x1000), pipelined);
    EXPECT_EQ(loose_channels.timed_read(0x1000), pipelined);
  });
  EXPECT_EQ(exact.noc.flit_hops(), 3U * (1 + 3));
}

TEST(Tlm, TilesAreChosenOnlyForManyInitiators) {
  const Pair quiet("quiet", mesh(true));
  Pair busy("busy", mesh(true));
  std::deque<Initiator> initiators;
  for (unsigned index = 0; index < 64; ++index) {
    busy.noc.connect(
        index % 16,
        initiators.emplace_back(sc_core::sc_gen_unique_name("initiator"), index, 1, 0).socket);
  }
  sc_core::sc_start();
  EXPECT_EQ(sc_core::sc_find_object("quiet.noc.network.tile_0"), nullptr);
  EXPECT_NE(sc_core::sc_find_object("busy.noc.network.tile_0"), nullptr);
}

TEST(Tlm, AnIdleNetworkIsNotClocked) {
  Pair pair("pair", mesh(true), {.simulation = {.engine = "conservative", .threads = 2}});
  in_a_thread([&] {
    const sc_time first = pair.timed_read(0x1000);
    sc_core::wait(1, sc_core::SC_SEC);
    EXPECT_EQ(pair.timed_read(0x1000), first);
  });
  EXPECT_LT(pair.noc.busy_cycles(), 100U);
  EXPECT_LT(sc_core::sc_delta_count(), 400U);
}

TEST(Tlm, AnAccessMustLieWithinOneTarget) {
  Pair pair("pair", mesh(false));
  in_a_thread([&] {
    for (const auto& [address, fits] :
         {std::pair(0xfffU, false), {0x1ff0, true}, {0x1ff1, false}}) {
      pair.timed_read(address);
      EXPECT_EQ(pair.payload.get_response_status(),
                fits ? tlm::TLM_OK_RESPONSE : tlm::TLM_ADDRESS_ERROR_RESPONSE);
      EXPECT_EQ(pair.payload.get_address(), address);
    }
  });
}

TEST(Tlm, DebugTransportPassesAndDmiOnlyIfAllowed) {
  Pair strict("strict", mesh(false));
  Pair open("open", mesh(false), {.allow_dmi = true});
  in_a_thread([&] {
    strict.memory.bytes.back() = 7;
    EXPECT_EQ(strict.socket->transport_dbg(strict.read(0x1ffc)), 4U);
    EXPECT_EQ(strict.data[3], 7);
    EXPECT_EQ(strict.socket->transport_dbg(strict.read(0x2000)), 0U);
    tlm::tlm_dmi dmi;
    EXPECT_FALSE(strict.socket->get_direct_mem_ptr(strict.read(0x1010), dmi));
    EXPECT_TRUE(open.socket->get_direct_mem_ptr(open.read(0x1010), dmi));
    EXPECT_EQ(dmi.get_start_address(), 0x1000U);
    EXPECT_EQ(dmi.get_end_address(), 0x1fffU);
  });
}

TEST(Tlm, OverlappingRangesAreRefusedByName) {
  Pair pair("pair", mesh(false));
  Memory other("other");
  EXPECT_THAT(
      [&] {
        pair.noc.connect(1, other.socket, {0x1fff, 16});
      },
      testing::ThrowsMessage<ModelError>(testing::AllOf(
          HasSubstr("'other.socket' at 0x1fff"), HasSubstr("overlaps 'pair.far_checker.in'"))));
  EXPECT_THROW(pair.noc.connect(16, other.socket, {0x2000, 16}), ModelError);
}

}  // namespace
}  // namespace flitloom::test
