#include <flitloom/config/text_file.hpp>
#include <flitloom/formats/detail/configuration_file.hpp>
#include <flitloom/platforms/detail/model_kind.hpp>
#include <flitloom/platforms/network/detail/messages.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/support.hpp>
#include <flitloom/platforms/network/tlm.hpp>

#include "network/reading/failures.hpp"
#include "network/reading/memory_check.hpp"
#include "network/reading/structure.hpp"
#include "network/routers/tile_choice.hpp"

namespace flitloom {
namespace {

TlmOptions read_tlm_options(const Settings& settings) {
  TlmOptions options;
  if (settings.given("traffic.packet_flits")) {
    options.packet_flits = settings.get<unsigned>("traffic.packet_flits");
    if (options.packet_flits < 2) {
      settings.refuse("traffic.packet_flits", "give at least 2, for a header flit and data");
    }
  }
  const detail::EngineChoice engine = detail::read_engine(settings, {});
  if (!engine.exact()) {
    settings.refuse("engine.name", "an interconnect needs an exact engine");
  }
  options.simulation = engine.applied_to({.seed = settings.get<std::uint64_t>("run.seed")});
  options.routers = settings.get<TlmOptions::Routers>("engine.routers");
  if (const auto clock_ghz = detail::read_clock_ghz(settings)) {
    options.simulation.tick = {1 / *clock_ghz, sc_core::SC_NS};
  }
  return options;
}

}  // namespace

TlmConfig read_tlm_config(const std::string& file, const std::vector<std::string>& overrides,
                          const Catalogue& catalogue) {
  using namespace detail;
  Settings settings(catalogue.schema(), file);
  TlmConfig tlm{.notices = read_configuration_text(read_text_file(file), overrides, settings,
                                                   UnknownKeys::notice, TrafficFrom::host)};
  if (model_kind(settings) != "network") {
    settings.refuse("model", "only a network of routers can be an interconnect");
  }
  tlm.options = read_tlm_options(settings);

  NetworkConfig config;
  config.workload.lengths = {{1}, {static_cast<std::uint16_t>(tlm.options.packet_flits)}};
  read_design(settings, catalogue, read_topology(settings, catalogue), 1, least_bytes, config);
  require_for_messages(settings, config);
  keep_caught_packets(settings, config);
  std::visit([&](const auto& design) { tlm.design = design; }, config.design);
  if (config.own_routers) {
    tlm.design = *config.own_routers;
  }

  const std::vector<unsigned> flit_bytes = read_flit_bytes(settings);
  tlm.options.flit_bytes = flit_bytes[0];
  if (flit_bytes.size() > 1) {
    for (const VcDesign& own : subnetwork_designs(config)) {
      tlm.subnetworks.push_back(
          {own.topology, own.routing, flit_bytes[tlm.subnetworks.size()], own.selector});
    }
    tlm.message_subnetworks = read_subnetworks_of_messages(settings);
  }
  if (settings.given("router.message_vcs")) {
    settings.add_notice("router.message_vcs has no effect here: transactions share all channels");
  }
  std::ranges::copy(closing_notices(settings), std::back_inserter(tlm.notices));
  return tlm;
}

}  // namespace flitloom
