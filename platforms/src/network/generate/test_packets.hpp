// The packets of a generated testbench, and the cycles in which the model delivers them.
#pragma once

#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/rtl/generate/detail/network.hpp>

namespace flitloom::detail {

/// Every input sends to random nodes, first with pauses and then as fast as it can. So the test
/// needs nothing of the configuration's traffic but the lengths and kinds of its packets.
class TestPackets final : public sc_core::sc_module {
 public:
  struct Result {
    std::vector<TestPacket> packets;
    Cycle cycles;  ///< After which nothing more happens.
  };

  TestPackets(const sc_core::sc_module_name& name, NetworkConfig config,
              const GeneratedNetwork& network, unsigned packets_per_input);

  [[nodiscard]] Result run(Simulation& simulation) const;

 private:
  class Nodes;

  NetworkConfig config_;
  PortPlan plan_;
  std::unique_ptr<Routers> routers_;
  std::shared_ptr<std::vector<TestPacket>> packets_;
};

}  // namespace flitloom::detail
