// The kinds of model that this folder builds. cli/src/models.cpp gives them their names.
#pragma once

#include <flitloom/platforms/detail/model.hpp>

namespace flitloom::detail {

ModelReader read_network;
ModelReader read_queueing;
ModelReader read_server_torus;
ModelReader read_phold;
ModelReader read_machine_model;

/// As read_network. With costs, the results also give area, clock rate and power.
Blueprint read_network_run(const ModelInputs& inputs, bool wants_costs);

/// For a network with an [axi.NAME] table. `read_model` reads the model of the same system.
Blueprint read_axi(const ModelInputs& inputs, ModelReader* read_model);

}  // namespace flitloom::detail
