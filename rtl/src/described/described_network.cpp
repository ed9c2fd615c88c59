#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/rtl/detail/described_network.hpp>
#include <flitloom/rtl/synthesis/detail/synthesis.hpp>
#include <utility>

#include "described/wrapper.hpp"
#include "verilator/tools.hpp"

namespace flitloom::detail {

DescribedNetwork::DescribedNetwork(RtlDescription own_description,
                                   std::shared_ptr<const Topology> own_topology)
    : description(std::move(own_description)), topology(std::move(own_topology)) {
  if (std::max(topology->routers(), topology->nodes()) > max_copies) {
    throw DescriptionError("top", "a network of RTL is past the limit of 65,536 routers or nodes");
  }
  Texts names;
  for (const std::string& entry : description.ports) {
    const auto [name, text] = sides_of(entry, "ports");
    if (std::ranges::count(names, name) > 0) {
      throw DescriptionError("ports", fmt::format("the port {} is named twice", name));
    }
    names.push_back(name);
    port_texts_.push_back(text);
  }
  unsigned numbered = description.whole_network ? topology->nodes() : 0;
  for (RouterId router = 0;
       names.empty() && !description.whole_network && router < topology->routers(); ++router) {
    numbered = std::max(numbered, topology->ports(router));
  }
  for (unsigned port = 0; port < numbered; ++port) {
    port_texts_.push_back(std::to_string(port));
  }
  add_links(names);
  for (RouterId router = 0; router < (description.whole_network ? 1 : topology->routers());
       ++router) {
    add_copy(description.whole_network ? "network" : topology->router_name(router),
             facts_of_router(router));
  }
}

void DescribedNetwork::add_links(const Texts& port_names) {
  using enum RtlLink::Kind;
  const auto port_of = [&](RouterPort place) {
    return static_cast<std::uint32_t>(
        port_names.empty()
            ? place.port
            : std::ranges::find(port_names, topology->port_name(place)) - port_names.begin());
  };
  const auto end_at = [&](RouterPort place) -> RtlLink::End {
    if (port_of(place) == port_texts_.size()) {
      const std::string name = topology->port_name(place);
      Texts all;
      for (unsigned port = 0; port < topology->ports(place.router); ++port) {
        all.push_back(topology->port_name({place.router, port}));
      }
      throw DescriptionError(
          "ports",
          fmt::format("the {} has a port '{}', which is missing here; the ports of {} are {}",
                      topology->description(), name, topology->router_name(place.router),
                      joined(all, ", ")));
    }
    return {place, place.router, port_of(place)};
  };
  const bool whole = description.whole_network;
  for (NodeId node = 0; node < topology->nodes(); ++node) {
    links.push_back(
        {from_node,
         node,
         {},
         whole ? RtlLink::End{topology->entry(node), 0, node} : end_at(topology->entry(node))});
  }
  for (NodeId node = 0; node < topology->nodes(); ++node) {
    links.push_back(
        {to_node, node,
         whole ? RtlLink::End{topology->exit(node), 0, node} : end_at(topology->exit(node))});
  }
  for (RouterId router = 0; !whole && router < topology->routers(); ++router) {
    for (unsigned port = 0; port < topology->ports(router); ++port) {
      if (const Channel next = topology->channel({router, port}); next.to == Channel::To::router) {
        links.push_back(
            {between_routers, 0, end_at({router, port}), end_at({next.id, next.input})});
      } else if (next.to == Channel::To::nothing && port_of({router, port}) < port_texts_.size()) {
        links.push_back({to_nothing, 0, end_at({router, port})});
      }
    }
  }
}

void DescribedNetwork::add_copy(const std::string& name, const Facts& place) {
  const std::string module = module_with_parameters(description.sources, place);
  const auto variant = static_cast<std::size_t>(
      std::ranges::find(variants_, module, &Variant::module) - variants_.begin());
  if (variant == max_variants) {
    throw DescriptionError("parameters", "at most 256 routers can have parameters of their own");
  }
  if (variant == variants_.size()) {
    const VerilatorProduct netlist = read_netlist(description.sources, module);
    inputs.insert(netlist.inputs.begin(), netlist.inputs.end());
    std::vector<PortName> ports;
    for (NodeId port = 0; port < port_texts_.size(); ++port) {
      ports.push_back({port_texts_[port], description.whole_network
                                              ? facts_of_router(topology->entry(port).router)
                                              : place});
    }
    for (const RtlLink& link : links) {
      if (link.kind == RtlLink::Kind::from_node) {
        ports[link.to.port].has_node = true;
      } else if (link.kind == RtlLink::Kind::between_routers) {
        ports[link.from.port].has_router = ports[link.to.port].has_router = true;
      }
    }
    variants_.push_back(
        {module, std::make_shared<PinMap>(PinMap::of(
                     description, pins_of_instance(text_of(netlist.path), wrapper_name), ports))});
    const FlitLayout& own = variants_.back().map->layout;
    layout = variant == 0 ? own : layout;
    if (own.compared != layout.compared || own.forward != layout.forward ||
        own.backward != layout.backward || own.side_bits != layout.side_bits) {
      throw DescriptionError(
          "parameters", fmt::format("the ports of {} differ from those of the first router", name));
    }
  }
  const PinMap& map = *variants_[variant].map;
  std::vector<Word> straps(map.strap_bits / bits_of_a_word);
  for (const FlitField& tie : map.straps) {
    require_fit(tie, tie.value(place));
    put_bits(straps.data(), tie.offset, tie.bits, static_cast<std::uint64_t>(tie.value(place)));
  }
  copies.push_back({name, variant, straps});
}

void DescribedNetwork::build(const std::function<void()>& announce) {
  bool announced = false;
  for (const Variant& variant : std::span(variants_).subspan(libraries.size())) {
    library_paths.push_back(
        build_or_find(library_job(description.sources, variant.module, *variant.map, probes), [&] {
          if (announce && !std::exchange(announced, true)) {
            announce();
          }
        }).path);
    libraries.push_back(static_cast<const DescribedCalls*>(
        load_symbol(library_paths.back(), "flitloom_described_1")));
  }
}

std::vector<SynthesisJob> DescribedNetwork::synthesis_jobs() const {
  const std::string text = preprocessed(description.sources, inputs);
  std::vector<SynthesisJob> jobs;
  jobs.reserve(variants_.size());
  for (const auto& [module, map] : variants_) {
    jobs.push_back({{{"sources.sv", text},
                     {"flitloom_top.sv", wrapper_for_synthesis(description.sources, module, *map)}},
                    wrapper_name});
    jobs.back().is_users = true;
  }
  return jobs;
}

Facts DescribedNetwork::facts_of_router(RouterId router) const {
  const auto place = topology->position(router).value_or(std::array{router, 0U, 0U});
  const RouterId last = topology->routers() - 1;
  const auto far = topology->position(last).value_or(std::array{last, 0U, 0U});
  return {{place[0], place[1], place[2], router, far[0] + 1, far[1] + 1, far[2] + 1}};
}

Facts DescribedNetwork::facts_of_packet(NodeId source, NodeId destination, unsigned flits) const {
  const RouterPort exit = topology->exit(destination);
  const auto there = topology->position(exit.router).value_or(std::array{exit.router, 0U, 0U});
  Facts facts = facts_of_router(topology->entry(source).router);
  facts[Fact::source] = source;
  facts[Fact::dest] = destination;
  facts[Fact::dest_x] = there[0];
  facts[Fact::dest_y] = there[1];
  facts[Fact::dest_z] = there[2];
  facts[Fact::dest_id] = exit.router;
  for (unsigned port = exit.port;
       port > 0 && topology->channel({exit.router, port - 1}).to == Channel::To::node; --port) {
    ++facts[Fact::dest_port];
  }
  facts[Fact::flits] = flits;
  return facts;
}

std::string DescribedNetwork::name_of(const RtlLink::End& end) const {
  return fmt::format(
      "{}, port {}", copies[end.copy].name,
      description.whole_network ? port_texts_[end.port] : topology->port_name(end.place));
}

std::string DescribedNetwork::output_at(std::uint32_t port, unsigned word) const {
  const Texts& pair = word == 0   ? description.back
                      : word == 1 ? description.valid
                                  : description.data;
  return fill_port(pair[std::min<std::size_t>(1, pair.size() - 1)], port_texts_[port], port, {});
}

}  // namespace flitloom::detail
