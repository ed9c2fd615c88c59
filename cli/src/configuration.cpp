#include "configuration.hpp"

#include <fmt/core.h>

#include <flitloom/config/names.hpp>
#include <flitloom/config/text_file.hpp>
#include <flitloom/config/toml_reader.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/platforms/detail/model_kind.hpp>
#include <flitloom/platforms/network/detail/generation.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/verilog.hpp>
#include <flitloom/programs/detail/models.hpp>

#include "models.hpp"

namespace flitloom::cli {
namespace {

/// An option that stands for a key, and is called by its own name if it is wrong.
void apply_option(Settings& settings, const char* option, const std::string& name,
                  const std::optional<std::string>& text) {
  if (text) {
    const Origin origin{Origin::command_line};
    Key key = settings.key(name, origin);
    key.name = option;
    detail::parsed_value(key, *text, origin);
    settings.override_with(name + "=" + *text);
  }
}

/// Beside a program, a name that starts with none of the tables is one of its constants.
std::string as_override(const Settings& settings, const std::string& assignment) {
  const auto [typed, value] = detail::split_assignment(assignment);
  std::string name(typed);
  const std::string table = name.substr(0, name.find('.'));
  if (table != name && std::ranges::any_of(settings.schema(), [&](const Key& key) {
        return same_name(table, key.name.substr(0, key.name.find('.')));
      })) {
    return assignment;
  }
  std::ranges::replace(name, '.', '_');
  return fmt::format("constants.{}={}", name, value);
}

Settings read_settings(const ConfigurationRequest& request, const Context& context,
                       std::vector<std::string>& notices) {
  Settings settings(context.catalogue.schema(), request.file);
  const std::string text = request.read_text();
  const UnknownKeys unknown = request.strict ? UnknownKeys::refuse : UnknownKeys::notice;
  if (const Format format = format_of(request.file, text); format == Format::transim) {
    settings.override_with("program.file=" + request.file);
    for (const std::string& assignment : request.overrides) {
      settings.override_with(as_override(settings, assignment));
    }
  } else {
    notices = detail::read_configuration_text(text, request.overrides, settings, unknown);
    if (format == Format::toml && !request.in_sweep &&
        !read_sweep_table(text, request.file).empty()) {
      notices.emplace_back("only 'flitloom sweep' and 'flitloom search' read the [sweep] table");
    }
  }
  if (request.engine &&
      (same_name(*request.engine, "tiles") || same_name(*request.engine, "modules"))) {
    throw InputError({Origin::command_line},
                     fmt::format("every engine can run {0}; for those, set engine.routers={0}",
                                 plain_name(*request.engine)));
  }
  apply_option(settings, "--engine", "engine.name", request.engine);
  apply_option(settings, "--threads", "engine.threads", request.threads);
  settings.default_to("statistics.details", request.wants_details);
  return settings;
}

std::optional<Settings> try_settings(const ConfigurationRequest& request, const Context& context) {
  try {
    std::vector<std::string> notices;
    return read_settings(request, context, notices);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

std::string ConfigurationRequest::read_text() const { return text ? *text : read_text_file(file); }

std::vector<std::string> input_files(const ConfigurationRequest& request, const Context& context) {
  std::vector<std::string> paths;
  if (auto settings = try_settings(request, context)) {
    for (const Key& key : settings->schema()) {
      const std::size_t star = key.name.find(".*.");
      const std::string table = key.name.substr(0, star);
      for (const std::string& member :
           star == std::string::npos ? Names{""} : settings->members(table)) {
        const std::string name =
            member.empty() ? key.name : std::string(key.name).replace(star + 1, 1, member);
        if (key.type == Key::Type::path && settings->given(name) && !key.is_output &&
            !name.ends_with(".folder")) {
          paths.push_back(settings->get<std::string>(name));
        }
      }
    }
    try {
      std::ranges::copy(detail::verilog_inputs(*settings, context.catalogue),
                        std::back_inserter(paths));
      detail::expand_source_path(*settings, paths);
      if (settings->given("program.file")) {
        std::ranges::copy(detail::program_files(settings->get<std::string>("program.file")),
                          std::back_inserter(paths));
      }
    } catch (const InputError&) {
      return paths;
    }
  }
  return paths;
}

bool has_load(const ConfigurationRequest& request, const Context& context) {
  auto settings = try_settings(request, context);
  return settings && detail::model_kind(*settings) == "network" && detail::has_open_load(*settings);
}

bool has_own_rtl(const ConfigurationRequest& request, const Context& context) {
  const auto settings = try_settings(request, context);
  try {
    return settings && (settings->given("rtl.sources") || !detail::chosen_rtl(*settings).empty());
  } catch (const InputError&) {
    return false;
  }
}

std::string stored_override(const std::string& assignment, const RelativePaths& paths,
                            const Schema& schema) {
  const auto [name, value] = detail::split_assignment(assignment);
  const bool is_path = std::ranges::any_of(schema, [&, &name = name](const Key& key) {
    return key.type == Key::Type::path && same_name(name, key.name);
  });
  return is_path && !value.empty() ? fmt::format("{}={}", name, paths.of(value))
                                   : paths.within(assignment);
}

Configuration read_configuration(const ConfigurationRequest& request, const Context& context) {
  std::vector<std::string> notices;
  Settings settings = read_settings(request, context, notices);
  detail::EngineChoice engine = detail::read_engine(settings, context.ranks);
  engine.threads = engine.threads > 0 ? engine.threads : request.default_threads;
  const auto& notify = context.notify;
  const detail::ModelInputs inputs{
      settings, context.catalogue, context.ranks, request.purpose, notify, engine};
  detail::Blueprint blueprint = request.rtl_folder
                                    ? detail::read_generation(inputs, *request.rtl_folder)
                                    : read_model(inputs, request.wants_costs);
  // A file's [cost] table serves other commands too.
  for (const std::string& key : settings.unused()) {
    if (key.starts_with("cost.") && (request.wants_costs ? request.purpose != detail::Purpose::run
                                                         : !settings.overridden(key))) {
      settings.set_aside(key);
    }
  }
  if (!engine.entry().parallel && engine.threads > 1) {
    notices.push_back(
        fmt::format("the {} engine uses one thread, whatever --threads says", engine.name));
  }
  std::ranges::copy(detail::closing_notices(settings), std::back_inserter(notices));
  std::ranges::for_each(notices, notify);
  return {std::move(settings), std::move(blueprint), std::move(engine)};
}

}  // namespace flitloom::cli
