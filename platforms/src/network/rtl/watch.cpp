#include "network/rtl/watch.hpp"

#include <flitloom/hw/port/detail/modules.hpp>

namespace flitloom::detail {

template <class Network>
void Watch::attach(const VerificationPlan& plan, const std::vector<Network*>& networks) {
  RouterId most_routers = 0;
  for (const Network* network : networks) {
    most_routers = std::max(most_routers, network->topology().routers());
  }
  RouterId first_router = 0;
  for (Network* network : networks) {
    const RouterId routers = network->topology().routers();
    VerificationPlan own = plan;
    own.name_prefix = in_subnetwork({plan.name_prefix}, parts_.size(), networks.size())[0];
    // A router that no subnetwork has stays, to be refused.
    for (auto* set : {&own.rtl_routers, &own.monitored_routers, &own.traced_routers}) {
      set->erase(set->lower_bound(routers), set->lower_bound(most_routers));
    }
    parts_.push_back({Verification(std::move(own), *network), first_router});
    first_router += routers;
  }
}

Watch::Watch(const VerificationPlan& plan, Routers& routers) {
  if (const auto* channels = dynamic_cast<Modules<VcNetwork>*>(&routers)) {
    attach(plan, channels->networks);
  } else if (const auto* queues = dynamic_cast<Modules<CutThroughNetwork>*>(&routers)) {
    attach(plan, queues->networks);
  } else {
    throw ModelError("RTL, monitors and waveforms need one of the built-in kinds of router");
  }
}

Findings Watch::findings(const Simulation& simulation) const {
  Findings all;
  for (const Part& part : parts_) {
    Findings own = part.verification.findings(simulation);
    own.first.router += part.first_router;
    for (WaveSample& sample : own.first.history) {
      sample.router += part.first_router;
    }
    all.merge(own);
  }
  return all;
}

std::vector<WaveSample> Watch::waves(const Simulation& simulation) const {
  std::vector<WaveSample> all;
  for (const Part& part : parts_) {
    for (const WaveSample& sample : part.verification.waves(simulation)) {
      all.emplace_back(sample).router += part.first_router;
    }
  }
  return all;
}

}  // namespace flitloom::detail
