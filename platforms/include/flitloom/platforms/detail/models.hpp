// The kinds of model that this folder builds. cli/src/models.cpp gives them their names.
#pragma once

#include <flitloom/platforms/detail/model.hpp>

namespace flitloom::detail {

ModelReader read_network;
ModelReader read_queueing;
ModelReader read_server_torus;
ModelReader read_phold;
ModelReader read_machine_model;

/// For a network with an [axi.NAME] table. `read_model` reads the model of the same system.
Blueprint read_axi(const ModelInputs& inputs, ModelReader* read_model);

}  // namespace flitloom::detail
