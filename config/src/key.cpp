#include <fmt/core.h>

#include <flitloom/config/key.hpp>
#include <flitloom/kernel/detail/joined.hpp>

namespace flitloom {

std::string Key::allowed() const {
  switch (type) {
    case Type::flag:
      return "true or false";
    case Type::integer:
      return least == most ? std::to_string(least)
                           : fmt::format("a whole number from {} to {}", least, most);
    case Type::number:
      return fmt::format("a number from {} to {}", least, most);
    case Type::choice:
      return fmt::format("{}{}", choices.size() > 1 ? "one of " : "",
                         detail::joined(choices, ", "));
    case Type::integers:
      return fmt::format("a list of whole numbers from {} to {}", least, most);
    case Type::pairs:
      return fmt::format("a list of pairs of whole numbers from {} to {}", least, most);
    case Type::path:
      return "a file's path";
    case Type::numbers:
      return fmt::format("a list of numbers from {} to {}", least, most);
    case Type::names:
      return "a name or a list of names";
  }
  return {};
}

Key Key::in_group(std::string group_name) const {
  Key key = *this;
  key.group = std::move(group_name);
  return key;
}

Key Key::without_default() const {
  Key key = *this;
  key.fallback.reset();
  return key;
}

Key flag_key(std::string name, bool fallback, std::string help) {
  return {std::move(name), Key::Type::flag, fallback, 0, 0, {}, std::move(help)};
}

Key integer_key(std::string name, std::int64_t fallback, std::int64_t least, std::int64_t most,
                std::string help) {
  return {std::move(name), Key::Type::integer, fallback, least, most, {}, std::move(help)};
}

Key number_key(std::string name, double fallback, std::int64_t least, std::int64_t most,
               std::string help) {
  return {std::move(name), Key::Type::number, fallback, least, most, {}, std::move(help)};
}

Key integers_key(std::string name, Integers fallback, std::int64_t least, std::int64_t most,
                 std::string help) {
  return {std::move(name), Key::Type::integers, std::move(fallback), least, most, {},
          std::move(help)};
}

Key pairs_key(std::string name, std::int64_t least, std::int64_t most, std::string help) {
  return {std::move(name), Key::Type::pairs, Pairs(), least, most, {}, std::move(help)};
}

Key numbers_key(std::string name, std::int64_t least, std::int64_t most, std::string help) {
  return {std::move(name), Key::Type::numbers, std::nullopt, least, most, {}, std::move(help)};
}

Key names_key(std::string name, std::string help) {
  return {.name = std::move(name), .type = Key::Type::names, .help = std::move(help)};
}

Key choice_key(std::string name, std::vector<std::string> choices, std::string help) {
  const std::string first = choices.at(0);
  return {std::move(name), Key::Type::choice, first, 0, 0, std::move(choices), std::move(help)};
}

Key path_key(std::string name, std::string help) {
  return {.name = std::move(name), .type = Key::Type::path, .help = std::move(help)};
}

Key output_key(std::string name, std::string help) {
  Key key = path_key(std::move(name), std::move(help));
  key.is_output = true;
  return key;
}

std::string to_toml(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) {
    std::string quoted = "\"";
    for (const char letter : *text) {
      const bool plain = static_cast<unsigned char>(letter) >= ' ' && letter != '"' &&
                         letter != '\\' && letter != '\x7f';
      quoted += plain ? std::string(1, letter) : fmt::format("\\u{:04x}", int{letter});
    }
    return quoted + '"';
  }
  if (const auto* list = std::get_if<Integers>(&value)) {
    return fmt::format("[{}]", detail::joined(*list, ", "));
  }
  if (const auto* list = std::get_if<Numbers>(&value)) {
    return fmt::format("[{}]", detail::joined(*list, ", "));
  }
  if (const auto* names = std::get_if<Names>(&value)) {
    Names quoted;
    for (const std::string& name : *names) {
      quoted.push_back(to_toml(name));
    }
    return fmt::format("[{}]", detail::joined(quoted, ", "));
  }
  if (const auto* pairs = std::get_if<Pairs>(&value)) {
    std::vector<std::string> parts;
    for (const auto& [first, second] : *pairs) {
      parts.push_back(fmt::format("[{}, {}]", first, second));
    }
    return fmt::format("[{}]", detail::joined(parts, ", "));
  }
  if (const auto* number = std::get_if<double>(&value)) {
    return fmt::format("{}", *number);
  }
  if (const auto* flag = std::get_if<bool>(&value)) {
    return *flag ? "true" : "false";
  }
  return std::to_string(std::get<std::int64_t>(value));
}

}  // namespace flitloom
