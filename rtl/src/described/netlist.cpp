#include "described/netlist.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <flitloom/kernel/errors.hpp>
#include <map>

#include "described/netlist_tree.hpp"

namespace flitloom::detail {
namespace {

using Element = NetlistElement;

class Netlist {
 public:
  explicit Netlist(std::string_view text) : root_(parse_netlist(text)) { index(root_); }

  [[nodiscard]] std::vector<Pin> pins(const std::string& outer) const {
    const Element& instance = find(outer).children.at(0);
    std::vector<Pin> found;
    for (const Element& one : find(instance.get({"defName", "modp"})).children) {
      const std::string name = one.get({"name"});
      const std::string way = boost::to_lower_copy(one.get({"dir", "direction"}));
      if (one.kind == "var" && !way.empty() && way != "none") {
        found.push_back({name,
                         way == "input"    ? Pin::Direction::input
                         : way == "output" ? Pin::Direction::output
                                           : Pin::Direction::both,
                         type_of(find(one.get({"dtype_id", "dtypep"})), name)});
      }
    }
    return found;
  }

 private:
  using Type = std::shared_ptr<const PinType>;

  void index(const Element& element) {
    if (element.kind == "module") {
      known_[element.get({"name"})] = &element;
    }
    if (element.kind == "module" || element.kind.ends_with("dtype")) {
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
