#include "foreign/assignments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/detail/misspelling.hpp>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <utility>

namespace flitloom::detail {
namespace {

/// Splits at the commas that are in no braces.
std::vector<std::string> split(std::string_view text) {
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char letter : text) {
    depth += letter == '{' || letter == '(' ? 1 : letter == '}' || letter == ')' ? -1 : 0;
    if (letter == ',' && depth == 0) {
      parts.emplace_back();
    } else if (letter != ' ') {
      parts.back() += letter;
    }
  }
  return parts;
}

std::vector<std::string> elements(std::string_view text) {
  return text.starts_with('{') && text.ends_with('}') ? split(text.substr(1, text.size() - 2))
                                                      : std::vector{std::string(text)};
}

}  // namespace

std::vector<ForeignKey> keys_of(std::span<const ForeignKeyGroup> groups) {
  std::vector<ForeignKey> keys;
  for (const ForeignKeyGroup& group : groups) {
    for (std::string_view rest = group.keys; !rest.empty();
         rest.remove_prefix(rest.find(' ') + 1)) {
      const std::string_view word = rest.substr(0, rest.find(' '));
      const std::string_view name = word.substr(0, word.find('='));
      keys.push_back({name, word.substr(std::min(name.size() + 1, word.size())), group.status});
    }
  }
  return keys;
}

bool Assignments::knows(std::string_view name) const {
  return std::ranges::any_of(keys_,
                             [&](const ForeignKey& key) { return same_name(name, key.name); });
}

// A line that starts with a key is a faulty statement, unless it reads as a sentence does.
bool Assignments::is_title(std::string_view line, char sign) const {
  if (line.find(';') != std::string_view::npos || line.find_first_of("-%[{/") == 0) {
    return false;
  }
  if (const std::size_t place = line.find(sign); place != std::string_view::npos) {
    return sign == '=' && line.find(", ") < place;
  }
  const std::size_t gap = line.find_first_of(" \t=:");
  return !knows(line.substr(0, gap)) ||
         (gap != std::string_view::npos && line[gap] == ' ' && line[0] >= 'A' && line[0] <= 'Z' &&
          line.find_first_of("0123456789", gap) != gap + 1);
}

std::string Assignments::without_titles(std::string_view text, char sign) {
  std::string rest(text);
  std::vector<unsigned> titles;
  unsigned number = 1;
  for (std::size_t start = 0; start < text.size() && number <= 100; ++number) {
    const std::string_view whole = text.substr(start, text.find('\n', start) - start);
    const std::string_view line = trimmed(whole);
    if (line.empty() || line.starts_with('#') || line.starts_with("//")) {
      start += whole.size() + 1;
      continue;
    }
    if (!is_title(line, sign)) {
      if (!titles.empty()) {
        notices_.push_back(fmt::format("{}: the text in line{} {} was skipped", source_,
                                       titles.size() > 1 ? "s" : "", joined(titles, ", ")));
      }
      return rest;
    }
    rest.replace(start, whole.size(), whole.size(), ' ');
    titles.push_back(number);
    start += whole.size() + 1;
  }
  return std::string(text);
}

void Assignments::assign(std::string_view name, std::string_view text, const Origin& origin) {
  const auto key =
      std::ranges::find_if(keys_, [&](const ForeignKey& one) { return same_name(name, one.name); });
  if (key == keys_.end()) {
    assign_unknown(name, origin);
    return;
  }
  const auto old = given_.extract(key->name);
  if (is_blank(text)) {
    if (old || !key->fallback.empty()) {
      notices_.push_back(
          fmt::format("{} has an empty value, so it counts as not given", key->name));
    }
    return;
  }
  // To replace a file's value is what an override is for, so only the surprises get a notice.
  if (old && old.mapped().text != text &&
      (old.mapped().origin.source == origin.source ||
       (old.mapped().text.starts_with('{') && !text.starts_with('{')))) {
    notices_.push_back(fmt::format("{}: the later value {} replaces {}", key->name, in_quotes(text),
                                   in_quotes(old.mapped().text)));
  }
  if (origin.source != Origin::command_line) {
    in_file_[key->name] = text;
  }
  given_.emplace(key->name, Given{*key, std::string(text), origin});
}

// A key that the file does not have cannot be one that its own simulator needs.
void Assignments::assign_unknown(std::string_view name, const Origin& origin) {
  constexpr std::size_t most_unknown_keys = 1000;
  if (name.find('.') != std::string_view::npos) {
    throw InputError(origin,
                     fmt::format("{} is no {} key; give Flitloom's own keys on the command line",
                                 in_quotes(name), tool_));
  }
  if (match_name(name, unknown_)) {
    return;
  }
  std::vector<std::string> all;
  std::vector<std::string> alike;
  for (const ForeignKey& key : keys_) {
    all.emplace_back(key.name);
    if (is_misspelling(name, key.name)) {
      alike.emplace_back(key.name);
    }
  }
  if (strict_ || !alike.empty() || origin.source == Origin::command_line) {
    throw InputError(origin,
                     fmt::format("unknown {} key {}; did you mean '{}'?{}", tool_, in_quotes(name),
                                 nearest_name(name, alike.empty() ? all : alike),
                                 origin.source == Origin::command_line
                                     ? ""
                                     : " If the key is a fork's own, make it a comment"));
  }
  if (unknown_.size() == most_unknown_keys) {
    throw InputError(origin, "the file is past the limit of 1000 unknown keys");
  }
  unknown_.emplace_back(name);
}

