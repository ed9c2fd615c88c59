// traffic.collective: one collective operation, as packets that wait for each other.
#include <flitloom/testbench/traffic/collectives.hpp>

#include "network/sources/source.hpp"

namespace flitloom::detail {
namespace {

Trace read_collective(PacketInputs& inputs) {
  const Settings& settings = inputs.settings;
  const std::uint16_t packet_flits = inputs.packet_flits("a collective");
  return settings.blaming("traffic.collective_flits", [&] {
    return make_collective(settings.get<Collective>("traffic.collective"), inputs.topology,
                           settings.get<std::uint32_t>("traffic.collective_flits"), packet_flits);
  });
}

}  // namespace

SourceRow collective_source() {
  return {
      choice_key("traffic.collective",
                 {"ring-all-reduce", "tree-all-reduce", "broadcast", "all-to-all", "halo"},
                 "A collective operation to run once, in place of the traffic pattern. The run "
                 "ends when its last packet arrives."),
      read_collective,
      {integer_key("traffic.collective_flits", 256, 1, 1'000'000'000,
                   "The length in flits of a node's vector in an all-reduce or a broadcast, or of "
                   "what a node sends to each partner in all-to-all and halo.")}};
}

}  // namespace flitloom::detail
