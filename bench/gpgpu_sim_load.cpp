// Drives the interface of GPGPU-Sim with the traffic of closed_loop.hpp.
#include <memory>

#include "closed_loop.hpp"
#include "interconnect_interface.hpp"

struct GpgpuSimPort {
  [[nodiscard]] bool has_room(unsigned device, unsigned bytes) const {
    return network.HasBuffer(device, bytes);
  }
  void push(unsigned from, unsigned to, Access* access, unsigned bytes) {
    network.Push(from, to, access, bytes);
  }
  Access* pop(unsigned device) { return static_cast<Access*>(network.Pop(device)); }
  void step() { network.Advance(); }

  InterconnectInterface& network;
};

int main(int count, char** words) {
  if (count != 9) {
    std::puts("usage: gpgpu_sim_load FILE CORES MEMORIES RATE WINDOW SERVICE CYCLES SEED");
    return 2;
  }
  ClosedLoop traffic(words);
  const std::unique_ptr<InterconnectInterface> network(
      InterconnectInterface::New(traffic.file.c_str()));
  g_icnt_interface = network.get();
  network->CreateInterconnect(traffic.cores, traffic.memories);
  network->Init();
  GpgpuSimPort port{*network};
  traffic.run(port);
}
