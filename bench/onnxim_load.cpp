// Drives the interface of ONNXim with the traffic of closed_loop.hpp.
#include "booksim2/Interconnect.hpp"
#include "closed_loop.hpp"

struct OnnximPort {
  [[nodiscard]] bool has_room(unsigned node, unsigned bytes) const {
    return !network.is_full(node, 0, bytes);
  }

  void push(unsigned from, unsigned to, Access* access, unsigned bytes) {
    network.push(access, 0, 0, static_cast<int>(bytes),
                 static_cast<booksim2::Interconnect::Type>(access->type), static_cast<int>(from),
                 static_cast<int>(to));
  }

  Access* pop(unsigned node) {
    if (network.is_empty(node, 0)) {
      return nullptr;
    }
    auto* access = static_cast<Access*>(const_cast<void*>(network.top(node, 0)));
    network.pop(node, 0);
    return access;
  }

  void step() { network.run(); }

  booksim2::Interconnect& network;
};

int main(int count, char** words) {
  if (count != 9) {
    std::puts("usage: onnxim_load FILE CORES MEMORIES RATE WINDOW SERVICE CYCLES SEED");
    return 2;
  }
  ClosedLoop traffic(words);
  booksim2::Interconnect network(traffic.file, static_cast<int>(traffic.cores + traffic.memories));
  OnnximPort port{network};
  traffic.run(port);
}
