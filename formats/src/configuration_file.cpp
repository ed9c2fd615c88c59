#include <algorithm>
#include <filesystem>
#include <flitloom/config/names.hpp>
#include <flitloom/config/toml_reader.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/formats/detail/configuration_file.hpp>
#include <flitloom/formats/detail/graph_file.hpp>
#include <flitloom/formats/detail/noxim.hpp>
#include <flitloom/kernel/detail/joined.hpp>

namespace flitloom::detail {
namespace {

/// By the key that counts the NPUs, in today's YAML or the earlier JSON.
bool looks_like_astra_sim(std::string_view text) {
  return text.starts_with("npus_count:") || text.find("\nnpus_count:") != std::string_view::npos ||
         (trimmed(text).starts_with('{') && text.find("\"units-count\"") != std::string_view::npos);
}

void refuse_other_inputs(const std::string& path, std::string_view text) {
  if (const bool dot = looks_like_dot(text); dot || looks_like_graphml(text)) {
    throw InputError({path}, std::string("this is a graph in ") + (dot ? "DOT" : "GraphML") +
                                 ", and no configuration; name it as network.file in one that has "
                                 "network.topology = \"graph\"");
  }
  if (looks_like_astra_sim(text)) {
    throw InputError(
        {path},
        "this is a network file of ASTRA-sim, which Flitloom does not read; write a "
        "configuration whose network.topology is ring for its Ring, crossbar for Switch "
        "or flattened-butterfly for FullyConnected, and see docs/tasks.md for Chakra traces");
  }
}

}  // namespace

Format format_of(const std::string& path, std::string_view text) {
  const std::string extension = plain_name(std::filesystem::path(path).extension().string());
  if (extension == ".tsm") {
    return Format::transim;
  }
  refuse_other_inputs(path, text);
  if (extension == ".yaml" || extension == ".yml") {
    return Format::noxim;
  }
  return looks_like_booksim(text) ? Format::booksim : Format::toml;
}

std::vector<std::string> read_configuration_text(std::string_view text,
                                                 std::span<const std::string> overrides,
                                                 Settings& settings, UnknownKeys unknown,
                                                 TrafficFrom from) {
  std::vector<std::string> notices;
  switch (format_of(settings.source(), text)) {
    case Format::transim:
      throw InputError({settings.source()}, "this is a program, and no configuration of a network");
    case Format::booksim:
      notices = read_booksim(text, overrides, settings, unknown, from);
      break;
    case Format::noxim:
      notices = read_noxim(text, overrides, settings, unknown);
      break;
    case Format::toml:
      read_toml(text, settings.source(), settings);
      for (const std::string& assignment : overrides) {
        settings.override_with(assignment);
      }
  }
  if (settings.overridden("router.table") &&
      std::ranges::none_of(overrides, [](const std::string& assignment) {
        return same_name(split_assignment(assignment).first, "router.routing");
      })) {
    settings.override_with("router.routing=table");
  }
  return notices;
}

std::vector<std::string> closing_notices(const Settings& settings) {
  std::vector<std::string> notices = settings.notices();
  if (const std::vector<std::string> unused = settings.unused(); !unused.empty()) {
    notices.push_back("without effect here: " + joined(unused, ", "));
  }
  return notices;
}

}  // namespace flitloom::detail
