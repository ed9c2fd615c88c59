#include <flitloom/hw/routing/detail/parallel_links.hpp>

namespace flitloom::detail {
namespace {

class OverParallelLinks final : public Routing {
 public:
  OverParallelLinks(std::shared_ptr<const Routing> routing, const Topology& topology)
      : routing_(std::move(routing)), twins_(parallel_outputs(topology)) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    Choices choices = routing_->route(hop, packet);
    const std::vector<std::uint64_t>& twins = twins_[hop.router];
    for_each_bit(std::uint64_t{choices.ports},
                 [&](unsigned port) { choices.ports |= port < twins.size() ? twins[port] : 0; });
    return choices;
  }

  [[nodiscard]] unsigned least_vcs() const override { return routing_->least_vcs(); }
  [[nodiscard]] bool adaptive() const override { return true; }

 private:
  std::shared_ptr<const Routing> routing_;
  ParallelOutputs twins_;
};

}  // namespace

ParallelOutputs parallel_outputs(const Topology& topology) {
  ParallelOutputs all(topology.routers());
  for (RouterId router = 0; router < topology.routers(); ++router) {
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      const Channel own = topology.channel({router, port});
      std::uint64_t& twins = all[router].emplace_back(bit(port));
      for (unsigned other = 0; own.to == Channel::To::router && other < topology.ports(router);
           ++other) {
        const Channel next = topology.channel({router, other});
        twins |= next.to == own.to && next.id == own.id ? bit(other) : 0;
      }
    }
  }
  return all;
}

std::shared_ptr<const Routing> over_parallel_links(std::shared_ptr<const Routing> routing,
                                                   const Topology& topology) {
  return std::make_shared<OverParallelLinks>(std::move(routing), topology);
}

}  // namespace flitloom::detail
