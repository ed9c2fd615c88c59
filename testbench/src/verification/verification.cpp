#include <flitloom/hw/virtual_channel/any_router.hpp>
#include <set>

#include "verification/harness.hpp"

namespace flitloom {
namespace {

struct Waves {
  std::vector<WaveSample> samples;

  void add(const WaveSample& sample) { samples.push_back(sample); }
  void merge(const Waves& other) {
    samples.insert(samples.end(), other.samples.begin(), other.samples.end());
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(samples);
  }
};

}  // namespace

struct Verification::Shared {
  Shared(VerificationPlan chosen, RouterDesign routers)
      : plan(std::move(chosen)), design(std::move(routers)) {
    for (const auto* set : {&plan.rtl_routers, &plan.monitored_routers, &plan.traced_routers}) {
      tapped.insert(set->begin(), set->end());
    }
    if (!tapped.empty() && *tapped.rbegin() >= detail::topology_of(design).routers()) {
      throw ModelError("there is no router " + std::to_string(*tapped.rbegin()));
    }
    if (!plan.rtl_routers.empty() && !plan.rtl) {
      throw ModelError("RTL routers need an RtlLibrary");
    }
  }

  VerificationPlan plan;
  RouterDesign design;
  std::set<RouterId> tapped;
  Tally<Findings> findings;
  Tally<Waves> waves;
};

/// It is clocked in every cycle, as hardware is. Where there is RTL, its pins drive the network.
class Verification::RouterTap final : public detail::Tap {
 public:
  template <class Ports, class Design>
  RouterTap(Setup& setup, std::shared_ptr<const Shared> shared, RouterId id, const Ports& ports,
            const Design& design)
      : shared_(std::move(shared)),
        plan_(shared_->plan),
        findings_(setup.recorder(shared_->findings)),
        waves_(setup.recorder(shared_->waves)),
        rtl_(plan_.rtl && plan_.rtl_routers.contains(id) ? plan_.rtl->make_core(id) : nullptr),
        transactor_(detail::make_transactor(
            setup, ports, design, {id, plan_.flit_bits, rtl_ != nullptr, plan_.has_endpoints})),
        harness_(shared_->design, id, plan_,
                 [this](detail::Point point) {
                   reaction_->record(findings_, static_cast<unsigned>(point));
                 }),
        monitored_(rtl_ || plan_.monitored_routers.contains(id)),
        traced_(plan_.traced_routers.contains(id)),
        cuts_through_(std::is_same_v<Design, CutThroughDesign>) {
    for (unsigned port = 0; port < design.topology->ports(id); ++port) {
      to_node_.push_back(design.topology->channel({id, port}).to == Channel::To::node);
    }
  }

  Tick react(Reaction& reaction, detail::Original& model) override {
    const Cycle now = reaction.now();
    if (failed_) {
      return never;
    }
    reaction_ = &reaction;
    try {
      cycle(reaction, model);
    } catch (const RouterFault& fault) {
      reaction.record(findings_, harness_.fault(0, now, fault.what()));
      failed_ = true;
    }
    return now + 1;
  }

 private:
  void cycle(Reaction& reaction, detail::Original& model) {
    const Cycle now = reaction.now();
    const detail::Pins in = harness_.in(now);
    const detail::Pins next = harness_.out(now + 1);
    if (rtl_ && now == 0) {
      rtl_->clock(true, in, harness_.out(0));
    }
    transactor_->read_inputs(reaction, harness_.out(now), in);
    for (unsigned port = 0;
         traced_ && now - plan_.first_traced_cycle < plan_.traced_cycles && port < in.size();
         ++port) {
      reaction.record(waves_, harness_.sample(now, port));
    }
    if (!rtl_ || plan_.lock_step) {
      model.react(
          reaction, [&](const detail::Sent& sent) { transactor_->hear(now, sent); }, !rtl_);
      transactor_->model_outputs(now, in, rtl_ ? harness_.model(now + 1) : next);
    }
    if (rtl_) {
      rtl_->clock(false, in, next);
      reaction.record(findings_,
                      plan_.lock_step ? Findings::Counts{harness_.compare(now)} : count(now));
    }
    if (monitored_) {
      harness_.monitor(now);
    }
    if (rtl_) {
      transactor_->send_outputs(reaction, next);
    }
  }

  /// What a census would otherwise read from the model.
  Findings::Counts count(Cycle now) {
    Findings::Counts counts;
    for (unsigned port = 0; port < to_node_.size(); ++port) {
      counts.flit_hops += harness_.out(now + 1)[port].valid != 0 && !to_node_[port] ? 1U : 0U;
      if (const PortPins& out = harness_.out(now)[port]; cuts_through_) {
        counts.held_packets +=
            out.back - harness_.in(now)[port].back - (to_node_[port] && out.head ? 1 : 0);
      }
    }
    return counts;
  }

  std::shared_ptr<const Shared> shared_;
  const VerificationPlan& plan_;
  Recorder<Findings> findings_;
  Recorder<Waves> waves_;
  std::unique_ptr<RouterCore> rtl_;
  std::unique_ptr<detail::Transactor> transactor_;
  detail::Harness harness_;
  Reaction* reaction_ = nullptr;
  std::vector<bool> to_node_;
  bool monitored_;
  bool traced_;
  bool cuts_through_;
  bool failed_ = false;
};

Verification::Verification(VerificationPlan plan, CutThroughNetwork& network)
    : shared_(std::make_shared<Shared>(std::move(plan), *network.design())) {
  for (const RouterId id : shared_->tapped) {
    if (CutThroughRouter* router = network.routers()[id]) {
      router->tap([shared = shared_, router, id](Setup& setup) {
        return std::make_shared<RouterTap>(setup, shared, id, *router,
                                           std::get<CutThroughDesign>(shared->design));
      });
    }
  }
}

Verification::Verification(VerificationPlan plan, VcNetwork& network)
    : shared_(std::make_shared<Shared>(std::move(plan), *network.design())) {
  if (!shared_->plan.rtl_routers.empty() && !network.design()->headers_with_flits) {
    throw ModelError("a network with RTL needs VcDesign::headers_with_flits");
  }
  for (const RouterId id : shared_->tapped) {
    if (detail::AnyVcRouter* router = network.routers()[id]) {
      router->component().tap([shared = shared_, router, id](Setup& setup) {
        return std::make_shared<RouterTap>(setup, shared, id, router->ports,
                                           std::get<VcDesign>(shared->design));
      });
    }
  }
}

Findings Verification::findings(const Simulation& simulation) const {
  return simulation.total(shared_->findings);
}

std::vector<WaveSample> Verification::waves(const Simulation& simulation) const {
  return simulation.total(shared_->waves).samples;
}

}  // namespace flitloom
