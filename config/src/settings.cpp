#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/names.hpp>
#include <flitloom/config/settings.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/kernel/detail/joined.hpp>

namespace flitloom {
namespace {

std::size_t count_of(const Value& value) {
  return std::visit(
      []<class T>(const T& held) -> std::size_t {
        if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
          return 1;
        } else {
          return held.size();
        }
      },
      value);
}

bool takes_a_list(const Key& key) {
  return key.type == Key::Type::integers || key.type == Key::Type::pairs ||
         key.type == Key::Type::numbers || key.type == Key::Type::names;
}

}  // namespace

Settings::Settings(Schema schema, std::string source)
    : schema_(std::move(schema)), source_(std::move(source)) {}

Key Settings::key(std::string_view typed, const Origin& origin) const {
  for (const Key& declared : schema_) {
    if (const auto name = match_pattern(typed, declared.name)) {
      Key found = declared;
      found.name = *name;
      return found;
    }
  }
  std::vector<std::string> names;
  std::ranges::transform(schema_, std::back_inserter(names), &Key::name);
  // The name that the user gave a table stands for the * of the others, where it may.
  Names candidates = names;
  const std::string_view rest = typed.substr(typed.find('.') + 1);
  for (std::string& name : candidates) {
    if (const std::size_t star = name.find('*');
        star != std::string::npos && rest.find('.') != std::string_view::npos) {
      const std::string own = std::string(name).replace(star, 1, rest.substr(0, rest.find('.')));
      name = match_pattern(own, name) ? own : name;
    }
  }
  const std::string nearest = nearest_name(typed, candidates);
  // Where the user names the table, a key of another kind of table is seldom what was meant.
  const std::string_view table = typed.substr(0, typed.rfind('.'));
  Names siblings;
  for (const std::string& name : names) {
    const std::size_t dot = name.rfind('.');
    if (name.find(".*.") != std::string::npos && match_pattern(table, name.substr(0, dot))) {
      siblings.push_back(name.substr(dot + 1));
    }
  }
  if (!siblings.empty() && !match_pattern(table, nearest.substr(0, nearest.rfind('.')))) {
    throw InputError(origin, fmt::format("unknown key {}; such a table has the keys {}",
                                         in_quotes(typed), detail::joined(siblings, ", ")));
  }
  throw InputError(
      origin, fmt::format("unknown key {}; did you mean '{}'{}?", in_quotes(typed), nearest,
                          nearest.find('*') == std::string::npos
                              ? ""
                              : ", with a name of up to 64 letters, digits and underscores for *"));
}

std::size_t Settings::index(std::string_view name) const {
  auto declared = std::ranges::find_if(schema_, [&](const Key& key) { return key.name == name; });
  if (declared == schema_.end()) {
    declared = std::ranges::find_if(
        schema_, [&](const Key& key) { return match_pattern(name, key.name).has_value(); });
  }
  if (declared == schema_.end()) {
    throw std::logic_error(fmt::format("key {} is not declared", name));
  }
  return static_cast<std::size_t>(declared - schema_.begin());
}

Settings::GivenByName::const_iterator Settings::rival(const Key& key) const {
  return key.group.empty() ? given_.end() : std::ranges::find_if(given_, [&](const auto& other) {
    return other.first != key.name && schema_[index(other.first)].group == key.group;
  });
}

void Settings::set(const Key& key, const Value& value, const Origin& origin) {
  if (const auto earlier = given_.find(key.name); earlier != given_.end()) {
    throw InputError(
        origin, fmt::format("{} is already set on line {}", key.name, earlier->second.origin.line));
  }
  if (const auto other = rival(key); other != given_.end()) {
    throw InputError(origin, fmt::format("give either {} or {} (line {}), not both", key.name,
                                         other->first, other->second.origin.line));
  }
  given_[key.name] = {detail::checked_value(key, value, origin), origin};
}

void Settings::override_with(std::string_view assignment) {
  const Origin origin{Origin::command_line};
  const auto [name, text] = detail::split_assignment(assignment);
  const Key target = key(name, origin);
  if (detail::is_blank(text) && !takes_a_list(target)) {
    given_.erase(target.name);
    add_notice(target.name + " has an empty value, so it counts as not given");
    return;
  }
  const Value value = detail::parsed_value(target, text, origin);
  if (const auto old = given_.find(target.name); old != given_.end()) {
    note_replacement(*old, target.name, value);
  }
  if (const auto other = rival(target); other != given_.end()) {
    if (other->second.origin.source == origin.source) {
      throw InputError(origin,
                       fmt::format("give either {} or {}, not both", target.name, other->first));
    }
    note_replacement(*other, target.name, value);
    given_.erase(other);
  }
  given_[target.name] = {value, origin};
}

// To replace a file's value is what an override is for, so only the surprises get a notice.
void Settings::note_replacement(const GivenByName::value_type& old, const std::string& name,
                                const Value& value) const {
  const auto& [old_name, given] = old;
  if (given.origin.source == Origin::command_line
          ? given.value != value
          : count_of(given.value) > 1 && count_of(value) == 1) {
    add_notice(
        fmt::format("{}={} replaces {}={}", name, to_toml(value), old_name, to_toml(given.value)));
  }
}

