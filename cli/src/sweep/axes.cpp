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

}  // namespace

bool is_load(const std::string& key) {
  return is_among(key, {"traffic.load_percent", "traffic.flit_rate", "traffic.packet_rate",
                        "injection_rate", "packet_injection_rate"});
}

bool is_seed(const std::string& key) { return is_among(key, {"run.seed", "seed"}); }

std::vector<Axis> read_axes(const ConfigurationRequest& request, const Context& context) {
  const std::string text = request.read_text();
  const Settings settings(context.catalogue.schema(), request.file);
  const Format format = format_of(request.file, text);
  const bool toml = format == Format::toml;
  std::vector<Axis> axes;
  const auto add = [&](const std::string& typed, const Names& values, const Origin& origin) {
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
    std::erase_if(axes, [&](const Axis& other) {
      const bool replaced =
          same_name(other.key, axis.key) || (is_load(other.key) && is_load(axis.key));
      if (replaced && other.values != axis.values) {
        context.notify(fmt::format("{} replaces {}", shown(axis), shown(other)));
      }
      return replaced;
    });
    axes.push_back(std::move(axis));
  };
  for (const SweepEntry& entry :
       toml ? read_sweep_table(text, request.file) : std::vector<SweepEntry>()) {
    add(entry.key, entry.values, {request.file, entry.line});
  }
  for (const std::string& assignment : request.overrides) {
    const auto [key, values] = detail::split_assignment(assignment);
    add(std::string(key), split(values, ','), {Origin::command_line});
  }
  return axes;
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
