// Subnetworks that differ as one topology, for the statistics of their routers and links.
#pragma once

#include <algorithm>
#include <flitloom/hw/composite/detail/amended.hpp>
#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

namespace flitloom::detail {

/// The routers count subnetwork by subnetwork. Only the first has entries for the nodes.
class AllSubnetworks final : public Topology {
 public:
  /// Equal subnetworks count one by one here too, and a lone network is the only part.
  explicit AllSubnetworks(const NetworkConfig& config) : parts_(config.plan->parts) {
    if (parts_.empty()) {
      parts_.assign(config.subnetworks.count,
                    std::visit(
                        [](const auto& design) {
                          return SubnetworkDesign{{"", design.routing}, design.topology};
                        },
                        config.design));
    }
    for (const SubnetworkDesign& part : parts_) {
      firsts_.push_back(firsts_.back() + part.topology->routers());
    }
  }

  [[nodiscard]] NodeId nodes() const override { return parts_[0].topology->nodes(); }
  [[nodiscard]] RouterId routers() const override { return firsts_.back(); }
  [[nodiscard]] unsigned ports(RouterId router) const override {
    return of(router).ports(own(router));
  }
  [[nodiscard]] Channel channel(RouterPort output) const override {
    Channel link = of(output.router).channel({own(output.router), output.port});
    link.id += link.to == Channel::To::router ? firsts_[part_of(output.router)] : 0;
    return link;
  }
  [[nodiscard]] RouterPort entry(NodeId node) const override {
    return parts_[0].topology->entry(node);
  }
  [[nodiscard]] double link_flit_rate(RouterPort output) const override {
    return of(output.router).link_flit_rate({own(output.router), output.port});
  }
  [[nodiscard]] std::string router_name(RouterId router) const override {
    return in_subnetwork({of(router).router_name(own(router))}, part_of(router), parts_.size())[0];
  }
  [[nodiscard]] std::string port_name(RouterPort port) const override {
    return of(port.router).port_name({own(port.router), port.port});
  }

  [[nodiscard]] bool has_slow_links() const override {
    return std::ranges::any_of(parts_,
                               [](const auto& part) { return part.topology->has_slow_links(); });
  }

  [[nodiscard]] const SubnetworkDesign& part_with(RouterId router) const {
    return parts_[part_of(router)];
  }
  [[nodiscard]] unsigned subnetwork_of(RouterId router) const {
    return static_cast<unsigned>(part_of(router));
  }
  /// The first router of a subnetwork.
  [[nodiscard]] RouterId first_of(unsigned subnetwork) const { return firsts_[subnetwork]; }
  /// Its number within its subnetwork.
  [[nodiscard]] RouterId own(RouterId router) const { return router - firsts_[part_of(router)]; }

  /// Of the buffers that an output leads to, if those of other links have `usual`.
  [[nodiscard]] unsigned depth_flits(RouterPort output, unsigned usual) const {
    return link_depth(*part_with(output.router).topology, {own(output.router), output.port}, usual);
  }

 private:
  [[nodiscard]] std::size_t part_of(RouterId router) const {
    return static_cast<std::size_t>(std::ranges::upper_bound(firsts_, router) - firsts_.begin()) -
           1;
  }
  [[nodiscard]] const Topology& of(RouterId router) const {
    return *parts_[part_of(router)].topology;
  }

  std::vector<SubnetworkDesign> parts_;
  std::vector<RouterId> firsts_ = {0};
};

}  // namespace flitloom::detail
