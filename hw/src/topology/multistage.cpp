#include <fmt/core.h>

#include <flitloom/hw/topology/multistage.hpp>
#include <flitloom/kernel/errors.hpp>

namespace flitloom {

Multistage::Multistage(const MultistageOptions& options, unsigned ports_per_radix)
    : options_(options) {
  const unsigned most_radix = ports_per_radix == 1 ? max_wide_ports : max_ports / ports_per_radix;
  if (radix() < 2 || radix() > most_radix || stages() == 0) {
    throw ModelError(
        fmt::format("this topology needs a radix of 2 to {} and at least one stage", most_radix));
  }
  while (powers_.size() <= stages()) {
    if (std::uint64_t{powers_.back()} * std::max(radix(), stages()) > max_nodes) {
      throw ModelError(
          fmt::format("the network is past the limit of {} nodes or routers", max_nodes));
    }
    powers_.push_back(powers_.back() * radix());
  }
}

std::string Multistage::router_name(RouterId router) const {
  return fmt::format("router_{}_{}", router / width(), router % width());
}

std::string Multistage::describe(const char* shape) const {
  return fmt::format("{} of radix {} with {} nodes", shape, radix(), nodes());
}

// The routers of stages s and s + 1 that are joined differ only in digit s of their places.
Channel FatTree::channel(RouterPort output) const {
  const unsigned stage = output.router / width();
  const std::uint32_t place = output.router % width();
  if (output.port >= radix()) {
    return to_router(stage + 1, with_digit(place, stage, output.port - radix()),
                     digit(place, stage));
  }
  if (stage == 0) {
    return to_node(place * radix() + output.port);
  }
  return to_router(stage - 1, with_digit(place, stage - 1, output.port),
                   radix() + digit(place, stage - 1));
}

// An Omega network shuffles before its first stage too.
RouterPort Butterfly::entry(NodeId node) const {
  return wiring_ == Wiring::omega ? RouterPort{node % width(), node / width()}
                                  : Multistage::entry(node);
}

Channel Butterfly::channel(RouterPort output) const {
  const unsigned stage = output.router / width();
  const std::uint32_t place = output.router % width();
  const std::uint32_t line = place * radix() + output.port;
  if (stage + 1 == stages()) {
    return to_node(line);
  }
  if (wiring_ == Wiring::omega) {
    return to_router(stage + 1, line % width(), line / width());
  }
  const unsigned exchanged = stages() - 2 - stage;
  return to_router(stage + 1, with_digit(place, exchanged, output.port), digit(place, exchanged));
}

std::string Butterfly::description() const {
  if (stages() == 1) {
    return fmt::format("{}-port crossbar", radix());
  }
  return describe(wiring_ == Wiring::omega ? "Omega network" : "butterfly");
}

}  // namespace flitloom
