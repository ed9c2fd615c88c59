#include "models.hpp"

#include <fmt/core.h>

#include <flitloom/analysis/detail/models.hpp>
#include <flitloom/platforms/detail/model_kind.hpp>
#include <flitloom/platforms/detail/models.hpp>
#include <flitloom/programs/detail/models.hpp>
#include <map>

namespace flitloom::cli {
namespace {

using detail::Purpose;

detail::ModelReader* reader_of(const std::string& kind) {
  const std::map<std::string, detail::ModelReader*> readers = {
      {"network", detail::read_network},
      {"queueing", detail::read_queueing},
      {"server-torus", detail::read_server_torus},
      {"phold", detail::read_phold},
      {"machine", detail::read_machine_model},
      {"program", detail::read_program},
      {"frame", detail::read_frame},
      {"banyan", detail::read_banyan},
      {"watershed", detail::read_watershed},
      {"schedule", detail::read_schedule},
  };
  return readers.at(kind);
}

void check_engine(const detail::ModelInputs& inputs, const std::string& kind) {
  const detail::EngineEntry& engine = inputs.engine.entry();
  if (!engine.exact() && (kind != engine.only_model || inputs.purpose != Purpose::run)) {
    inputs.settings.refuse("engine.name", fmt::format("{} only runs {}; choose an exact engine",
                                                      engine.name, engine.serves));
  }
  if (inputs.engine.routers == detail::EngineChoice::Routers::tiles &&
      ((kind != "network" && kind != "program") || inputs.purpose >= Purpose::verify)) {
    inputs.settings.refuse(
        "engine.routers",
        "tiles serve only runs and sweeps of a network under traffic or a program; set "
        "engine.routers=auto");
  }
}

}  // namespace

detail::Blueprint read_model(const detail::ModelInputs& inputs, bool wants_costs) {
  const std::string kind = detail::model_kind(inputs.settings, inputs.purpose == Purpose::predict);
  check_engine(inputs, kind);
  const bool has_axi = kind == "network" && !inputs.settings.members("axi").empty();
  if (wants_costs && inputs.purpose == Purpose::run) {
    if (kind != "network") {
      inputs.settings.refuse("model", "only a network of routers has costs");
    }
    if (has_axi) {
      inputs.settings.refuse(
          "axi", "RTL with AXI ports has no costs; describe its routers in a [verilog] table");
    }
    return detail::read_network_run(inputs, true);
  }
  if (inputs.purpose == Purpose::predict) {
    if (has_axi) {
      inputs.settings.refuse(
          "axi", "RTL with AXI ports runs on one thread, so there is nothing to predict");
    }
    detail::ModelInputs guest = inputs;
    guest.purpose = Purpose::run;
    guest.engine.needs_modules = "a prediction needs the cost of each single router";
    return detail::read_prediction(inputs, reader_of(kind)(guest));
  }
  if (inputs.purpose != Purpose::run && kind != "network") {
    inputs.settings.refuse("model", "this command needs a network of routers");
  }
  detail::ModelReader* const reader = inputs.purpose == Purpose::screen  ? detail::read_screen
                                      : inputs.purpose == Purpose::check ? detail::read_check
                                                                         : reader_of(kind);
  return has_axi ? detail::read_axi(inputs, reader) : reader(inputs);
}

}  // namespace flitloom::cli
