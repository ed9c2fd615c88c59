#include "described/netlist.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/rtl/detail/description.hpp>
#include <map>

#include "described/netlist_tree.hpp"

namespace flitloom::detail {
namespace {

using Element = NetlistElement;

class Netlist {
 public:
  explicit Netlist(std::string_view text) : root_(parse_netlist(text)) { index(root_); }

  [[nodiscard]] std::vector<Pin> pins(const std::string& outer) const {
    const Element& top = find(outer);
    const auto instance = std::ranges::find_if(top.children, [&](const Element& one) {
      return is_instance(one) && definition_of(one).kind == "module";
    });
    std::vector<Pin> found;
    for (const Element& one :
         (instance != top.children.end() ? definition_of(*instance) : find("")).children) {
      const std::string name = one.get({"name"});
      const std::string way = direction_of(one);
      if (one.kind == "var" && child_of(top, interface_prefix + name) != nullptr) {
        add_interface(top, one, found);
      } else if (one.kind == "var" && !way.empty() && way != "none") {
        found.push_back({name,
                         way == "input"    ? Pin::Direction::input
                         : way == "output" ? Pin::Direction::output
                                           : Pin::Direction::both,
                         type_of(declared_type(one), name)});
      }
    }
    return found;
  }

 private:
  using Type = std::shared_ptr<const PinType>;

  void index(const Element& element) {
    const bool is_definition = element.kind == "module" || element.kind == "iface";
    if (is_definition) {
      known_[element.get({"name"})] = &element;
    }
    if (is_definition || element.kind.ends_with("dtype")) {
      known_[element.get({"id", "addr"})] = &element;
    }
    for (const Element& child : element.children) {
      index(child);
    }
  }

  [[nodiscard]] const Element& find(const std::string& name) const {
    if (name.empty() || !known_.contains(name)) {
      throw ModelError("Flitloom cannot read the netlist of this version of Verilator");
    }
    return *known_.at(name);
  }

  static bool is_instance(const Element& element) {
    return element.kind == "instance" || element.kind == "cell";
  }

  static std::string direction_of(const Element& element) {
    return boost::to_lower_copy(element.get({"dir", "direction"}));
  }

  static const Element* child_of(const Element& parent, const std::string& name) {
    const auto found = std::ranges::find(parent.children, name,
                                         [](const Element& one) { return one.get({"name"}); });
    return found != parent.children.end() ? &*found : nullptr;
  }

  [[nodiscard]] const Element& definition_of(const Element& instance) const {
    return find(instance.get({"defName", "modp"}));
  }

  [[nodiscard]] const Element& declared_type(const Element& variable) const {
    return find(variable.get({"dtype_id", "dtypep"}));
  }

  /// The interface's own inputs, such as a clock, must be driven whatever the modport lists.
  [[nodiscard]] Type signals_of(const Element& interface, const Element* modport,
                                bool inputs) const {
    PinType all{0};
    for (const Element& one : interface.children) {
      const std::string name = one.get({"name"});
      const Element* const listed = modport != nullptr ? child_of(*modport, name) : nullptr;
      const std::string way = direction_of(one) == "input" ? "input"
                              : listed != nullptr          ? direction_of(*listed)
                                                           : "";
      if (one.kind != "var" || !one.get({"param", "localparam"}).empty() ||
          one.get({"varType"}).ends_with("PARAM") ||
          (modport != nullptr && !way.starts_with(inputs ? "in" : "out"))) {
        continue;
      }
      try {
        all.members.push_back({name, all.bits, type_of(declared_type(one), name)});
        all.bits += all.members.back().type->bits;
      } catch (const ModelError&) {
        continue;  // What is not made of bits is left to the interface.
      }
    }
    return std::make_shared<PinType>(all);
  }

