// The kinds of router by name. docs/own-routers.md says how to add one.
#include "network/reading/built_in.hpp"
#include "network/routers/kinds.hpp"

namespace flitloom::detail {

void add_routers(Catalogue& catalogue) {
  catalogue.add_router("cut-through", read_cut_through);
  catalogue.add_router("virtual-channel", read_virtual_channel);
}

std::unique_ptr<const RouterModel> router_model(const NetworkConfig& config) {
  if (config.described) {
    return described_model(config);
  }
  if (config.own_routers) {
    return model_of(*config.own_routers, config);
  }
  return std::visit([&](const auto& design) { return model_of(design, config); }, config.design);
}

}  // namespace flitloom::detail
