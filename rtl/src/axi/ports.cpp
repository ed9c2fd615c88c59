#include "axi/ports.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <boost/algorithm/string/case_conv.hpp>
#include <map>
#include <optional>

namespace flitloom::detail::axi {
namespace {

using Named = std::map<std::string, std::pair<Channel, Signal>>;

const Named& standard_names() {
  static const Named all = [] {
    Named found;
    for (unsigned channel = 0; channel < channel_count; ++channel) {
      for (unsigned signal = 0; signal < signal_count; ++signal) {
        if ((places[signal].channels >> channel & 1U) != 0) {
          const std::pair own(static_cast<Channel>(channel), static_cast<Signal>(signal));
          found[name_of(own.first, own.second)] = own;
        }
      }
    }
    return found;
  }();
  return all;
}

/// The signals of AXI4 and AXI5 that stay at 0, and are not looked at.
bool is_idle_signal(const std::string& name) {
  static const std::set<std::string> idle = {"awuser",  "wuser",  "buser",    "aruser",
                                             "ruser",   "awatop", "awregion", "arregion",
                                             "awakeup", "twakeup"};
  return idle.contains(name);
}

std::string plain(std::string name) {
  boost::to_lower(name);
  std::erase(name, '_');
  return name;
}

/// The elements of an array, from its lowest index on.
std::vector<std::uint32_t> element_offsets(const PinType& array,
                                           const std::vector<std::uint32_t>& starts) {
  const std::uint32_t count = array.bits / array.element->bits;
  std::vector<std::uint32_t> offsets;
  for (const std::uint32_t start : starts) {
    for (std::uint32_t index = 0; index < count; ++index) {
      offsets.push_back(start + (array.left < array.right ? count - 1 - index : index) *
                                    array.element->bits);
    }
  }
  return offsets;
}

bool holds_structures(const PinType& type) {
  return !type.members.empty() || (type.element && holds_structures(*type.element));
}

/// Says which signal is missing, and offers the pins that no signal has claimed.
void require_signals(const Port& port, const std::string& prefix, const Texts& spare) {
  const auto require = [&](Channel channel, std::initializer_list<Signal> signals) {
    for (const Signal signal : signals) {
      if (!port.has(channel, signal)) {
        throw DescriptionError(
            "ports",
            fmt::format("the port {} lacks the signal {}", port.name, name_of(channel, signal)),
            prefix + name_of(channel, signal), spare);
      }
    }
  };
  const auto uses = [&](std::initializer_list<Channel> channels) {
    return std::ranges::any_of(
        channels, [&](Channel channel) { return std::ranges::max(port.bits[channel]) > 0; });
  };
  if (uses({t})) {
    require(t, {valid, data});
  }
  if (uses({aw, w, b})) {
    require(aw, {valid, ready, addr});
    require(w, {valid, ready, data});
    require(b, {valid, ready});
  }
  if (uses({ar, r})) {
    require(ar, {valid, ready, addr});
    require(r, {valid, ready, data});
  }
  for (const auto& [request, response] : {std::pair(aw, b), std::pair(ar, r)}) {
    if (port.has(request, id) || port.has(response, id)) {
      require(request, {id});
      require(response, {id});
    }
  }
  if (port.has(ar, len) && port.has_manager) {
    require(r, {last});
  }
}

void check_widths(Port& port) {
  const auto refuse = [&](Channel one, Signal first, Channel other, Signal second) {
    throw DescriptionError(
        "ports", fmt::format("at the port {}, {} has {} bits, which does not fit the {} of {}",
                             port.name, name_of(one, first), port.bits[one][first],
                             port.bits[other][second], name_of(other, second)));
  };
  const Channel widest = port.has(t) ? t : port.has(w) ? w : r;
  const unsigned bits = port.bits[widest][data];
  port.data_bytes = bits / 8;
  if (bits % 8 != 0 || (widest != t && !std::has_single_bit(bits))) {
    throw DescriptionError(
        "ports", fmt::format("at the port {}, {} has {} bits, but AXI needs {}", port.name,
                             name_of(widest, data), bits,
                             widest == t ? "whole bytes" : "8, 16, 32 and so on"));
  }
  if (port.has(r) && port.bits[r][data] != bits) {
    refuse(r, data, widest, data);
  }
  for (const auto& [channel, signal] : {std::pair(w, strb), {t, strb}, {t, keep}}) {
    if (port.has(channel, signal) && port.bits[channel][signal] != port.data_bytes) {
      refuse(channel, signal, channel, data);
    }
  }
  for (const auto& [request, response] : {std::pair(aw, b), std::pair(ar, r)}) {
    if (port.bits[request][id] != port.bits[response][id]) {
      refuse(response, id, request, id);
    }
  }
}

}  // namespace

std::string name_of(Channel channel, Signal signal) {
  return boost::to_lower_copy(std::string(channel_names.at(channel))) + places.at(signal).name;
}

PortFinder::PortFinder(std::span<const Pin> pins, const Texts& unused)
    : taken(pins.size()), pins_(pins) {
  for (const std::string& typed : unused) {
    unused_.push_back(plain(typed));
    if (!standard_names().contains(unused_.back())) {
      Texts known;
      std::ranges::transform(standard_names(), std::back_inserter(known),
                             &Named::value_type::first);
      throw DescriptionError("unused", fmt::format("AXI has no signal '{}'", typed), typed, known);
    }
  }
}

void PortFinder::add_parts(Part part, bool is_member, std::vector<Part>& parts) const {
  const PinType& type = *part.type;
  if (standard_names().contains(part.name) || is_idle_signal(part.name) ||
      !holds_structures(type)) {
    parts.push_back(std::move(part));
  } else if (type.members.empty()) {
    part.offsets = element_offsets(type, part.offsets);
    part.type = type.element.get();
    add_parts(std::move(part), is_member, parts);
  } else {
    for (const PinType::Member& member : type.members) {
      // A pin's own name counts only if it is that of a channel, and not such as "req".
      const bool counts = is_member || standard_names().contains(part.name + "valid");
      Part inner{part.text + "." + member.name, (counts ? part.name : "") + plain(member.name),
                 part.pin, member.type.get(), part.offsets};
      for (std::uint32_t& offset : inner.offsets) {
        offset += member.offset;
      }
      add_parts(std::move(inner), true, parts);
    }
  }
}

std::vector<PortFinder::Part> PortFinder::parts_with(const std::string& prefix) {
  std::vector<Part> parts;
  for (std::size_t pin = 0; pin < pins_.size(); ++pin) {
    std::string name = boost::to_lower_copy(pins_[pin].name);
    if (name.starts_with(boost::to_lower_copy(prefix))) {
      name.erase(0, prefix.size());
      name.resize(name.size() - (name.ends_with("_i") || name.ends_with("_o") ? 2 : 0));
      add_parts({pins_[pin].name, plain(name), pin, pins_[pin].type.get(), {0}}, false, parts);
    }
  }
  return parts;
}

void PortFinder::connect(std::vector<FoundPort>& ports, const Part& part, Channel channel,
                         Signal signal) const {
  const Port& first = ports[0].port;
  if ((pins_[part.pin].direction == Pin::Direction::input) !=
      (first.sends(channel) != (signal == ready))) {
    throw DescriptionError(
        "ports", fmt::format("{} has the wrong direction for the port {}", part.text, first.name));
  }
  if (first.has(channel, signal)) {
    throw DescriptionError(
        "ports", fmt::format("both {} and {} could be {}; give a longer prefix for each port",
                             pins_[ports[0].wires[channel][signal].pin].name, part.text,
                             name_of(channel, signal)));
  }
  std::vector<std::uint32_t> offsets = part.offsets;
  const PinType* type = part.type;
  for (; type->element && offsets.size() * (type->bits / type->element->bits) <= ports.size() &&
         offsets.size() < ports.size();
       type = type->element.get()) {
    offsets = element_offsets(*type, offsets);
  }
  // What is left is a flat vector, with the first port in its lowest bits.
  const std::size_t sharing = ports.size() / offsets.size();
  if (ports.size() % offsets.size() != 0 || type->bits % sharing != 0) {
    throw DescriptionError("ports",
                           fmt::format("the {} bits of {} cannot be divided among {} ports",
                                       type->bits * offsets.size(), part.text, ports.size()));
  }
  const auto bits = static_cast<std::uint32_t>(type->bits / sharing);
  const SignalPlace& place = places[signal];
  if (place.has_fixed_width ? bits != place.most_bits : bits > place.most_bits && signal != user) {
    throw DescriptionError(
        "ports", fmt::format("{} has {} bits for each port, but {} has {}{}", part.text, bits,
                             name_of(channel, signal), place.has_fixed_width ? "" : "at most ",
                             place.most_bits));
  }
  for (std::uint32_t index = 0; index < ports.size(); ++index) {
    ports[index].port.bits[channel][signal] =
        static_cast<std::uint16_t>(std::min(bits, place.most_bits));
    ports[index].wires[channel][signal] = {
        part.pin, offsets[index / sharing] + static_cast<std::uint32_t>(index % sharing) * bits};
  }
}

std::vector<FoundPort> PortFinder::ports_with(const std::string& prefix) {
  const std::vector<Part> parts = parts_with(prefix);
  const auto leader = std::ranges::find_if(parts, [](const Part& part) {
    return part.name == "awvalid" || part.name == "arvalid" || part.name == "tvalid";
  });
  if (leader == parts.end()) {
    return {};
  }
  std::vector<FoundPort> ports(
      std::min(leader->offsets.size() * leader->type->bits, Design::max_ports + 1));
  const std::string name = prefix.substr(0, prefix.find_last_not_of('_') + 1);
  for (std::size_t index = 0; index < ports.size(); ++index) {
    ports[index].port = {ports.size() > 1 ? fmt::format("{}[{}]", name, index) : name,
                         pins_[leader->pin].direction == Pin::Direction::input};
  }
  if (ports.size() > Design::max_ports) {
    return ports;  // The caller refuses so many.
  }
  Texts absent;
  for (const auto& [own, place] : standard_names()) {
    if (std::ranges::count(parts, own, &Part::name) + std::ranges::count(unused_, own) == 0 &&
        (place.first == t) == (leader->name == "tvalid")) {
      absent.push_back(own);
    }
  }
  Texts spare;
  for (const Part& part : parts) {
    const auto known = standard_names().find(part.name);
    if (known == standard_names().end() && !is_idle_signal(part.name)) {
      spare.push_back(part.text);
      if (pins_[part.pin].direction == Pin::Direction::output) {
        strangers.push_back({part.text, part.name, absent});
      }
      continue;
    }
    taken[part.pin] = true;
    if (known != standard_names().end() && std::ranges::count(unused_, part.name) == 0) {
      connect(ports, part, known->second.first, known->second.second);
    }
  }
  for (FoundPort& found : ports) {
    require_signals(found.port, prefix, spare);
    check_widths(found.port);
  }
  return ports;
}

std::vector<FoundPort> PortFinder::find(const std::string& prefix) {
  const std::size_t star = prefix.find('*');
  std::set<std::pair<std::size_t, std::string>> prefixes;  // In the order of their numbers.
  Texts known;
  for (const Pin& pin : pins_) {
    const std::size_t end = pin.name.find_first_not_of("0123456789", star);
    if (star == std::string::npos || (end != std::string::npos && end > star)) {
      const std::string number = star == std::string::npos ? "" : pin.name.substr(star, end - star);
      prefixes.emplace(number.size(),
                       number.empty() ? prefix : std::string(prefix).replace(star, 1, number));
    }
    known.push_back(pin.name);
  }
  std::vector<FoundPort> all;
  for (const auto& [digits, own] : prefixes) {
    std::ranges::move(ports_with(own), std::back_inserter(all));
  }
  if (all.empty()) {
    throw DescriptionError(
        "ports",
        fmt::format("no pin that begins with '{}' is or holds an awvalid, an arvalid or a tvalid",
                    prefix),
        prefix + "awvalid", known);
  }
  return all;
}

}  // namespace flitloom::detail::axi
