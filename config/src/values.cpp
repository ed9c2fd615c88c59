#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/detail/plain_text.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>

namespace flitloom::detail {
namespace {

bool enclosed(std::string_view text, char open, char close) {
  return text.size() >= 2 && text.front() == open && text.back() == close;
}

template <class T>
std::optional<T> parse_number(std::string_view text) {
  std::string digits(text.substr(text.starts_with('+') ? 1 : 0));
  std::erase(digits, '_');
  if constexpr (std::is_integral_v<T>) {
    if (digits.starts_with("0x")) {
      return to_number<T>(std::string_view(digits).substr(2), 16);
    }
  }
  return to_number<T>(digits);
}

/// "[a, b]" or "a,b".
Names split_list(std::string_view text, std::string_view separators) {
  if (enclosed(text, '[', ']')) {
    text = trimmed(text.substr(1, text.size() - 2));
  }
  Names parts;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of(separators), text.size());
    parts.push_back(unquoted(trimmed(text.substr(0, end))));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return parts;
}

/// Also "16x16".
template <class T>
std::optional<Value> parse_list(std::string_view text) {
  std::vector<T> list;
  std::string plain(text);
  for (constexpr std::string_view times = "\u00d7"; plain.find(times) != std::string::npos;) {
    plain.replace(plain.find(times), times.size(), "x");
  }
  for (const std::string& part : split_list(plain, ",xX")) {
    const auto number = parse_number<T>(part);
    if (!number) {
      return std::nullopt;
    }
    list.push_back(*number);
  }
  return list;
}

/// "[[0, 1], [4, 5]]" or "0-1,4-5".
std::optional<Value> parse_pairs(std::string_view text) {
  std::string flat(text);
  std::erase_if(flat, [](char letter) { return letter == '[' || letter == ']'; });
  std::ranges::replace(flat, '-', ',');
  const auto parsed = parse_list<std::int64_t>(trimmed(flat));
  const Integers* list = parsed ? std::get_if<Integers>(&*parsed) : nullptr;
  if (list == nullptr || list->size() % 2 != 0) {
    return std::nullopt;
  }
  Pairs pairs;
  for (std::size_t at = 0; at < list->size(); at += 2) {
    pairs.push_back({(*list)[at], (*list)[at + 1]});
  }
  return pairs;
}

std::optional<Value> parse(Key::Type type, std::string_view text) {
  switch (type) {
    case Key::Type::flag:
      if (same_name(text, "true") || same_name(text, "false")) {
        return same_name(text, "true");
      }
      return std::nullopt;
    case Key::Type::integer:
    case Key::Type::number:
      if (const auto whole = parse_number<std::int64_t>(text)) {
        return *whole;
      }
      return parse_number<double>(text);
    case Key::Type::integers:
      return parse_list<std::int64_t>(text);
    case Key::Type::numbers:
      return parse_list<double>(text);
    case Key::Type::names:
      return split_list(text, ",");
    case Key::Type::pairs:
      return parse_pairs(text);
    case Key::Type::path:
    case Key::Type::choice:
      break;
  }
  return unquoted(text);
}

std::optional<Value> conform(const Key& key, const Value& value) {
  const auto in_range = [&](std::int64_t number) {
    return number >= key.least && number <= key.most;
  };
  if (const auto* one = std::get_if<std::int64_t>(&value);
      one != nullptr && key.type == Key::Type::names) {
    return Names{std::to_string(*one)};
  }
  if (const auto* whole = std::get_if<std::int64_t>(&value); whole != nullptr && in_range(*whole)) {
    if (key.type == Key::Type::integer || key.type == Key::Type::number) {
      return key.type == Key::Type::integer ? value : Value(static_cast<double>(*whole));
    }
  } else if (const auto* number = std::get_if<double>(&value)) {
    const bool fits =
        *number >= static_cast<double>(key.least) && *number <= static_cast<double>(key.most);
    if (fits && key.type == Key::Type::number) {
      return *number + 0.0;  // Makes -0 plain 0.
    }
    // 1e6 is a whole number. Past 2^53 the digits that were typed may have been rounded.
    if (fits && key.type == Key::Type::integer && *number == std::floor(*number) &&
        std::abs(*number) < 0x1p53) {
      return static_cast<std::int64_t>(*number);
    }
  } else if (const auto* list = std::get_if<Integers>(&value)) {
    if (key.type == Key::Type::integers && std::ranges::all_of(*list, in_range)) {
      return value;
    }
    if (key.type == Key::Type::pairs && list->empty()) {
      return Pairs();
    }
    if (key.type == Key::Type::names) {
      Names names;
      for (const std::int64_t one : *list) {
        names.push_back(std::to_string(one));
      }
      return names;
    }
    if (key.type == Key::Type::numbers) {
      return conform(key, Numbers(list->begin(), list->end()));
    }
  } else if (const auto* numbers = std::get_if<Numbers>(&value)) {
    if (key.type == Key::Type::numbers && std::ranges::all_of(*numbers, [&](double one) {
          return one >= static_cast<double>(key.least) && one <= static_cast<double>(key.most);
        })) {
      return value;
    }
  } else if (const auto* pairs = std::get_if<Pairs>(&value)) {
    const auto fits = [&](const auto& pair) { return std::ranges::all_of(pair, in_range); };
    if (key.type == Key::Type::pairs && std::ranges::all_of(*pairs, fits)) {
      return value;
    }
  } else if (const auto* text = std::get_if<std::string>(&value)) {
    if (key.type == Key::Type::names) {
      return Names{*text};
    }
    return match_name(trimmed(*text), key.choices);
  } else if ((std::holds_alternative<bool>(value) && key.type == Key::Type::flag) ||
             (std::holds_alternative<Names>(value) && key.type == Key::Type::names)) {
    return value;
  }
  return std::nullopt;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  while (const std::size_t bytes = leading_space_bytes(text)) {
    text.remove_prefix(bytes);
  }
  while (const std::size_t bytes = trailing_space_bytes(text)) {
    text.remove_suffix(bytes);
  }
  return text;
}

std::string unquoted(std::string_view text) {
  const bool quoted = enclosed(text, '"', '"') || enclosed(text, '\'', '\'');
  return std::string(quoted ? text.substr(1, text.size() - 2) : text);
}

bool is_blank(std::string_view text) { return trimmed(unquoted(trimmed(text))).empty(); }

std::pair<std::string_view, std::string_view> split_assignment(std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos) {
    throw InputError({Origin::command_line}, "expected KEY=VALUE, not " + in_quotes(assignment));
  }
  return {trimmed(assignment.substr(0, equals)), trimmed(assignment.substr(equals + 1))};
}

