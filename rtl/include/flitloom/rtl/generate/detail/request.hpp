// What a network is generated from.
#pragma once

#include <flitloom/hw/virtual_channel/design.hpp>
#include <string>
#include <vector>

namespace flitloom::detail {

struct NetworkRequest {
  /// A table has an entry for each pair of a router's channel and a destination.
  static constexpr NodeId max_nodes = 1024;
  static constexpr unsigned max_router_channels = 128;
  static constexpr unsigned max_flit_bits = 2048;

  struct Subnetwork {
    VcDesign design;
    unsigned data_bits;
    std::string module;  ///< In the model, whose routers' random streams follow from their names.
  };

  std::string name;  ///< As the user gave it, and so are those of the classes.
  std::vector<Subnetwork> subnetworks{};
  std::vector<std::string> classes{};  ///< Empty if there is only one.
  std::vector<PacketKind> kinds{};     ///< Those that the traffic has.
  bool axi_stream = false;
  bool delivers_early = false;  ///< As in Workload.
  std::uint64_t seed = 0;
};

/// Why a network cannot be generated, where only its tables show that.
class GenerationError : public ModelError {
 public:
  enum class Cause : std::uint8_t { unsteady_routing, two_draws, large_tables, narrow_flits };

  GenerationError(Cause own_cause, const std::string& text) : ModelError(text), cause(own_cause) {}

  Cause cause;
};

/// A packet of the testbench.
struct TestPacket {
  unsigned subnetwork;
  unsigned traffic_class;
  Packet packet;
  Cycle arrival = never;  ///< In the model.
};

}  // namespace flitloom::detail
