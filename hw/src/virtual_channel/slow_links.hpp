// The outputs of a router whose links take more than a cycle for each flit.
#pragma once

#include <flitloom/hw/detail/throttle.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <flitloom/kernel/setup.hpp>

namespace flitloom::detail {

/// Part of a router's state. It is empty, and lets everything pass, if no link is slow.
class SlowLinks {
 public:
  SlowLinks(Setup& setup, const Topology& topology, RouterId router) {
    if (topology.has_slow_links()) {
      links_ = setup.array<Link>(topology.ports(router)).data();
      for (unsigned port = 0; port < topology.ports(router); ++port) {
        const double rate = topology.link_flit_rate({router, port});
        links_[port].cost = rate < 1 ? Throttle::cost_of(1 / rate) : 0;
      }
    }
  }

  [[nodiscard]] bool is_free(unsigned output, Cycle now) const {
    return links_ == nullptr || links_[output].throttle.is_free(now);
  }

  void carry_flit(unsigned output, Cycle now) const {
    if (links_ != nullptr) {
      links_[output].throttle.spend(now, links_[output].cost);
    }
  }

 private:
  struct Link {
    Throttle throttle;
    Throttle::Cost cost;
  };

  Link* links_ = nullptr;
};

}  // namespace flitloom::detail
