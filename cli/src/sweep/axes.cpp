#include "sweep/axes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/config/toml_reader.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/formats/booksim.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <set>

namespace flitloom::cli {
namespace {

/// At the separators that no bracket encloses.
Names split(std::string_view text, char separator) {
  Names parts(1);
  int depth = 0;
  for (const char letter : text) {
    depth += std::string_view("[({").find(letter) != std::string_view::npos ? 1 : 0;
    depth -= std::string_view("])}").find(letter) != std::string_view::npos ? 1 : 0;
    if (letter == separator && depth == 0) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  return parts;
}

void add_values(Axis& axis, const std::string& text, const Origin& origin) {
  const Names parts = split(text, ':');
  std::vector<double> range;
  for (const std::string& part : parts) {
    if (const auto number = detail::to_number<double>(part)) {
      range.push_back(*number);
    }
  }
  if (parts.size() == 1 || range.size() != parts.size()) {
    axis.values.emplace_back(detail::trimmed(text));
    return;
  }
  const double steps = range.size() == 3 ? (range[1] - range[0]) / range[2] : -1;
  if (!(steps >= 0) || std::isinf(steps)) {
    throw InputError(
        origin,
        fmt::format("{}: write a range as FROM:TO:STEP, with a step that leads there, not {}",
                    axis.key, in_quotes(text)));
  }
  if (steps + static_cast<double>(axis.values.size()) >= max_sweep_points) {
    throw InputError(origin,
                     fmt::format("{}: a sweep has at most {} points", axis.key, max_sweep_points));
  }
  for (int step = 0; step <= steps + 1e-9; ++step) {
    axis.values.push_back(fmt::format("{:.13g}", range[0] + step * range[2]));
  }
}

std::string shown(const Axis& axis) {
  return in_quotes(axis.key + "=" + detail::joined(axis.values, ","));
}

bool is_among(const std::string& key, std::initializer_list<const char*> names) {
  return std::ranges::any_of(names, [&](const char* name) { return same_name(key, name); });
}

/// Whether these are the elements of one value of the key.
bool is_list_for(const Key& key, const Names& values) {
  return std::ranges::all_of(values, [&](const std::string& value) {
    switch (key.type) {
      case Key::Type::integers:
      case Key::Type::numbers:
        return detail::to_number<double>(value).has_value();
      case Key::Type::names:
        return !value.starts_with('[');
      case Key::Type::pairs:
        return value.starts_with('[') && !value.starts_with("[[") && value != "[]";
      default:
        return false;
    }
  });
}

/// Returns the axes that it replaces.
std::vector<Axis> put(std::vector<Axis>& axes, const Axis& axis) {
  std::vector<Axis> replaced;
  std::erase_if(axes, [&](const Axis& other) {
    const bool same = replaces(axis.key, other.key);
    if (same && other.values != axis.values) {
      replaced.push_back(other);
    }
    return same;
  });
  axes.push_back(axis);
  return replaced;
}

/// Keeps those that `design=a,b` names.
void choose(std::vector<Family>& families, const Names& chosen) {
  Names names;
  std::ranges::transform(families, std::back_inserter(names), &Family::name);
  for (const std::string& name : chosen) {
    if (std::ranges::count(names, name) == 0) {
      throw InputError({Origin::command_line},
                       fmt::format("the file has no design {}; it has {}", in_quotes(name),
                                   detail::joined(names, ", ")));
    }
  }
  std::erase_if(families,
                [&](const Family& one) { return std::ranges::count(chosen, one.name) == 0; });
}

}  // namespace

double count_of(const std::vector<Axis>& axes) {
  double count = 1;
  for (const Axis& axis : axes) {
    count *= static_cast<double>(axis.values.size());
  }
  return count;
}

void check_sweep_size(double points) {
  if (points > max_sweep_points) {
    throw InputError({Origin::command_line},
                     fmt::format("this sweep has {:.0f} points; the limit is {}, but 'flitloom "
                                 "search' takes any number of designs",
                                 points, max_sweep_points));
  }
}

std::string key_of(const std::string& assignment) {
  return assignment.substr(0, assignment.find('='));
}

bool replaces(const std::string& key, const std::string& other) {
  return same_name(key, other) || (is_load(key) && is_load(other));
}

bool is_load(const std::string& key) {
  return is_among(key, {"traffic.load_percent", "traffic.flit_rate", "traffic.packet_rate",
                        "injection_rate", "packet_injection_rate"});
}

bool is_seed(const std::string& key) { return is_among(key, {"run.seed", "seed"}); }

std::vector<Family> read_families(const ConfigurationRequest& request, const Context& context) {
  const std::string text = request.read_text();
  const Settings settings(context.catalogue.schema(), request.file);
  const Format format = format_of(request.file, text);
  const bool toml = format == Format::toml;
  const auto axis_of = [&](const std::string& typed, const Names& values, const Origin& origin) {
    const auto key = toml || (format != Format::transim && typed.find('.') != std::string::npos)
                         ? std::optional(settings.key(typed, origin))
                         : std::nullopt;
    Axis axis{key ? key->name : typed, {}};
    for (const std::string& value : values) {
      add_values(axis,
                 key && key->type == Key::Type::path && !value.empty()
                     ? (std::filesystem::path(origin.source).parent_path() / value).string()
                     : value,
                 origin);
    }
    if (axis.values.empty() ||
        (axis.values.size() > 1 && std::ranges::count(axis.values, "") > 0)) {
      throw InputError(origin, axis.key + ": a value is missing");
    }
    std::set<std::string> seen;
    std::erase_if(axis.values,
                  [&](const std::string& value) { return !seen.insert(value).second; });
    return axis;
  };
  std::set<std::string> told;
  const auto add = [&](std::vector<Axis>& axes, const Axis& axis) {
    for (const Axis& other : put(axes, axis)) {
      const std::string notice = fmt::format("{} replaces {}", shown(axis), shown(other));
      if (told.insert(notice).second) {
        context.notify(notice);
      }
    }
  };
  constexpr std::string_view prefix = "design.";
  const auto entries = toml ? read_sweep_table(text, request.file) : std::vector<SweepEntry>();
  std::vector<Axis> common;
  for (const SweepEntry& entry : entries) {
    if (!entry.key.starts_with(prefix)) {
      add(common, axis_of(entry.key, entry.values, {request.file, entry.line}));
    }
  }
  std::vector<Family> families;
  for (const SweepEntry& entry : entries) {
    if (!entry.key.starts_with(prefix)) {
      continue;
    }
    const Origin origin{request.file, entry.line};
    const std::size_t dot = entry.key.find('.', prefix.size());
    const std::string name = entry.key.substr(prefix.size(), dot - prefix.size());
    if (dot == std::string::npos || name.empty()) {
      throw InputError(origin, "give each design a table [sweep.design.NAME] with its keys");
    }
    const auto known = std::ranges::find(families, name, &Family::name);
    Family& family = known != families.end() ? *known : families.emplace_back(Family{name, common});
    const std::string typed = entry.key.substr(dot + 1);
    if (typed.empty()) {
      continue;
    }
    // Such a table looks like a configuration, so a flat list means what it would there.
    const bool is_one_list = is_list_for(settings.key(typed, origin), entry.values);
    const Axis axis = axis_of(
        typed, is_one_list ? Names{"[" + detail::joined(entry.values, ",") + "]"} : entry.values,
        origin);
    if (is_load(axis.key) || is_seed(axis.key)) {
      throw InputError(origin, axis.key + " belongs in [sweep], since all designs share it");
    }
    put(family.axes, axis);
  }
  const bool named = !families.empty();
  if (!named) {
    families.push_back({"", common});
  }
  for (const std::string& assignment : request.overrides) {
    const auto [key, values] = detail::split_assignment(assignment);
    if (named && key == "design") {
      choose(families, split(values, ','));
      continue;
    }
    const Axis axis = axis_of(std::string(key), split(values, ','), {Origin::command_line});
    for (Family& family : families) {
      add(family.axes, axis);
    }
  }
  return families;
}

std::vector<std::vector<std::string>> combinations(const std::vector<Axis>& axes) {
  std::vector<std::vector<std::string>> all(1);
  for (const Axis& axis : axes) {
    std::vector<std::vector<std::string>> longer;
    for (const std::vector<std::string>& start : all) {
      for (const std::string& value : axis.values) {
        longer.push_back(start);
        longer.back().push_back(axis.key + "=" + value);
      }
    }
    all = std::move(longer);
  }
  return all;
}

}  // namespace flitloom::cli
