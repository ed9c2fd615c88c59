// The declarations of all configuration keys. They are together, apart from the code that reads
// them, because Catalogue::schema() gives those of every kind of model, whichever folder holds it.
// Only a source of traffic declares its own, in its row of network/sources/table.cpp.
#pragma once

#include <flitloom/config/key.hpp>

namespace flitloom::detail {

inline constexpr std::int64_t most_link_cycles = 10'000;

/// The choices of the keys that an outside project can add to.
struct CatalogueNames {
  Names topologies;
  Names routers;
  Names routings;
  Names patterns;
  Names selections;
};

Schema all_keys(const CatalogueNames& names);

Schema topology_keys(const Names& topologies);
Schema network_keys(const CatalogueNames& names);
Schema packet_source_keys();
Schema task_source_keys();
Schema packet_keys();
Schema class_keys(Schema network, const Schema& chips, const Schema& run);
Schema chip_keys(const Schema& network);
Schema agent_keys();
Schema host_keys();
Schema queueing_keys();
Schema server_torus_keys();
Schema phold_keys();
Schema machine_keys();
Schema prediction_keys();
Schema program_keys();
Schema frame_keys();
Schema banyan_keys();
Schema watershed_keys();
Schema schedule_keys();
Schema detail_keys();
Schema verification_keys();
Schema verilog_keys();
Schema axi_keys(const Schema& verilog);
Schema cost_keys();
Schema engine_keys();

}  // namespace flitloom::detail
