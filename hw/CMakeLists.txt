flitloom_add_library(hw)
target_link_libraries(flitloom_hw PUBLIC flitloom::kernel PRIVATE fmt::fmt)

flitloom_alone(NO_PRECOMPILED src/allocator/*)
# The two routers are in no batch, where other code would change what GCC inlines.
flitloom_batch(flitloom_hw routing
  src/composite/* src/routing/* src/topology/* src/virtual_channel/deadlock.cpp src/virtual_channel/design.cpp
  src/virtual_channel/bypass_design.cpp src/virtual_channel/vc_choice.cpp src/port_table.cpp)
flitloom_batch(flitloom_hw network HOT
  src/virtual_channel/interface.cpp src/virtual_channel/network.cpp src/virtual_channel/router_state.cpp
  src/virtual_channel/router_selection.cpp src/virtual_channel/selection_board.cpp)
flitloom_batch(flitloom_hw bypass HOT
  src/virtual_channel/bypass_router.cpp src/virtual_channel/lookahead_router.cpp src/virtual_channel/smart_*.cpp)
flitloom_batch(flitloom_hw machine src/machine/*)
flitloom_batch(flitloom_hw messages
  src/endpoint/* src/network_interface/* src/virtual_channel/parts.cpp
  src/virtual_channel/router_trees.cpp)
flitloom_batch(flitloom_hw flit HOT src/deflection/* src/flit/*)
flitloom_batch(flitloom_hw port HOT src/port/*)
flitloom_batch(flitloom_hw models HOT src/cut_through/* src/queueing/*)
