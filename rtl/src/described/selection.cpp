#include "described/selection.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace flitloom::detail {
namespace {

std::string without_blanks(std::string text) {
  text.erase(0, text.find_first_not_of(" \t\n"));
  return text.erase(text.find_last_not_of(" \t\n") + 1);
}

class Selector {
 public:
  Selector(PinSelection start, PinType type, const std::string& key)
      : found(std::move(start)), type_(std::move(type)), key_(key) {}

  void take_member(const std::string& name) {
    const auto member = std::ranges::find(type_.members, name, &PinType::Member::name);
    if (member == type_.members.end()) {
      Texts known;
      std::ranges::transform(type_.members, std::back_inserter(known), &PinType::Member::name);
      throw DescriptionError(
          key_,
          fmt::format("in {}, there is no member '{}'{}", found.text, name,
                      known.empty() ? ", since that is no structure; give its bits by number" : ""),
          name, known);
    }
    descend(member->offset, *member->type);
  }

  /// An index, "LEFT:RIGHT", "FIRST +: COUNT" or "LAST -: COUNT".
  void take_index(const std::string& text) {
    const auto number = [&](const std::string& part) {
      constexpr std::int64_t far = std::int64_t{1} << 40;
      return std::clamp(Expression(part, key_, Fact::x)({}), -far, far);
    };
    if (!type_.element) {
      type_ = {type_.bits, std::make_shared<PinType>(), std::int64_t{type_.bits} - 1};
    }
    const bool ascending = type_.left < type_.right;
    const std::size_t colon =
        text.find('?') == std::string::npos ? text.find(':') : std::string::npos;
    const char sign = colon != std::string::npos && colon > 0 ? text[colon - 1] : ' ';
    const bool counted = sign == '+' || sign == '-';
    const std::int64_t first = number(text.substr(0, counted ? colon - 1 : colon));
    const std::int64_t second = colon == std::string::npos ? first : number(text.substr(colon + 1));
    const std::int64_t last = !counted      ? second
                              : sign == '+' ? first + second - 1
                                            : first - second + 1;
    const auto [low, high] = std::minmax(first, last);
    if (low < std::min(type_.left, type_.right) || high > std::max(type_.left, type_.right) ||
        (counted ? second < 1 : first != last && (first < last) != ascending)) {
      throw DescriptionError(key_, fmt::format("in {}, [{}] does not lie within [{}:{}]",
                                               found.text, text, type_.left, type_.right));
    }
    const auto count = static_cast<std::uint32_t>(high - low + 1);
    const auto skipped =
        static_cast<std::uint32_t>(ascending ? type_.right - high : low - type_.right);
    descend(skipped * type_.element->bits,
            colon == std::string::npos
                ? *type_.element
                : PinType{count * type_.element->bits, type_.element, ascending ? 0 : count - 1,
                          ascending ? count - 1 : 0});
  }

  PinSelection found;

 private:
  void descend(std::uint32_t offset, PinType inner) {
    type_ = std::move(inner);
    found.offset += offset;
    found.bits = type_.bits;
    found.ascending = type_.left < type_.right;
  }

  PinType type_;
  const std::string& key_;
};

}  // namespace

std::string fill_braces(std::string text, const std::string& port, const Facts& place) {
  for (std::size_t open = 0; (open = text.find('{', open)) != std::string::npos; ++open) {
    const std::size_t close = text.find('}', open);
    if (close == std::string::npos) {
      break;
    }
    const std::string inner = text.substr(open + 1, close - open - 1);
    try {
      if (inner == "port") {
        text.replace(open, close - open + 1, port);
      } else if (const Expression value(inner, "", Fact::source); !value.is_constant()) {
        text.replace(open, close - open + 1, std::to_string(value(place)));
      }
    } catch (const DescriptionError&) {
      continue;  // Verilog has braces of its own.
    }
  }
  return text;
}

std::pair<std::string, std::string> sides_of(const std::string& text, const std::string& key) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    throw DescriptionError(key,
                           fmt::format("write each entry as \"NAME = VALUE\", not '{}'", text));
  }
  return {without_blanks(text.substr(0, equals)), without_blanks(text.substr(equals + 1))};
}

PinSelection select_bits(std::span<const Pin> pins, const std::string& text,
                         Pin::Direction direction, const std::string& key) {
  std::string rest = without_blanks(text);
  const bool inverted = rest.starts_with('!');
  rest.erase(0, inverted ? 1 : 0);
  const std::string whole = rest;
  const auto take_name = [&] {
    const std::string name = rest.substr(0, rest.find_first_of(".["));
    rest.erase(0, name.size());
    return without_blanks(name);
  };
  const std::string name = take_name();
  auto pin = std::ranges::find_if(
      pins, [&](const Pin& one) { return one.name == name && one.direction == direction; });
  pin = pin != pins.end() ? pin : std::ranges::find(pins, name, &Pin::name);
  if (pin == pins.end() || pin->direction != direction) {
    Texts known;
    for (const Pin& one : pins) {
      known.resize(known.size() + (one.direction == direction ? 1 : 0), one.name);
    }
    const char* const wanted = direction == Pin::Direction::input ? "input" : "output";
    throw DescriptionError(
        key,
        pin == pins.end()
            ? fmt::format("there is no {} '{}'", wanted, name)
            : fmt::format(
                  "an {} is needed here, which '{}' is not; a pair has the router's input first",
                  wanted, name),
        name, pin == pins.end() ? known : Texts());
  }
  const PinType& type = *pin->type;
  Selector selector({whole, static_cast<std::size_t>(pin - pins.begin()), 0, type.bits,
                     type.left < type.right, inverted},
                    type, key);
  while (!rest.empty()) {
    const std::size_t close = rest.find(']');
    if (rest[0] == '.') {
      rest.erase(0, 1);
      selector.take_member(take_name());
    } else if (rest[0] == '[' && close != std::string::npos) {
      selector.take_index(rest.substr(1, close - 1));
      rest = without_blanks(rest.substr(close + 1));
    } else {
      throw DescriptionError(key,
                             fmt::format("in {}, '{}' is no index and no member", whole, rest));
    }
  }
  return selector.found;
}

}  // namespace flitloom::detail