void Settings::add_notice(const std::string& notice) const {
  if (std::ranges::find(notices_, notice) == notices_.end()) {
    notices_.push_back(notice);
  }
}

void Settings::default_to(std::string_view name, Value value) {
  schema_[index(name)].fallback = std::move(value);
}

bool Settings::overridden(std::string_view name) const {
  const auto found = given_.find(name);
  return found != given_.end() && found->second.origin.source == Origin::command_line;
}

std::vector<std::string> Settings::members(const std::string& table) const {
  std::set<std::string> names;
  for (const auto& [name, given] : given_) {
    if (name.starts_with(table + ".")) {
      const std::string rest = name.substr(table.size() + 1);
      names.insert(rest.substr(0, rest.find('.')));
    }
  }
  return {names.begin(), names.end()};
}

void Settings::overlay(const std::string& table, const std::string& over) {
  overlaid_table_ = over.empty() || table.empty() ? "" : table + ".";
  overlay_ = over.empty() ? "" : over + ".";
}

std::string Settings::actual(std::string_view name) const {
  if (!overlay_.empty() && name.starts_with(overlaid_table_)) {
    const std::size_t rest = overlaid_table_.empty() ? name.find('.') + 1 : overlaid_table_.size();
    if (std::string own = overlay_ + std::string(name.substr(rest)); given_.contains(own)) {
      return own;
    }
  }
  return std::string(name);
}

const Value* Settings::find(std::string_view name) const {
  if (!overlay_.empty()) {
    if (const std::string own = actual(name); own != name) {
      return &given_.find(own)->second.value;
    }
    if (const std::string& group = schema_[index(name)].group;
        !group.empty() && std::ranges::any_of(schema_, [&](const Key& other) {
          return other.group == group && actual(other.name) != other.name;
        })) {
      return nullptr;
    }
  }
  if (const auto found = given_.find(name); found != given_.end()) {
    return &found->second.value;
  }
  const Key& declared = schema_[index(name)];
  return declared.fallback && rival(declared) == given_.end() ? &*declared.fallback : nullptr;
}

const Value& Settings::require(std::string_view name) const {
  const Value* value = find(name);
  if (value == nullptr) {
    refuse(name, "must be given, as " + schema_[index(name)].allowed());
  }
  used_.insert(actual(name));
  return *value;
}

std::size_t Settings::choice_index(std::string_view name) const {
  const std::vector<std::string>& choices = schema_[index(name)].choices;
  return static_cast<std::size_t>(std::ranges::find(choices, std::get<std::string>(require(name))) -
                                  choices.begin());
}

std::vector<std::pair<std::string, Value>> Settings::resolved() const {
  std::vector<std::pair<std::string, Value>> values;
  for (const Key& key : schema_) {
    const std::string start = key.name.substr(0, key.name.find('*'));
    for (auto name = used_.lower_bound(start); name != used_.end() && name->starts_with(start);
         ++name) {
      if (const Value* value = match_pattern(*name, key.name) ? find(*name) : nullptr) {
        values.emplace_back(*name, *value);
      }
    }
  }
  return values;
}

// A key of another tool's file may become several of ours. It has had an effect if one of them has.
std::vector<std::string> Settings::unused() const {
  std::map<std::string, bool> has_effect;
  for (const auto& [name, given] : given_) {
    const Origin& origin = given.origin;
    if (std::ranges::any_of(set_aside_, [&, &name = name](const std::string& start) {
          return name == start || name.starts_with(start + ".");
        })) {
      continue;
    }
    if (origin.spelling.empty() || origin.line > 0 || origin.source == Origin::command_line) {
      has_effect[origin.spelling.empty() ? name : origin.spelling] |=
          used_.contains(name) && !disregarded_.contains(name);
    }
  }
  std::vector<std::string> names;
  for (const auto& [name, has] : has_effect) {
    if (!has) {
      names.push_back(name);
    }
  }
  return names;
}

void Settings::refuse(std::string_view name, const std::string& why) const {
  const auto found = given_.find(actual(name));
  throw InputError(found != given_.end() ? found->second.origin : Origin{source_},
                   fmt::format("{}: {}", actual(name), why));
}

std::string to_toml(const Settings& settings) {
  std::vector<std::pair<std::string, std::string>> tables = {{"", ""}};
  for (const auto& [name, value] : settings.resolved()) {
    const std::size_t dot = name.rfind('.');
    const std::string table = dot == std::string::npos ? "" : name.substr(0, dot);
    auto found = std::ranges::find(tables, table, [](const auto& entry) { return entry.first; });
    if (found == tables.end()) {
      found = tables.emplace(found, table, fmt::format("\n[{}]\n", table));
    }
    found->second += fmt::format("{} = {}\n", name.substr(dot + 1), to_toml(value));
  }
  std::string text;
  for (const auto& [table, lines] : tables) {
    text += lines;
  }
  return text;
}

}  // namespace flitloom
