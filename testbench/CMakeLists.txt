flitloom_add_library(testbench
  message_program.cpp
  packet_statistics.cpp
  processors.cpp
  traffic/collectives.cpp
  traffic/offers.cpp
  traffic/permutations.cpp
  traffic/random_patterns.cpp
  traffic/table.cpp
  traffic/trace.cpp
  traffic/workload.cpp
  traffic_group.cpp
  traffic_node.cpp
  traffic_source.cpp
  verification/cut_through_monitor.cpp
  verification/findings.cpp
  verification/harness.cpp
  verification/monitor.cpp
  verification/router_bench.cpp
  verification/stimulus.cpp
  verification/vc_monitor.cpp
  verification/vcd.cpp
  verification/verification.cpp)
target_link_libraries(flitloom_testbench PUBLIC flitloom::rtl flitloom::tlm PRIVATE fmt::fmt)

# In a batch, other code would change what GCC inlines into the node.
flitloom_alone(src/traffic_node.cpp)
flitloom_batch(flitloom_testbench sources HOT
  src/traffic_source.cpp src/traffic_group.cpp src/traffic/offers.cpp src/packet_statistics.cpp)
flitloom_batch(flitloom_testbench verification src/verification/*)
flitloom_batch(flitloom_testbench traffic
  src/traffic/* src/message_program.cpp src/processors.cpp)
