// The smallest platform, for tests of one rule.
#pragma once

#include <flitloom/hw/routing/algorithms.hpp>
#include <flitloom/hw/topology/grid.hpp>
#include <flitloom/tlm/interconnect.hpp>

#include "tlm/checker.hpp"
#include "tlm/devices.hpp"

namespace flitloom::test {

inline TlmInterconnect::Design mesh(bool channels) {
  const auto grid = std::make_shared<Grid>(Grid::Shape::mesh, std::vector<std::uint32_t>{4, 4});
  if (channels) {
    return VcDesign{.topology = grid, .routing = make_dimension_order(grid, {}), .depth_flits = 3};
  }
  return CutThroughDesign{grid, make_dimension_order(grid, {.virtual_channels = false}), 2};
}

/// One initiator at node 0, and a memory three hops away at 0x1000.
struct Pair : sc_core::sc_module {
  TlmInterconnect noc;
  Memory memory{"memory"};
  tlm_utils::simple_initiator_socket<Pair> socket{"socket"};
  Checker near_checker{"near_checker"};
  Checker far_checker{"far_checker"};
  std::array<unsigned char, 16> data{};
  Payload payload;
  std::vector<std::pair<std::uint64_t, std::uint64_t>> invalidated;

  Pair(const sc_core::sc_module_name& name, const TlmInterconnect::Design& design,
       const TlmOptions& options = {})
      : sc_module(name), noc("noc", design, options) {
    connect(3);
  }

  Pair(const sc_core::sc_module_name& name, const TlmConfig& config, NodeId target)
      : sc_module(name), noc("noc", config) {
    connect(target);
  }

  void connect(NodeId target) {
    memory.dawdles = false;
    socket.register_invalidate_direct_mem_ptr(this, &Pair::invalidate);
    socket.bind(near_checker.in);
    noc.connect(0, near_checker.out);
    noc.connect(target, far_checker.in, {0x1000, memory_bytes});
    far_checker.out.bind(memory.socket);
  }

  void invalidate(sc_dt::uint64 first, sc_dt::uint64 last) {
    invalidated.emplace_back(first, last);
  }

  Payload& read(std::uint64_t address) {
    payload.set_read();
    payload.set_address(address);
    payload.set_data_ptr(data.data());
    payload.set_data_length(16);
    payload.set_streaming_width(16);
    payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
    payload.set_dmi_allowed(false);
    return payload;
  }

  sc_time timed_read(std::uint64_t address) {
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): the clock moves on.
    const sc_time start = sc_core::sc_time_stamp();
    sc_time delay;
    socket->b_transport(read(address), delay);
    return sc_core::sc_time_stamp() + delay - start;
  }
};

inline void in_a_thread(const std::function<void()>& body) {
  bool ended = false;
  sc_core::sc_spawn([&] {
    body();
    ended = true;
  });
  sc_core::sc_start();
  EXPECT_TRUE(ended);
}

}  // namespace flitloom::test
