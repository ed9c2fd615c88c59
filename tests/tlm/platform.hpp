// A platform of random initiators and memories, with a checker at every socket.
#pragma once

#include <deque>
#include <flitloom/tlm/interconnect.hpp>

#include "tlm/checker.hpp"
#include "tlm/devices.hpp"

namespace flitloom::test {

struct Platform : sc_core::sc_module {
  static constexpr unsigned count = 60;

  TlmInterconnect noc;
  std::deque<Initiator> initiators;
  std::deque<Memory> memories;
  std::deque<Checker> checkers;

  Platform(const sc_core::sc_module_name& name, const auto&... network)
      : sc_module(name), noc("noc", network...) {
    const auto checker = [&]() -> Checker& {
      return checkers.emplace_back(sc_core::sc_gen_unique_name("checker"));
    };
    for (unsigned index = 0; index < 12; ++index) {
      initiators.emplace_back(sc_core::sc_gen_unique_name("initiator"), index, 6, count)
          .socket(checker().in);
      noc.connect(index * 3 % 16, checkers.back().out);
    }
    for (unsigned index = 0; index < 6; ++index) {
      checker().out(memories.emplace_back(sc_core::sc_gen_unique_name("memory")).socket);
      noc.connect(index * 5 % 16, checkers.back().in, {index * memory_stride, memory_bytes},
                  index % 2 == 0 ? TlmStyle::blocking : TlmStyle::non_blocking);
    }
  }

  [[nodiscard]] bool has_tiles() const {
    return sc_core::sc_find_object((std::string(noc.name()) + ".network.tile_0").c_str()) !=
           nullptr;
  }

  void expect_timing_of(const Platform& other) const {
    for (std::size_t index = 0; index < initiators.size(); ++index) {
      EXPECT_EQ(initiators[index].finished, other.initiators[index].finished) << name();
    }
    EXPECT_EQ(noc.flit_hops(), other.noc.flit_hops());
  }

  void expect_complete() const {
    for (std::size_t index = 0; index < initiators.size(); ++index) {
      EXPECT_EQ(initiators[index].finished.size(), count);
      EXPECT_EQ(initiators[index].freed, index % 2 * count);
    }
    EXPECT_TRUE(std::ranges::all_of(checkers, &Checker::idle));
    EXPECT_GT(checkers[1].held_responses, 0U);
    EXPECT_GT(checkers[1].held_requests, 0U);
    EXPECT_GT(checkers.back().held_requests, 0U);
  }
};

}  // namespace flitloom::test
