// The kinds of model that this folder builds. cli/src/models.cpp gives them their names.
#pragma once

#include <flitloom/platforms/detail/model.hpp>

namespace flitloom::detail {

ModelReader read_network;
ModelReader read_queueing;
ModelReader read_server_torus;
ModelReader read_phold;
ModelReader read_machine_model;

}  // namespace flitloom::detail
