#include "network/cost/plan.hpp"

#include <fmt/core.h>

#include <flitloom/config/names.hpp>
#include <flitloom/formats/detail/liberty.hpp>
#include <flitloom/platforms/network/detail/generation.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/described/detail/setting.hpp>
#include <numeric>

#include "network/reading/structure.hpp"
#include "network/report/details.hpp"
#include "network/rtl/verification.hpp"

namespace flitloom::detail {
namespace {

using PartKind = GeneratedPart::Kind;

constexpr const char* default_liberty = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";

std::shared_ptr<const CellLibrary> read_cell_library(const Settings& settings) {
  const bool is_given = settings.given("cost.liberty");
  if (std::error_code ignored; !is_given && !std::filesystem::exists(default_liberty, ignored)) {
    settings.refuse("cost.liberty",
                    "name a Liberty file, or on Debian install qflow-tech-osu018 for the default");
  }
  return std::make_shared<CellLibrary>(
      read_liberty(is_given ? settings.get<std::string>("cost.liberty") : default_liberty));
}

void read_modules(const Settings& settings, const char* key, const SynthesisJob& job,
                  Names& modules) {
  if (!settings.given(key)) {
    return;
  }
  modules = settings.get<Names>(key);
  for (const std::string& name : modules) {
    if (!is_identifier(name)) {
      settings.refuse(key, in_quotes(name) + " is not the name of a module");
    }
    if (std::ranges::none_of(job.sources, [&](const SourceText& source) {
          return source.text.find(name) != std::string::npos;
        })) {
      settings.refuse(key, "the RTL has no module " + in_quotes(name));
    }
  }
}

CostPart with_blocks_of_generated(const GeneratedPart& part, SynthesisJob job) {
  job.buffer_modules = {"noc_fifo"};
  job.switch_modules = {"noc_crossbar"};
  return {part, std::move(job)};
}

CostPart bare_link(unsigned wires) {
  return {{.kind = PartKind::link, .top = "", .parameters = {}, .wires = wires}};
}

std::vector<CostPart> generated_parts(const Settings& settings, const NetworkConfig& config) {
  const GeneratedNetwork network = generate_network(settings, config);
  std::vector<CostPart> parts;
  parts.reserve(network.parts.size());
  for (const GeneratedPart& part : network.parts) {
    parts.push_back(with_blocks_of_generated(part, {network.modules, part.top, part.parameters}));
  }
  return parts;
}

std::vector<CostPart> described_parts(const DescribedNetwork& network) {
  const FlitLayout& layout = network.layout;
  const bool is_whole = network.description.whole_network;
  // A field that every flit has is no payload.
  unsigned payload_bits = layout.data_bits;
  for (const FlitField& field : layout.fields.back()) {
    payload_bits -= field.bits;
  }
  std::vector<CostPart> parts;
  for (SynthesisJob& job : network.synthesis_jobs()) {
    parts.push_back(with_blocks_of_generated({.kind = PartKind::router,
                                              .top = network.description.sources.top,
                                              .parameters = {},
                                              .flit_bits = payload_bits},
                                             std::move(job)));
  }
  for (RouterId router = 0; router < network.copies.size(); ++router) {
    CostPart& part = parts[network.copies[router].variant];
    part.routers.push_back(router);
    part.ports = std::max(part.ports,
                          is_whole ? network.topology->nodes() : network.topology->ports(router));
    ++part.count;
  }
  if (!is_whole) {
    parts.push_back(bare_link(layout.data_bits + layout.side_bits + layout.forward.strobe_bits +
                              layout.forward.vc_bits + layout.backward.strobe_bits +
                              layout.backward.vc_bits));
  }
  return parts;
}

/// With the pins of docs/rtl.md, where a header has wires of its own.
std::vector<CostPart> contract_parts(Settings& settings, const NetworkConfig& config) {
  constexpr unsigned header_bits = 64;
  constexpr unsigned ports = 5;
  settings.default_to("rtl.flit_bits", std::int64_t{flit_width(settings, config, 0).second});
  VerificationPlan plan;
  plan.longest_packet_flits = std::ranges::max(config.workload.all_flits());
  const RtlOptions options = read_rtl(settings, config, plan);
  const SynthesisJob job =
      settings.blaming("rtl.sources", [&] { return synthesis_job(config.design, options); });
  const auto* const channels = std::get_if<VcDesign>(&config.design);
  const std::uint64_t flits =
      channels != nullptr ? std::uint64_t{ports} * channels->vcs * channels->depth_flits
                          : std::uint64_t{ports - 1} * options.longest_packet_flits *
                                std::get<CutThroughDesign>(config.design).transit_queue_packets;
  CostPart router{{.kind = PartKind::router,
                   .top = job.top,
                   .parameters = job.parameters,
                   .count = config.topology().routers(),
                   .routers = std::vector<RouterId>(config.topology().routers()),
                   .ports = ports,
                   .buffer_bits = flits * options.flit_bits,
                   .flit_bits = options.flit_bits},
                  job};
  std::iota(router.routers.begin(), router.routers.end(), 0);
  std::vector<CostPart> parts;
  for (unsigned index = 0; index < config.subnetworks.count; ++index) {
    parts.insert(parts.end(), {router, bare_link(options.flit_bits + header_bits + 1 +
                                                 2 * (channels != nullptr ? channels->vcs : 1))});
    parts.end()[-2].subnetwork = parts.back().subnetwork = index;
  }
  return parts;
}

std::vector<CostPart> read_parts(Settings& settings, const NetworkConfig& config) {
  const bool is_users = config.plan->described || settings.given("rtl.sources");
  const bool cuts_through =
      !config.own_routers && std::holds_alternative<CutThroughDesign>(config.design);
  std::vector<CostPart> parts = config.plan->described
                                    ? described_parts(*config.plan->described->network)
                                : is_users || cuts_through ? contract_parts(settings, config)
                                                           : generated_parts(settings, config);
  if (const unsigned counted = peek_flit_bits(settings, config);
      !config.plan->described && flit_width(settings, config, 0).second != counted) {
    settings.add_notice(
        fmt::format("buffer_bits and energy count flits of {} bits, but the RTL has {}; "
                    "energy.flit_bits sets both",
                    counted, flit_width(settings, config, 0).second));
  }
  // Beyond it, the tools would need many gigabytes.
  constexpr std::uint64_t most_bits = 1'000'000;
  for (CostPart& part : parts) {
    if (part.buffer_bits > most_bits) {
      settings.refuse(cuts_through ? "router.transit_queue" : "router.vc_depth",
                      fmt::format("a router has {} bits of buffers, which are made of flip-flops; "
                                  "the limit for costs is {}",
                                  part.buffer_bits, most_bits));
    }
    if (is_users && part.kind == PartKind::router) {
      read_modules(settings, "cost.buffer_modules", part.job, part.job.buffer_modules);
      read_modules(settings, "cost.switch_modules", part.job, part.job.switch_modules);
    }
  }
  return parts;
}

}  // namespace

CostPlan CostPlan::synthesised() const {
  CostPlan done = *this;
  for (CostPart& part : done.parts) {
    if (part.top.empty()) {
      continue;
    }
    part.made = synthesise(part.job, *library, folder, [&] {
      if (part.kind == PartKind::router) {
        notify(fmt::format("synthesising {} with {} ports, which is then kept in the cache",
                           part.top, part.ports));
      }
    });
  }
  return done;
}

CostPlan read_cost_plan(const ModelInputs& inputs, const NetworkConfig& config) {
  Settings& settings = inputs.settings;
  std::vector<CostPart> parts = read_parts(settings, config);
  try {
    require_synthesis_tools();
  } catch (const ModelError& error) {
    throw InputError({settings.source()}, error.what());
  }
  const std::string folder =
      settings.given("cost.folder") ? settings.get<std::string>("cost.folder") : "";
  if (std::error_code error; !folder.empty() &&
                             !std::filesystem::create_directories(folder, error) &&
                             !std::filesystem::is_directory(folder, error)) {
    settings.refuse("cost.folder", in_quotes(folder) + " is no folder, and cannot be made one");
  }
  return {.library = read_cell_library(settings),
          .has_default_library = !settings.given("cost.liberty"),
          .parts = std::move(parts),
          .vcs = config.plan->described ? config.plan->described->network->description.rules.vcs
                                        : router_model(config)->traits().vcs,
          .is_whole_network =
              config.plan->described && config.plan->described->network->description.whole_network,
          .tile_mm = settings.get<double>("cost.tile_mm"),
          .wire_ns_per_mm = settings.get<double>("cost.wire_ns_per_mm"),
          .wire_pf_per_mm = settings.get<double>("cost.wire_pf_per_mm"),
          .wire_pitch_um = settings.get<double>("cost.wire_pitch_um"),
          .toggle_share = settings.get<double>("cost.toggle_share"),
          .gates_buffers = settings.get<bool>("cost.gates_buffers"),
          .stated_ghz = read_clock_ghz(settings),
          .folder = folder,
          .notify = inputs.notify};
}

}  // namespace flitloom::detail
