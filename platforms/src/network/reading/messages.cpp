#include <algorithm>
#include <flitloom/platforms/network/detail/messages.hpp>

#include "network/reading/built_in.hpp"
#include "network/reading/failures.hpp"
#include "network/reading/structure.hpp"
#include "network/routers/tile_choice.hpp"

namespace flitloom::detail {

std::vector<unsigned> read_flit_bytes(Settings& settings) {
  std::vector<unsigned> widths(count_subnetworks(settings));
  for (unsigned index = 0; index < widths.size(); ++index) {
    const InSubnetwork scope(settings, index);
    widths[index] = settings.get<unsigned>("traffic.flit_bytes");
  }
  return widths;
}

std::array<unsigned, 4> read_subnetworks_of_messages(const Settings& settings) {
  std::array<unsigned, 4> found{};
  std::ranges::copy(read_message_subnetworks(settings, count_subnetworks(settings)), found.begin());
  return found;
}

Outcome fit_to_program(const ModelInputs& inputs, std::size_t processors, std::size_t channels,
                       NetworkConfig& config) {
  // Of a processor, while the network is not empty. With one channel each they may be a pipeline,
  // which has few messages under way at any size, so only their further channels count.
  const double flit_rate =
      0.003 *
      std::clamp(static_cast<double>(channels) / static_cast<double>(processors) - 1, 0.0, 8.0);
  keep_caught_packets(inputs.settings, config);
  const NodeId nodes = config.topology().nodes();
  const std::uint16_t longest = std::ranges::max(config.workload.all_flits());
  config.workload = {
      .pattern = make_pattern("uniform", config.topology(), {}),
      .packet_rate = flit_rate * std::min(static_cast<double>(processors) / nodes, 1.0) / longest,
      .lengths = {{longest}}};
  if (auto* const design = std::get_if<VcDesign>(&config.design)) {
    design->shortest_packet_flits = 1;
  }
  // Events are far between, so `auto` takes one thread unless it is told otherwise.
  ModelInputs own = inputs;
  own.engine.threads += own.engine.name == "auto" && own.engine.threads == 0 ? 1U : 0U;
  Outcome choice;
  choose_tiles(own, false, config, choice);
  return choice;
}

}  // namespace flitloom::detail
