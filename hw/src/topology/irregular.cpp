#include <fmt/core.h>

#include <flitloom/hw/topology/irregular.hpp>
#include <flitloom/kernel/errors.hpp>
#include <set>
#include <utility>

namespace flitloom {
namespace {

class DamagedTopology final : public Topology {
 public:
  DamagedTopology(std::shared_ptr<const Topology> whole, std::span<const RouterPair> links)
      : whole_(std::move(whole)) {
    for (const auto [one, other] : links) {
      if (!joins(one, other) && !joins(other, one)) {
        throw ModelError(fmt::format("no link joins routers {} and {} of the {}", one, other,
                                     whole_->description()));
      }
      failed_.insert({{one, other}, {other, one}});
    }
  }

  [[nodiscard]] const Topology& whole() const { return *whole_; }

  [[nodiscard]] Channel channel(RouterPort output) const override {
    const Channel found = whole_->channel(output);
    return found.to == Channel::To::router && failed_.contains({output.router, found.id})
               ? Channel{}
               : found;
  }
  [[nodiscard]] std::string description() const override {
    return fmt::format("{} with {} failed link{}", whole_->description(), failed_.size() / 2,
                       failed_.size() == 2 ? "" : "s");
  }

  [[nodiscard]] NodeId nodes() const override { return whole_->nodes(); }
  [[nodiscard]] RouterId routers() const override { return whole_->routers(); }
  [[nodiscard]] unsigned ports(RouterId router) const override { return whole_->ports(router); }
  [[nodiscard]] RouterPort entry(NodeId node) const override { return whole_->entry(node); }
  [[nodiscard]] RouterPort exit(NodeId node) const override { return whole_->exit(node); }
  [[nodiscard]] std::vector<std::uint32_t> node_sides() const override {
    return whole_->node_sides();
  }
  [[nodiscard]] double full_flit_rate() const override { return whole_->full_flit_rate(); }
  [[nodiscard]] std::optional<std::array<std::uint32_t, 3>> position(
      RouterId router) const override {
    return whole_->position(router);
  }
  [[nodiscard]] std::string router_name(RouterId router) const override {
    return whole_->router_name(router);
  }
  [[nodiscard]] std::string port_name(RouterPort port) const override {
    return whole_->port_name(port);
  }

 private:
  [[nodiscard]] bool joins(RouterId from, RouterId to) const {
    for (unsigned port = 0; from < routers() && port < ports(from); ++port) {
      const Channel found = whole_->channel({from, port});
      if (found.to == Channel::To::router && found.id == to) {
        return true;
      }
    }
    return false;
  }

  std::shared_ptr<const Topology> whole_;
  std::set<RouterPair> failed_;
};

}  // namespace

unsigned IrregularTopology::next_port(RouterId router) const {
  if (router >= routers()) {
    throw ModelError(fmt::format("there is no router {}", router));
  }
  if (ports(router) == max_ports) {
    throw ModelError(fmt::format("router {} is past the limit of {} ports", router, max_ports));
  }
  return ports(router);
}

void IrregularTopology::add_node(RouterId router, std::uint32_t latency_cycles) {
  entries_.push_back({router, next_port(router)});
  outputs_[router].push_back({Channel::To::node, nodes() - 1, 0, latency_cycles});
}

void IrregularTopology::add_link(RouterId one, RouterId other, std::uint32_t there_cycles,
                                 std::uint32_t back_cycles) {
  if (one == other) {
    throw ModelError(fmt::format("router {} cannot be linked to itself", one));
  }
  const unsigned one_port = next_port(one);
  const unsigned other_port = next_port(other);
  outputs_[one].push_back({Channel::To::router, other, other_port, there_cycles});
  outputs_[other].push_back({Channel::To::router, one, one_port, back_cycles});
}

std::string IrregularTopology::description() const {
  return fmt::format("graph of {} routers with {} nodes", routers(), nodes());
}

const Topology& detail::undamaged(const Topology& topology) {
  const auto* damaged = dynamic_cast<const DamagedTopology*>(&topology);
  return damaged != nullptr ? undamaged(damaged->whole()) : topology;
}

std::shared_ptr<const Topology> with_failed_links(std::shared_ptr<const Topology> whole,
                                                  std::span<const RouterPair> links) {
  return links.empty() ? whole : std::make_shared<DamagedTopology>(std::move(whole), links);
}

}  // namespace flitloom
