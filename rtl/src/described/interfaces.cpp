#include "described/interfaces.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace flitloom::detail {
namespace {

struct InterfaceSignal {
  std::string path;
  std::uint32_t offset;
  std::uint32_t bits;
};

/// Goes through the port's array, the interface's members, and their unpacked arrays.
void list_signals(const PinType& type, const InterfaceSignal& at, bool is_interface,
                  std::vector<InterfaceSignal>& found) {
  if (type.unpacked) {
    const std::uint32_t bits = type.element->bits;
    for (std::uint32_t step = 0; step < type.bits / bits; ++step) {
      const std::int64_t index = type.left < type.right ? type.right - step : type.right + step;
      list_signals(*type.element,
                   {fmt::format("{}[{}]", at.path, index), at.offset + step * bits, bits},
                   is_interface, found);
    }
  } else if (is_interface) {
    for (const auto& [name, offset, own] : type.members) {
      list_signals(*own, {at.path + "." + name, at.offset + offset, own->bits}, false, found);
    }
  } else {
    found.push_back(at);
  }
}

}  // namespace

std::string interface_instances(const RtlSources& sources, const Facts& place) {
  std::string text;
  for (const std::string& entry : sources.interfaces) {
    const auto [port, type] = sides_of(fill_braces(entry, "", place), "interfaces");
    if (port.empty() || type.empty() || type.find('.') < type.find('#')) {
      throw DescriptionError(
          "interfaces",
          fmt::format(R"(write each entry as "PORT = INTERFACE", without a modport, not '{}')",
                      entry));
    }
    text += fmt::format("{} {}{} ();\n  ", type, interface_prefix, port);
  }
  return text;
}

Texts interface_connections(const RtlSources& sources) {
  Texts connections;
  for (const std::string& entry : sources.interfaces) {
    const std::string port = sides_of(entry, "interfaces").first;
    connections.push_back(
        fmt::format(".{1}({0}{1})", interface_prefix, port.substr(0, port.find_first_of(" ["))));
  }
  return connections;
}

std::string interface_assignments(const Pin& own, std::size_t number,
                                  const std::vector<bool>& used) {
  const bool is_input = own.direction == Pin::Direction::input;
  std::vector<InterfaceSignal> signals;
  list_signals(*own.type, {interface_prefix + own.name, 0, own.type->bits}, true, signals);
  std::string text;
  for (const auto& [path, offset, bits] : signals) {
    if (std::count(used.begin() + offset, used.begin() + offset + bits, true) > 0) {
      const std::string flat = fmt::format("pin_{}[{} +: {}]", number, offset, bits);
      text += fmt::format("  assign {} = {};\n", is_input ? path : flat, is_input ? flat : path);
    }
  }
  // An interface's own inputs are driven like its other signals.
  return "  /* verilator lint_off ASSIGNIN */\n" + text;
}

}  // namespace flitloom::detail
