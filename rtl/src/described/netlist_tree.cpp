#include "described/netlist_tree.hpp"

#include <algorithm>
#include <array>
#include <boost/algorithm/string/case_conv.hpp>
#include <flitloom/kernel/errors.hpp>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>

namespace flitloom::detail {
namespace {

bool is_kept(std::string_view kind) {
  constexpr std::array<std::string_view, 13> declarations = {
      "verilator_xml", "netlist", "module",  "instance", "cell",    "var",          "typetable",
      "range",         "const",   "package", "iface",    "modport", "modportvarref"};
  return kind.ends_with("dtype") || std::ranges::count(declarations, kind) > 0;
}

[[noreturn]] void refuse_netlist(const std::string& why) {
  throw ModelError("Flitloom cannot read the netlist of this version of Verilator: " + why);
}

NetlistElement element_of(const pugi::xml_node& node) {
  NetlistElement element{node.name()};
  for (const pugi::xml_attribute& attribute : node.attributes()) {
    element.attributes[attribute.name()] = attribute.value();
  }
  for (const pugi::xml_node& child : node.children()) {
    if (is_kept(child.name())) {
      element.children.push_back(element_of(child));
    }
  }
  return element;
}

/// Takes the parser's events, so that the whole tree is never in memory. A node's type comes first.
struct JsonEvents {
  std::vector<NetlistElement> open{1};
  std::string name{};

  bool start_object(std::size_t /*size*/) {
    open.emplace_back();
    return true;
  }

  bool key(const std::string& text) {
    name = text;
    return true;
  }

  bool string(const std::string& text) {
    if (NetlistElement& element = open.back(); name == "type") {
      element.kind = boost::to_lower_copy(text);
    } else if (is_kept(element.kind)) {
      element.attributes[name] = text;
    }
    return true;
  }

  bool end_object() {
    NetlistElement done = std::move(open.back());
    open.pop_back();
    if (is_kept(done.kind)) {
      open.back().children.push_back(std::move(done));
    }
    return true;
  }

  static bool parse_error(std::size_t /*place*/, const std::string& /*token*/,
                          const std::exception& error) {
    refuse_netlist(error.what());
  }

  static bool start_array(std::size_t /*size*/) { return true; }
  static bool end_array() { return true; }
  static bool null() { return true; }
  static bool boolean(bool /*value*/) { return true; }
  static bool number_integer(std::int64_t /*value*/) { return true; }
  static bool number_unsigned(std::uint64_t /*value*/) { return true; }
  static bool number_float(double /*value*/, const std::string& /*text*/) { return true; }
  static bool binary(const nlohmann::json::binary_t& /*value*/) { return true; }
};

}  // namespace

std::string NetlistElement::get(std::initializer_list<const char*> names) const {
  for (const char* name : names) {
    if (const auto found = attributes.find(name);
        found != attributes.end() && found->second != "UNLINKED") {
      return found->second;
    }
  }
  return "";
}

NetlistElement parse_netlist(std::string_view text) {
  if (text.starts_with('{')) {
    JsonEvents events;
    nlohmann::json::sax_parse(text, &events);
    return std::move(events.open[0]);
  }
  pugi::xml_document document;
  if (const pugi::xml_parse_result parsed = document.load_buffer(text.data(), text.size());
      !parsed) {
    refuse_netlist(parsed.description());
  }
  return element_of(document);
}

}  // namespace flitloom::detail
