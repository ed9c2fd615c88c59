// The kinds of model. models.cpp gives them their names.
#pragma once

#include <flitloom/platforms/detail/model.hpp>
#include <flitloom/platforms/network/config.hpp>

namespace flitloom::detail {

using ModelReader = Blueprint(const ModelInputs&);

ModelReader read_network;
ModelReader read_queueing;
ModelReader read_server_torus;
ModelReader read_phold;
ModelReader read_machine_model;

/// A model that predicts how the guest would run.
Blueprint read_prediction(const ModelInputs& inputs, const Blueprint& guest);

ModelReader read_check;

/// As network_config, for a caller that may not need the memory of router modules. `least_bytes`
/// is called before the routing is made.
NetworkConfig read_network_config(Settings& settings, const Catalogue& catalogue,
                                  const Ranks& ranks, double (*least_bytes)(const NetworkConfig&));

/// An upper estimate of what a network takes as modules.
double module_bytes(const NetworkConfig& config);

/// Refuses a network of that many bytes, by the key of its size.
void check_network_memory(const Settings& settings, const Catalogue& catalogue,
                          const Topology& topology, double bytes);

/// The rows that describe a network and its traffic.
Outcome network_heading(const Settings& settings, const NetworkConfig& config);

Schema queueing_keys();
Schema server_torus_keys();
Schema phold_keys();
Schema machine_keys();
Schema prediction_keys();

/// Those of all kinds, around a network's.
Schema all_keys(const Schema& network);

/// The usable memory, to compare with a need of so many bytes. Finding it takes longer than setting
/// up a small model, for which it counts as endless.
double memory_beside(double bytes);

/// Refuses a model of that many bytes if it would not fit this machine.
void check_memory(const Settings& settings, std::string_view key, const std::string& what,
                  double bytes);

}  // namespace flitloom::detail
