flitloom_add_library(hw
  allocator/allocator.cpp
  cut_through/deadlock.cpp
  cut_through/input_port.cpp
  cut_through/network.cpp
  cut_through/output_port.cpp
  cut_through/router.cpp
  cut_through/transit_queue.cpp
  devs/coupled.cpp
  machine/ethernet.cpp
  machine/linear.cpp
  machine/paragon.cpp
  machine/supernode.cpp
  machine/switched_ethernet.cpp
  port_table.cpp
  queueing/phold.cpp
  queueing/stations.cpp
  routing/dimension_order.cpp
  routing/dragonfly.cpp
  routing/lattice_steps.cpp
  routing/minimal_adaptive.cpp
  routing/multistage.cpp
  routing/o1turn.cpp
  routing/path.cpp
  routing/tables.cpp
  routing/turn_models.cpp
  routing/two_phase.cpp
  tile/allocation.cpp
  tile/channels.cpp
  tile/inspection.cpp
  tile/logic.cpp
  tile/network.cpp
  tile/plan.cpp
  tile/tile.cpp
  tile/tile_map.cpp
  tile/transit.cpp
  topology/dragonfly.cpp
  topology/flattened_butterfly.cpp
  topology/grid.cpp
  topology/irregular.cpp
  topology/lattice.cpp
  topology/multistage.cpp
  virtual_channel/deadlock.cpp
  virtual_channel/design.cpp
  virtual_channel/full_router.cpp
  virtual_channel/interface.cpp
  virtual_channel/interface_bank.cpp
  virtual_channel/network.cpp
  virtual_channel/plain_router.cpp
  virtual_channel/router_state.cpp
  virtual_channel/vc_choice.cpp)
target_link_libraries(flitloom_hw PUBLIC flitloom::kernel PRIVATE fmt::fmt)

flitloom_alone(NO_PRECOMPILED src/allocator/*)
# Highway includes this one again for each instruction set.
flitloom_alone(src/tile/logic.cpp)
flitloom_batch(flitloom_hw tile HOT src/tile/* src/virtual_channel/interface_bank.cpp)
# The two routers are in no batch, where other code would change what GCC inlines.
flitloom_batch(flitloom_hw routing
  src/routing/* src/topology/* src/virtual_channel/deadlock.cpp src/virtual_channel/design.cpp
  src/virtual_channel/vc_choice.cpp src/port_table.cpp)
flitloom_batch(flitloom_hw network HOT
  src/virtual_channel/interface.cpp src/virtual_channel/network.cpp src/virtual_channel/router_state.cpp)
flitloom_batch(flitloom_hw machine src/machine/*)
flitloom_batch(flitloom_hw models HOT src/cut_through/* src/devs/* src/queueing/*)

# These loops have strides that are never 1, for which GCC would make a second copy of each.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set_property(SOURCE src/tile/logic.cpp ${CMAKE_CURRENT_BINARY_DIR}/batches/tile.batch.cpp APPEND
    PROPERTY COMPILE_OPTIONS -fno-version-loops-for-strides -fno-tree-slp-vectorize)
endif()

# Only Highway's headers are used.
find_path(FLITLOOM_HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)
target_include_directories(flitloom_hw SYSTEM PRIVATE ${FLITLOOM_HIGHWAY_INCLUDE_DIR})