  void add_interface(const Element& top, const Element& port, std::vector<Pin>& pins) const {
    const std::string name = port.get({"name"});
    const Element& type = declared_type(port);
    const bool is_array = type.kind == "unpackarraydtype";
    const auto [left, right] = is_array ? range_of(type) : std::pair<std::int64_t, std::int64_t>();
    const Element& instance = *child_of(top, interface_prefix + name);
    if (is_array && (instance.children.empty() || range_of(instance) != std::pair(left, right))) {
      throw DescriptionError(
          "interfaces", fmt::format("write {}[{}:{}], as the port is declared", name, left, right));
    }
    const Element& interface = definition_of(instance);
    const std::string view = (is_array ? inner_of(type) : type).get({"modportname", "modportName"});
    const Element* const modport = view.empty() ? nullptr : child_of(interface, view);
    for (const bool inputs : {true, false}) {
      if (const Type signals = signals_of(interface, modport, inputs); signals->bits > 0) {
        pins.push_back({name, inputs ? Pin::Direction::input : Pin::Direction::output,
                        is_array ? array_of(signals, left, right, true, name) : signals,
                        modport != nullptr ? Pin::Kind::modport : Pin::Kind::whole_interface});
      }
    }
  }

  /// A type that does not say what it is made of refers to itself.
  [[nodiscard]] const Element& inner_of(const Element& type) const {
    const std::string name = type.get({"sub_dtype_id", "refDTypep", "dtype_id", "dtypep"});
    return find(name != type.get({"id", "addr"}) ? name : "");
  }

  static Type array_of(const Type& element, std::int64_t left, std::int64_t right, bool unpacked,
                       const std::string& pin) {
    constexpr std::int64_t most_bits = 1 << 22;
    const std::int64_t bits = (std::abs(left - right) + 1) * element->bits;
    if (bits > most_bits) {
      throw ModelError(fmt::format("the pin {} is past the limit of {} bits", pin, most_bits));
    }
    return std::make_shared<PinType>(
        PinType{static_cast<std::uint32_t>(bits), element, left, right, unpacked});
  }

  /// As "7:0", with or without brackets, or as two constants such as "32'sh7".
  static std::pair<std::int64_t, std::int64_t> range_of(const Element& type) {
    if (const std::string text = type.get({"range", "declRange"}); !text.empty()) {
      return {std::stoll(text.substr(text[0] == '[' ? 1 : 0)),
              std::stoll(text.substr(text.find(':') + 1))};
    }
    if (type.children.empty()) {
      return {std::stoll(type.get({"left"})), std::stoll(type.get({"right"}))};
    }
    const auto bound = [&](std::size_t side) {
      const std::string text = type.children.back().children.at(side).get({"name"});
      return static_cast<std::int32_t>(std::stoull(text.substr(text.find('h') + 1), nullptr, 16));
    };
    return {bound(0), bound(1)};
  }

  [[nodiscard]] Type structure_of(const Element& type, const std::string& pin) const {
    PinType whole{0};
    for (auto member = type.children.rbegin(); member != type.children.rend(); ++member) {
      const Type own = type_of(*member, pin);
      const std::uint32_t offset = type.kind == "uniondtype" ? 0 : whole.bits;
      whole.members.push_back({member->get({"name"}), offset, own});
      whole.bits = std::max(whole.bits, offset + own->bits);
    }
    return std::make_shared<PinType>(whole);
  }

  [[nodiscard]] Type type_of(const Element& type, const std::string& pin) const {
    const std::string name = type.get({"name"});
    if (type.kind == "ifacerefdtype" ||
        (type.kind == "basicdtype" && (name == "real" || name == "string"))) {
      throw ModelError(fmt::format(
          "the pin {} is not made of bits; put the router into a module with plain pins", pin));
    }
    if (type.kind == "structdtype" || type.kind == "uniondtype") {
      return structure_of(type, pin);
    }
    if (type.kind == "basicdtype" && type.get({"left", "range"}).empty()) {
      return std::make_shared<PinType>();
    }
    Type inner =
        type.kind == "basicdtype" ? std::make_shared<PinType>() : type_of(inner_of(type), pin);
    if (type.kind != "basicdtype" && !type.kind.ends_with("packarraydtype")) {
      return inner;
    }
    const auto [left, right] = range_of(type);
    return array_of(inner, left, right, type.kind == "unpackarraydtype", pin);
  }

  Element root_;
  std::map<std::string, const Element*> known_;
};

}  // namespace

std::vector<Pin> pins_of_instance(const std::string& netlist, const std::string& outer) {
  return Netlist(netlist).pins(outer);
}

}  // namespace flitloom::detail
