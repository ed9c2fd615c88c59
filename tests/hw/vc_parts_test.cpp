// The ports and buffers of a virtual-channel router, as a user finds, probes and traces them.
#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <flitloom/hw/virtual_channel/network.hpp>
#include <fstream>

#include "support/designs.hpp"
#include "support/engines.hpp"
#include "support/message_node.hpp"

namespace flitloom::test {
namespace {

/// Node 0 sends one packet of six flits to node 1. Routing takes ten cycles, so all six gather.
struct SlowRouters : MessageBench<VcNetwork> {
  SlowRouters()
      : MessageBench(
            on_grid(VcDesign{.topology = {}, .routing = {}, .vcs = 2, .routing_cycles = 10}, {2})) {
    nodes[0].script = {{0, {.destination = 1, .bytes = 96}}};
  }

  [[nodiscard]] const VcBuffer& first_buffer() const {
    return network.input_port(network.topology().entry(0)).buffer(0);
  }
};

TEST(VcParts, ShowAPacketOnItsWay) {
  const SlowRouters bench;
  const VcBuffer& buffer = bench.first_buffer();
  const VcOutputPort& output = bench.network.output_port({0, 0});
  const std::string router = "network." + bench.network.topology().router_name(0);
  EXPECT_EQ(sc_core::sc_find_object(
                (router + ".output_port_" + bench.network.topology().port_name({0, 0})).c_str()),
            &output);
  EXPECT_STREQ(buffer.basename(), "buffer_0");
  on_every_engine([&](Simulation& simulation) {
    simulation.run_until(10);
    EXPECT_EQ(buffer.flits(simulation), 6);
    EXPECT_FALSE(buffer.output(simulation));
    EXPECT_EQ(output.free_vcs(simulation), 0b11);
    // The head arrives in cycle 2 and is allocated in cycle 12. Flits leave from cycle 13 on.
    simulation.run_until(15);
    EXPECT_EQ(buffer.flits(simulation), 4);
    EXPECT_EQ(buffer.output(simulation).value_or(OutputVc{9, 9}).port, 0);
    EXPECT_EQ(output.free_vcs(simulation), 0b10);
    EXPECT_EQ(output.credits(simulation, 0), 8 - 2);
    simulation.run_until(100);
    EXPECT_EQ(output.credits(simulation, 0), 8);
  });
  EXPECT_THROW(static_cast<void>(bench.network.input_port({2, 0})), ModelError);
}

TEST(VcParts, GoIntoASystemcWaveform) {
  const SlowRouters bench;
  const Simulation simulation({.engine = "systemc"});
  const std::string path = testing::TempDir() + "vc_parts_" + std::to_string(getpid());
  sc_core::sc_trace_file* file = sc_core::sc_create_vcd_trace_file(path.c_str());
  sc_core::sc_trace(file, bench.first_buffer().flits(simulation), "flits");
  sc_core::sc_start(50 * SimulationOptions().tick);
  sc_core::sc_close_vcd_trace_file(file);

  std::vector<int> levels;
  std::ifstream waveform(path + ".vcd");
  for (std::string line; std::getline(waveform, line);) {
    if (line.starts_with('b')) {
      levels.push_back(std::stoi(line.substr(1), nullptr, 2));
    }
  }
  std::filesystem::remove(path + ".vcd");
  EXPECT_THAT(levels, testing::ElementsAre(0, 1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1, 0));
}

}  // namespace
}  // namespace flitloom::test
