flitloom_add_library(testbench)
target_link_libraries(flitloom_testbench PUBLIC flitloom::rtl flitloom::tiles flitloom::tlm PRIVATE fmt::fmt)

# In a batch, other code would change what GCC inlines into the node.
flitloom_alone(src/traffic_node.cpp)
flitloom_batch(flitloom_testbench sources HOT
  src/traffic_source.cpp src/traffic_group.cpp src/traffic/offers.cpp src/packet_statistics.cpp)
flitloom_batch(flitloom_testbench described src/described/*)
flitloom_batch(flitloom_testbench axi HOT src/axi/*)
flitloom_batch(flitloom_testbench tasks HOT src/tasks/*)
flitloom_batch(flitloom_testbench verification src/verification/*)
flitloom_batch(flitloom_testbench traffic
  src/traffic/* src/message_program.cpp src/processors.cpp)
