#include "foreign/translation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/kernel/detail/joined.hpp>

namespace flitloom::detail {
namespace {

void refuse_own_key_without_table(std::string_view name, const Translation& work) {
  std::vector<std::string> meant;
  for (const Key& key : work.to.schema()) {
    if (same_name(name, key.name.substr(key.name.find('.') + 1))) {
      meant.push_back(in_quotes(key.name));
    }
  }
  if (!meant.empty() && !work.from.knows(name)) {
    throw InputError({Origin::command_line},
                     fmt::format("unknown {} key {}; did you mean {}?", work.from.tool(),
                                 in_quotes(name), joined(meant, " or ")));
  }
}

}  // namespace

void Translation::take_overrides(std::span<const std::string> overrides) {
  for (const std::string& assignment : overrides) {
    const auto [name, value] = split_assignment(assignment);
    if (name.find('.') != std::string_view::npos) {
      own_overrides.push_back(assignment);
    } else {
      refuse_own_key_without_table(name, *this);
      from.assign(name, value.substr(0, value.find_last_not_of(';') + 1), {Origin::command_line});
    }
  }
}

bool Translation::is_overridden(std::string_view key) const {
  return std::ranges::any_of(own_overrides, [&](const std::string& assignment) {
    return same_name(split_assignment(assignment).first, key);
  });
}

void Translation::put(std::string_view key, const Value& value, std::string_view cause) {
  Origin origin = from.origin(cause);
  origin.spelling = cause;
  constexpr std::string_view traffic = "traffic";
  const std::string name = key.starts_with(traffic)
                               ? traffic_table + std::string(key.substr(traffic.size()))
                               : std::string(key);
  to.set(to.key(name, origin), value, origin);
}

void Translation::copy_integer(std::string_view key, std::string_view cause) {
  const Key& target = to.key(key, from.origin(cause));
  put(key, from.integer(cause, target.least, target.most), cause);
}

std::pair<std::string, std::string> Translation::choose(std::string_view cause,
                                                        const std::string& typed,
                                                        const Names& names) const {
  std::vector<std::string> known;
  for (const auto& entry : names) {
    if (same_name(typed, entry.first)) {
      return entry;
    }
    known.push_back(entry.first);
  }
  from.refuse(cause, fmt::format("{} is not modelled here; use one of {}", in_quotes(typed),
                                 detail::joined(known, ", ")));
}

void Translation::copy_path(std::string_view key, std::string_view cause) {
  namespace fs = std::filesystem;
  fs::path file = from.text(cause);
  if (file.empty()) {
    from.refuse(cause, "this configuration needs a file's name here");
  }
  std::error_code ignored;
  if (!fs::exists(fs::path(to.source()).parent_path() / file, ignored) &&
      fs::exists(file, ignored)) {
    file = fs::absolute(file);
  }
  put(key, file.string(), cause);
}

std::vector<std::string> Translation::finish() {
  for (const std::string& assignment : own_overrides) {
    to.override_with(assignment);
  }
  std::ranges::copy(from.notices(), std::back_inserter(notices));
  return notices;
}

}  // namespace flitloom::detail
