#include "network/generate/description.hpp"

#include <fmt/core.h>

#include <flitloom/platforms/network/detail/support.hpp>
#include <fstream>
#include <map>

namespace flitloom::detail {
namespace {

constexpr std::string_view first_line = "# Flitloom wrote this file for the RTL beside it.";

constexpr const char* heading_with_model =
    "# `flitloom run`, `verify` and `cosim` take it. A change to [network] or [router] changes\n"
    "# only the model, until you generate the RTL again.\n";
constexpr const char* heading_without_model =
    "# `flitloom run` and `verify` take it. They send plain traffic through the input that\n"
    "# rtl.router names, and leave any others idle.\n";

/// What keeps described RTL from taking the configuration's own traffic. Empty if nothing does.
std::string lack_of_described(const Settings& settings, const NetworkConfig& config) {
  std::vector<Need> needs = needs_of(settings, config);
  if (const auto& design = std::get<VcDesign>(config.design);
      design.selection == Selection::flow || design.ordered_classes != 0) {
    needs.push_back({Feature::flow_selection, "router.selection"});
  }
  const std::vector<Need> lacks = lacks_of(NetworkKind::described, needs);
  return lacks.empty() ? "" : describe(settings, lacks[0]);
}

// The monitors know a packet by bits of its head that they choose themselves.
void note_narrow_heads(const Settings& settings, const GeneratedNetwork& network) {
  constexpr unsigned enough_bits = 10;
  const NetworkRequest& request = network.request();
  const unsigned free_bits =
      request.subnetworks[0].data_bits - (request.axi_stream ? 0 : network.header_bits(0));
  if (free_bits < enough_bits) {
    settings.add_notice(fmt::format(
        "a packet's first flit has only {} bits of data, by which run and verify may fail to tell "
        "packets apart; the testbench needs none, and rtl.flit_bits gives more",
        free_bits));
  }
}

}  // namespace

std::string description_of(const Settings& settings, const NetworkConfig& config,
                           const GeneratedNetwork& network, const std::filesystem::path& folder) {
  const std::string lack = lack_of_described(settings, config);
  std::map<std::string, std::string> tables;
  for (auto [name, value] : settings.resolved()) {
    const Key key = settings.key(name, {});
    const std::size_t dot = name.rfind('.');
    const bool belongs = lack.empty()
                             ? !name.starts_with("engine.") && !name.starts_with("statistics.")
                             : name.starts_with("network.") && name != "network.subnetworks";
    if (name == "generate.interface" ||
        (belongs && settings.given(name) && !key.is_output && dot != std::string::npos)) {
      if (key.type == Key::Type::path) {
        value = std::filesystem::proximate(std::get<std::string>(value), folder).string();
      }
      tables[name.substr(0, dot)] += fmt::format("{} = {}\n", name.substr(dot + 1), to_toml(value));
    }
  }
  if (!lack.empty()) {
    constexpr unsigned most_flits = 64;
    tables["traffic"] =
        fmt::format("packet_flits = {}\nflit_rate = 0.1\n",
                    std::min<unsigned>(std::ranges::max(config.workload.all_flits()), most_flits));
    settings.add_notice(fmt::format(
        "described RTL cannot have {}, so {}.toml sends plain traffic, and only the testbench "
        "compares cycles with the model",
        lack, network.name()));
  }
  note_narrow_heads(settings, network);
  const std::vector<SourceText> streams = network.descriptions();
  tables["rtl"] += fmt::format("router = \"{}\"\n", streams[0].name);
  for (const SourceText& stream : streams) {
    tables["verilog." + stream.name] = stream.text;
  }
  std::string text =
      fmt::format("{}\n{}", first_line, lack.empty() ? heading_with_model : heading_without_model);
  for (const auto& [table, lines] : tables) {
    text += fmt::format("\n[{}]\n{}", table, lines);
  }
  return text;
}

void refuse_to_overwrite(const std::filesystem::path& description) {
  std::string line;
  if (std::getline(std::ifstream(description), line) && !line.starts_with(first_line)) {
    throw ModelError(
        fmt::format("generate would overwrite {}, which it did not write; choose another --out or "
                    "generate.name",
                    description.string()));
  }
}

}  // namespace flitloom::detail
