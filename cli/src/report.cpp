#include "report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/detail/json_fields.hpp>
#include <nlohmann/json.hpp>

namespace flitloom::cli {
namespace {

using Json = nlohmann::ordered_json;

constexpr int result_format = 1;

std::string row(std::string_view label, std::string_view text) {
  return text.empty() ? "\n" : fmt::format("{:<17} {}\n", label, text);
}

}  // namespace

std::string to_json(const Report& report, const RelativePaths& paths, bool with_notes) {
  Json document = {{"format", result_format}, {"version", FLITLOOM_VERSION}};
  for (const auto& [name, value] : report.settings.resolved()) {
    const bool is_path = report.settings.key(name, {}).type == Key::Type::path;
    detail::put_field(document["config"], name,
                      is_path ? Value(paths.of(std::get<std::string>(value))) : value);
  }
  for (const auto& [name, value] : report.outcome.fields) {
    detail::put_field(document["results"], name, value);
  }
  for (const auto& [name, value] : report.outcome.explanation) {
    detail::put_field(document["explanation"], name, value);
  }
  Json& engine = document["engine"] = {{"name", report.engine.name},
                                       {"threads", report.engine.threads},
                                       {"setup_seconds", report.setup_seconds},
                                       {"run_seconds", report.run_seconds}};
  for (const auto& [name, count] : report.engine.counters) {
    engine[name] = count;
  }
  for (const auto& [name, measure] : report.engine.measures) {
    engine[name] = measure;
  }
  if (!report.engine.irreversible_example.empty()) {
    engine["irreversible_example"] = report.engine.irreversible_example;
  }
  for (const auto& [name, value] : report.outcome.engine) {
    detail::put_field(engine, name, value);
  }
  for (const auto& [name, value] : report.outcome.details) {
    detail::put_field(document["details"], name, value);
  }
  if (with_notes) {
    document["notes"] = Json::array();
    for (const std::string& note : report.outcome.notes) {
      document["notes"].push_back(paths.within(note));
    }
    document["message"] = paths.within(report.outcome.failure);
  }
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string to_summary(const Report& report) {
  std::string text;
  for (const detail::Outcome::Row& line : report.outcome.rows) {
    text += row(line.label, line.text);
  }
  if (!report.simulated) {
    return text;
  }
  const EngineReport& engine = report.engine;
  const auto count = [&](const char* name) {
    const auto found = engine.counters.find(name);
    return found == engine.counters.end() ? 0 : found->second;
  };
  text +=
      row("Engine",
          fmt::format("{} on {} thread{}{}; set-up {:.2f} s, run {:.2f} s", engine.name,
                      engine.threads, engine.threads == 1 ? "" : "s",
                      count("ranks") > 1 ? fmt::format(" in each of {} ranks", count("ranks")) : "",
                      report.setup_seconds, report.run_seconds));
  if (!report.outcome.engine_text.empty()) {
    text += row("", report.outcome.engine_text);
  }
  std::vector<std::string> counts;
  for (const char* name :
       {"useful_messages", "null_messages", "recoveries", "rollbacks", "antimessages"}) {
    if (count(name) > 0) {
      std::ranges::replace(counts.emplace_back(fmt::format("{} {}", count(name), name)), '_', ' ');
    }
  }
  return counts.empty() ? text : text + row("", detail::joined(counts, ", "));
}

}  // namespace flitloom::cli
