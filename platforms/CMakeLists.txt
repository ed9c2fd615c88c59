find_package(nlohmann_json 3.11 REQUIRED)

flitloom_add_library(platforms)
target_link_libraries(flitloom_platforms
  PUBLIC flitloom::formats
  PRIVATE fmt::fmt $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

flitloom_batch(flitloom_platforms experiment
  src/network/capacity/* src/network/run/experiment.cpp src/network/run/fabric.cpp
  src/network/run/failure_watch.cpp src/network/run/log_flusher.cpp src/network/run/network_run.cpp
  src/network/run/packet_files.cpp src/network/run/phases.cpp src/network/run/saturation.cpp
  src/network/routers/* src/network/sources/*_nodes.cpp)
flitloom_batch(flitloom_platforms axi COLD src/axi/*)
flitloom_batch(flitloom_platforms cost COLD src/network/cost/*)
flitloom_batch(flitloom_platforms generate COLD src/network/generate/*)
flitloom_batch(flitloom_platforms explain src/network/explain/*)
flitloom_batch(flitloom_platforms network COLD src/network/*/*)
flitloom_batch(flitloom_platforms studies COLD src/*.cpp src/keys/* src/machine/* src/queueing/*)
