#include <fmt/core.h>

#include <flitloom/hw/topology/lattice.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/kernel/errors.hpp>
#include <utility>

namespace flitloom {

Lattice::Lattice(std::vector<std::uint32_t> sides, LatticeOptions options, std::uint64_t link_ports)
    : sides_(std::move(sides)),
      options_(std::move(options)),
      node_port_(static_cast<unsigned>(link_ports)) {
  if (sides_.empty() || sides_.size() > max_dimensions) {
    throw ModelError(fmt::format("a grid has 1 to {} dimensions", max_dimensions));
  }
  if (options_.concentration.size() > sides_.size()) {
    throw ModelError("the concentration has more dimensions than the network");
  }
  options_.concentration.resize(sides_.size(), 1);
  for (unsigned dimension = 0; dimension < dimensions(); ++dimension) {
    const std::uint32_t side = sides_[dimension];
    const std::uint32_t block = options_.concentration[dimension];
    if (side == 0 || side > max_side || block == 0 || block > max_side) {
      throw ModelError(fmt::format("a side must be 1 to {}", max_side));
    }
    if (std::uint64_t{nodes()} * side * block > max_nodes) {
      throw ModelError(fmt::format("the network is past the limit of {} nodes", max_nodes));
    }
    strides_.push_back(routers_);
    routers_ *= side;
    nodes_per_router_ *= block;
  }
  if (nodes() < 2) {
    throw ModelError("a network needs at least 2 nodes");
  }
  if (link_ports + nodes_per_router_ > max_ports) {
    throw ModelError(fmt::format("a router would have {} ports; the limit is {}",
                                 link_ports + nodes_per_router_, max_ports));
  }
  floor_sides_ = sides_;
  if (const std::uint32_t columns = options_.floor_columns; columns > 0 && nodes_per_router_ > 1) {
    if (dimensions() < 2 || routers_ % columns != 0 ||
        options_.concentration[0] * options_.concentration[1] != nodes_per_router_) {
      throw ModelError("a floor plan needs full rows of routers, with flat blocks of nodes");
    }
    floor_sides_ = {columns, routers_ / columns};
  }
}

Channel Lattice::channel(RouterPort output) const {
  if (output.port < node_port_) {
    return link(output);
  }
  if (nodes_per_router_ == 1) {
    return {Channel::To::node, output.router, 0, options_.node_link_cycles};
  }
  NodeId node = 0;
  NodeId step = 1;
  RouterId router = output.router;
  for (unsigned dimension = 0, rest = output.port - node_port_; dimension < floor_sides_.size();
       ++dimension) {
    const std::uint32_t block = options_.concentration[dimension];
    node += (router % floor_sides_[dimension] * block + rest % block) * step;
    router /= floor_sides_[dimension];
    rest /= block;
    step *= floor_sides_[dimension] * block;
  }
  return {Channel::To::node, node, 0, options_.node_link_cycles};
}

RouterPort Lattice::entry(NodeId node) const {
  if (nodes_per_router_ == 1) {
    return {node, node_port_};
  }
  RouterPort place{0, node_port_};
  for (unsigned dimension = 0, step = 1, stride = 1; dimension < floor_sides_.size(); ++dimension) {
    const std::uint32_t block = options_.concentration[dimension];
    place.port += node % block * step;
    place.router += node / block % floor_sides_[dimension] * stride;
    node /= block * floor_sides_[dimension];
    step *= block;
    stride *= floor_sides_[dimension];
  }
  return place;
}

Channel Lattice::link_to(RouterId from, unsigned dimension, std::uint32_t to, unsigned input,
                         std::uint32_t length) const {
  return {Channel::To::router, from + (to - coordinate(from, dimension)) * stride(dimension), input,
          options_.link_cycles * (options_.latency_by_length ? length : 1)};
}

std::vector<std::uint32_t> Lattice::node_sides() const {
  std::vector<std::uint32_t> sides = sides_;
  for (unsigned dimension = 0; dimension < dimensions(); ++dimension) {
    sides[dimension] *= options_.concentration[dimension];
  }
  return sides;
}

std::optional<std::array<std::uint32_t, 3>> Lattice::position(RouterId router) const {
  std::array<std::uint32_t, 3> place{};
  for (unsigned axis = 0; axis < place.size() && axis < dimensions(); ++axis) {
    // The last axis takes all further dimensions.
    place[axis] = axis + 1 < place.size() ? coordinate(router, axis) : router / stride(axis);
  }
  return place;
}

std::string Lattice::router_name(RouterId router) const {
  std::string name = "router";
  for (unsigned dimension = 0; dimension < dimensions(); ++dimension) {
    name += '_' + std::to_string(coordinate(router, dimension));
  }
  return name;
}

std::string Lattice::describe(const char* shape) const {
  return fmt::format(
      "{}{} {}{}", detail::joined(sides_, "x"), dimensions() == 1 ? "-router" : "", shape,
      nodes_per_router_ > 1 ? fmt::format(" with {} nodes a router", nodes_per_router_) : "");
}

}  // namespace flitloom
