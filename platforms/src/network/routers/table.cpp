// The kinds of router by name. docs/own-routers.md says how to add one.
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/tasks/detail/endpoint_group.hpp>

#include "network/reading/built_in.hpp"
#include "network/routers/kinds.hpp"

namespace flitloom::detail {

void add_routers(Catalogue& catalogue) {
  catalogue.add_router("cut-through", read_cut_through);
  catalogue.add_router("virtual-channel", read_virtual_channel);
  catalogue.add_router("deflection", read_deflection);
}

std::unique_ptr<const RouterModel> router_model(const NetworkConfig& config) {
  if (config.plan->described) {
    return described_model(config);
  }
  if (config.own_routers) {
    return model_of(*config.own_routers, config);
  }
  return std::visit([&](const auto& design) { return model_of(design, config); }, config.design);
}

PortPlan port_plan(const NetworkConfig& config) {
  if (config.plan->endpoints) {
    return port_plan_of(*config.plan->endpoints);
  }
  return {.senders = std::max(static_cast<unsigned>(config.workload.classes.size()), 1U),
          .intake = config.plan->hosted ? PortPlan::Intake::room : PortPlan::Intake::all,
          .longest_packet_flits = std::ranges::max(config.workload.all_flits()),
          .regulators = config.plan->regulators,
          .flit_bytes = config.plan->flit_bytes};
}

}  // namespace flitloom::detail
