#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/formats/booksim.hpp>
#include <flitloom/kernel/detail/joined.hpp>

#include "booksim/translation.hpp"

namespace flitloom {
namespace detail {

void Translation::put(std::string_view key, const Value& value, std::string_view cause) {
  Origin origin = from.origin(cause);
  origin.spelling = cause;
  to.set(to.key(key, origin), value, origin);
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

}  // namespace detail

namespace {

using Status = detail::BooksimKey::Status;

void refuse_what_is_not_modelled(detail::Assignments& from) {
  for (const auto& [name, given] : from.given()) {
    if (given.key->status == Status::only_default &&
        !same_name(from.text(name), given.key->fallback)) {
      from.refuse(name, fmt::format("{} would change the result and is not modelled; only {} is",
                                    in_quotes(given.text), given.key->fallback));
    }
  }
}

void note_the_unused(detail::Translation& work) {
  std::map<std::string_view, std::vector<std::string_view>> by_reason;
  for (const auto& [name, given] : work.from.given()) {
    if (!given.used) {
      const Status status = given.key->status;
      by_reason[status == Status::output          ? "only for BookSim's own output"
                : status == Status::stopping_rule ? "not applied, since every period is simulated"
                                                  : "without effect here, as in BookSim"]
          .push_back(name);
    }
  }
  for (const auto& [reason, names] : by_reason) {
    work.notices.push_back(fmt::format("{}: {}", reason, detail::joined(names, ", ")));
  }
}

void refuse_own_key_without_table(std::string_view name, const Settings& settings) {
  const auto is_named = [&](const detail::BooksimKey& key) { return same_name(name, key.name); };
  if (std::ranges::any_of(detail::booksim_keys(), is_named)) {
    return;
  }
  std::vector<std::string> meant;
  for (const Key& key : settings.schema()) {
    if (same_name(name, key.name.substr(key.name.find('.') + 1))) {
      meant.push_back(in_quotes(key.name));
    }
  }
  if (!meant.empty()) {
    throw InputError({Origin::command_line},
                     fmt::format("unknown BookSim key {}; did you mean {}?", in_quotes(name),
                                 detail::joined(meant, " or ")));
  }
}

}  // namespace

bool looks_like_booksim(std::string_view text) {
  // A table or a comment of TOML's outweighs a stray mark of BookSim's.
  for (std::string_view rest = text; !rest.empty();
       rest.remove_prefix(std::min(rest.find('\n'), rest.size() - 1) + 1)) {
    const std::string_view line = detail::trimmed(rest.substr(0, rest.find('\n')));
    if (line.starts_with('#') || line.starts_with('[')) {
      return false;
    }
  }
  if (text.substr(std::min(text.find_first_not_of(" \t\n"), text.size())).starts_with("//")) {
    return true;
  }
  // In TOML a semicolon can stand only in a comment or a string.
  bool plain = true;
  for (const char letter : text) {
    plain = letter == '\n' || (plain && letter != '#' && letter != '"' && letter != '\'');
    if (plain && letter == ';') {
      return true;
    }
  }
  return false;
}

std::vector<std::string> read_booksim(std::string_view text, std::span<const std::string> overrides,
                                      Settings& settings) {
  detail::Translation work{detail::Assignments(settings.source()), settings};
  work.from.parse(text);
  std::vector<std::string_view> own;
  for (const std::string& assignment : overrides) {
    const auto [name, value] = detail::split_assignment(assignment);
    if (name.find('.') != std::string_view::npos) {
      own.emplace_back(assignment);
    } else {
      refuse_own_key_without_table(name, settings);
      work.from.assign(name, value.substr(0, value.find_last_not_of(';') + 1),
                       {Origin::command_line});
    }
  }
  refuse_what_is_not_modelled(work.from);
  const std::string topology = detail::translate_network(work);
  detail::translate_router(work);
  detail::translate_traffic(work, topology);
  note_the_unused(work);
  for (const std::string_view assignment : own) {
    settings.override_with(assignment);
  }
  return work.notices;
}

}  // namespace flitloom