std::vector<std::string> Assignments::notices() const {
  using Status = ForeignKey::Status;
  std::map<std::string, std::vector<std::string_view>> by_reason;
  for (const auto& [name, given] : given_) {
    if (!given.used) {
      const Status status = given.key.status;
      by_reason
          [status == Status::output ? fmt::format("only for {}'s own output", tool_)
           : status == Status::host
               ? "only for a program that embeds the network, so run and convert leave them out"
           : status == Status::not_modelled ? "not modelled, and so without effect"
           : hosted_ && status == Status::modelled
               ? "without effect here, where the host makes the traffic"
               : fmt::format("without effect here, as in {}", tool_)]
              .push_back(name);
    }
  }
  std::vector<std::string> found = notices_;
  for (const auto& [reason, names] : by_reason) {
    found.push_back(fmt::format("{}: {}", reason, joined(names, ", ")));
  }
  if (!unknown_.empty()) {
    std::vector<std::string> names;
    std::ranges::transform(unknown_, std::back_inserter(names), in_quotes);
    found.push_back(
        fmt::format("not among {}'s keys, and so without effect: {}; --strict refuses such keys",
                    tool_, joined(names, ", ")));
  }
  return found;
}

bool Assignments::has_classes() const {
  const auto found = given_.find("classes");
  return found != given_.end() && to_number<double>(found->second.text).value_or(1) > 1;
}

bool Assignments::is_default(std::string_view name) {
  Given& given = given_.find(name)->second;
  given.used = true;
  return std::ranges::all_of(elements(given.text), [&](const std::string& one) {
    return same_name(one, given.key.fallback);
  });
}

std::string Assignments::text(std::string_view name) {
  const auto found = given_.find(name);
  if (found == given_.end()) {
    return std::string(std::ranges::find(keys_, name, &ForeignKey::name)->fallback);
  }
  const std::vector<std::string> by_class = elements(found->second.text);
  if (!std::exchange(found->second.used, true) && by_class.size() > classes_) {
    notices_.push_back(
        classes_ == 1
            ? fmt::format("{}: only the first value of {} counts, {}", name,
                          in_quotes(found->second.text),
                          has_classes() ? "for all classes" : "since there is one class of traffic")
            : fmt::format("{}: only the first {} values of {} count", name, classes_,
                          in_quotes(found->second.text)));
  }
  return by_class[std::min<std::size_t>(class_, by_class.size() - 1)];
}

std::vector<std::int64_t> Assignments::list(std::string_view name, std::int64_t least,
                                            std::int64_t most) {
  const auto found = given_.find(name);
  if (found == given_.end()) {
    return {};
  }
  found->second.used = true;
  return integers_in(name, found->second.text, least, most);
}

std::int64_t Assignments::integer(std::string_view name, std::int64_t least, std::int64_t most) {
  const Key key = integer_key(std::string(name), 0, least, most, "");
  return std::get<std::int64_t>(parsed_value(key, text(name), origin(name)));
}

double Assignments::number(std::string_view name) { return number_in(name, text(name)); }

double Assignments::first_number(std::string_view name) const {
  const auto found = in_file_.find(name);
  return to_number<double>(found != in_file_.end()
                               ? found->second
                               : std::ranges::find(keys_, name, &ForeignKey::name)->fallback)
      .value_or(0);
}

double Assignments::number_in(std::string_view name, std::string_view text) const {
  constexpr std::int64_t most = 1'000'000;
  const Key key = number_key(std::string(name), 0, -most, most, "");
  return std::get<double>(parsed_value(key, text, origin(name)));
}

std::vector<std::int64_t> Assignments::integers_in(std::string_view name, std::string_view text,
                                                   std::int64_t least, std::int64_t most) const {
  const Key key = integer_key(std::string(name), 0, least, most, "");
  std::vector<std::int64_t> numbers;
  for (const std::string& element : elements(text)) {
    numbers.push_back(std::get<std::int64_t>(parsed_value(key, element, origin(name))));
  }
  return numbers;
}

Call Assignments::call(std::string_view name) {
  const std::string whole = text(name);
  const std::size_t open = whole.find('(');
  if (open == std::string::npos) {
    return {whole, {}};
  }
  if (!whole.ends_with(')')) {
    refuse(name, "expected ')' at the end of " + in_quotes(whole));
  }
  const std::string inside = whole.substr(open + 1, whole.size() - open - 2);
  if (inside.empty()) {
    return {whole.substr(0, open), {}};
  }
  // BookSim takes several arguments as one list.
  const std::vector<std::string> arguments = split(inside);
  return {whole.substr(0, open), arguments.size() == 1 ? elements(inside) : arguments};
}

Origin Assignments::origin(std::string_view name) const {
  const auto found = given_.find(name);
  return found != given_.end() ? found->second.origin : Origin{source_};
}

void Assignments::refuse(std::string_view name, const std::string& why) const {
  throw InputError(origin(name), fmt::format("{}: {}", name, why));
}

}  // namespace flitloom::detail
