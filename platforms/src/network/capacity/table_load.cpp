// The loads that a table of flows puts on the channels.
#include <fmt/core.h>

#include <cmath>
#include <flitloom/platforms/network/detail/capacity.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>

#include "network/capacity/link_bundles.hpp"
#include "network/capacity/unavoidable_outputs.hpp"

namespace flitloom::detail {

// A routing that draws its ways is sampled, and four standard deviations are taken off each load.
Overload busiest_under_table(const NetworkConfig& config) {
  constexpr double sampled_packets = 20'000;
  const std::vector<SteadyFlow>& flows = *config.workload.trace->flows;
  const Topology& topology = config.topology();
  const OutputNumbers outputs(topology);
  const LinkBundles bundles(config);
  UnavoidableOutputs unavoidable(topology, bundles.routing(), outputs,
                                 VcRange::of(0, router_model(config)->traits().vcs));
  const bool is_fixed = dynamic_cast<const FixedRouting*>(&bundles.routing()) != nullptr;
  const auto samples =
      is_fixed ? 1U
               : static_cast<unsigned>(
                     std::ceil(sampled_packets / std::max(1.0, static_cast<double>(flows.size()))));
  RandomStream random(0, "overload");
  std::vector<double> loads(outputs.size());
  std::vector<double> variances(outputs.size());
  std::vector<double> sent(topology.nodes());
  std::vector<unsigned> hits(outputs.size());
  std::vector<std::uint32_t> taken;
  for (const SteadyFlow& flow : flows) {
    sent[flow.source] += flow.flit_rate;
    for (unsigned sample = 0; sample < samples; ++sample) {
      for (const std::uint32_t output : unavoidable.of(flow.source, flow.destination, random)) {
        if (hits[output]++ == 0) {
          taken.push_back(output);
        }
      }
    }
    const double rate = flow.flit_rate / config.subnetworks.count;
    for (; !taken.empty(); taken.pop_back()) {
      const double share = static_cast<double>(std::exchange(hits[taken.back()], 0)) / samples;
      // Samples that all agree do not show that there is no other way.
      const double spread = std::max(share * (1 - share), 1.0 / samples);
      loads[taken.back()] += rate * share;
      variances[taken.back()] += is_fixed ? 0 : rate * rate * spread / samples;
    }
  }

  Overload busiest;
  double surest = -HUGE_VAL;
  for (std::uint32_t output = 0; output < outputs.size(); ++output) {
    const double cost = bundles.flit_cycles(outputs.output(output));
    if (const double sure = cost * (loads[output] - 4 * std::sqrt(variances[output]));
        loads[output] > 0 && sure > surest) {
      surest = sure;
      busiest = {{}, output_name(topology, outputs.output(output)), cost * loads[output], 1 / cost};
    }
  }
  if (const auto most = std::ranges::max_element(sent); *most > std::max(surest, busiest.flits)) {
    surest = *most;
    busiest = {{}, fmt::format("the link from node {}", most - sent.begin()), *most};
  }
  constexpr double rounding = 1e-9;
  busiest.verdict = surest > 1 + rounding ? Overload::Verdict::certain : Overload::Verdict::none;
  return busiest;
}

}  // namespace flitloom::detail