void refuse_value(const Key& key, const std::string& found, const Origin& origin) {
  throw InputError(origin, fmt::format("{} must be {}, not {}", key.name, key.allowed(), found));
}

Value checked_value(const Key& key, const Value& value, const Origin& origin) {
  if (const auto conforming = conform(key, value)) {
    return *conforming;
  }
  const auto* text = std::get_if<std::string>(&value);
  const bool wants_list = key.type == Key::Type::integers || key.type == Key::Type::numbers;
  const char* hint =
      wants_list && !to_toml(value).starts_with('[') ? "; write a list as [4, 4]" : "";
  if (text == nullptr) {
    refuse_value(key, in_quotes(to_toml(value)) + hint, origin);
  }
  if (key.type == Key::Type::path && !text->empty()) {
    const std::filesystem::path folder = std::filesystem::path(origin.source).parent_path();
    return std::filesystem::absolute(folder / *text).string();
  }
  if (key.choices.empty()) {
    refuse_value(key, "the text " + in_quotes(*text) + hint, origin);
  }
  refuse_value(
      key,
      fmt::format("{}; did you mean '{}'?", in_quotes(*text), nearest_name(*text, key.choices)),
      origin);
}

Value parsed_value(const Key& key, std::string_view text, const Origin& origin) {
  const auto value = parse(
      key.type, key.type == Key::Type::path ? trimmed(text) : trimmed(without_typography(text)));
  if (!value) {
    refuse_value(key, in_quotes(text), origin);
  }
  return checked_value(key, *value, origin);
}

}  // namespace flitloom::detail
