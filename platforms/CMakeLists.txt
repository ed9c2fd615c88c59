flitloom_add_library(platforms
  booksim/assignments.cpp
  booksim/keys.cpp
  booksim/network.cpp
  booksim/reader.cpp
  booksim/router.cpp
  booksim/traffic.cpp
  check/capacity.cpp
  check/dependencies.cpp
  check/explorer.cpp
  check/model.cpp
  config/input_error.cpp
  config/key.cpp
  config/names.cpp
  config/settings.cpp
  config/text_file.cpp
  config/toml_reader.cpp
  config/values.cpp
  csv.cpp
  devs/job_models.cpp
  devs/terrain.cpp
  devs/watershed.cpp
  engine_choice.cpp
  machine/calibration.cpp
  machine/config.cpp
  machine/model.cpp
  machine/predict.cpp
  machine/workloads.cpp
  models.cpp
  network/anynet.cpp
  network/catalogue.cpp
  network/config.cpp
  network/deadlock.cpp
  network/details.cpp
  network/drawing.cpp
  network/experiment.cpp
  network/fabric.cpp
  network/grouped_fabric.cpp
  network/model.cpp
  network/outcome.cpp
  network/router_graph.cpp
  network/routings.cpp
  network/schema.cpp
  network/tile_choice.cpp
  network/topologies.cpp
  network/verification.cpp
  network/workload.cpp
  program/carriers.cpp
  program/channels.cpp
  program/declarations.cpp
  program/expressions.cpp
  program/hardware.cpp
  program/interpreter.cpp
  program/island.cpp
  program/linker.cpp
  program/model.cpp
  program/outcome.cpp
  program/processes.cpp
  program/relaxed.cpp
  program/shared_memory.cpp
  program/source.cpp
  program/statements.cpp
  queueing/network.cpp
  queueing/phold.cpp
  queueing/server_torus.cpp
  queueing/stays.cpp
  schedule/genetic.cpp
  schedule/greedy.cpp
  schedule/model.cpp
  schedule/problem.cpp
  schedule/repair.cpp
  schedule/replay.cpp
  schedule/search.cpp
  trace/config.cpp
  trace/deliveries.cpp
  trace/input_stream.cpp
  trace/netrace.cpp
  trace/noxim_table.cpp
  trace/packet_list.cpp)
target_link_libraries(flitloom_platforms
  PUBLIC flitloom::testbench
  PRIVATE fmt::fmt tomlplusplus::tomlplusplus BZip2::BZip2 $<BUILD_INTERFACE:Boost::headers>)

# It times a loop of its own, so it stays optimised.
flitloom_alone(NO_PRECOMPILED src/machine/calibration.cpp)
flitloom_batch(flitloom_platforms config COLD
  src/booksim/* src/config/* src/engine_choice.cpp src/models.cpp)
flitloom_batch(flitloom_platforms experiment
  src/network/experiment.cpp src/network/*fabric.cpp src/network/router_graph.cpp src/check/*)
flitloom_batch(flitloom_platforms network COLD src/network/* src/trace/config.cpp)
flitloom_batch(flitloom_platforms studies COLD src/machine/* src/queueing/* src/schedule/model.cpp)
flitloom_batch(flitloom_platforms compiler
  src/program/declarations.cpp src/program/expressions.cpp src/program/hardware.cpp
  src/program/linker.cpp src/program/outcome.cpp src/program/processes.cpp src/program/source.cpp
  src/program/statements.cpp)
flitloom_batch(flitloom_platforms interpreter src/program/*)
flitloom_batch(flitloom_platforms devs HOT src/devs/*)
flitloom_batch(flitloom_platforms schedule src/schedule/*)
flitloom_batch(flitloom_platforms trace src/trace/* src/csv.cpp)

# The command carries the library of Transim procedures.
file(GLOB library CONFIGURE_DEPENDS library/*.tsm)
flitloom_embed(flitloom_platforms src/program/library.cpp.in ${library})
