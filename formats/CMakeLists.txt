flitloom_add_library(formats)
target_link_libraries(flitloom_formats PUBLIC flitloom::config flitloom::testbench
  PRIVATE fmt::fmt flitloom::graph flitloom::pugixml flitloom::yaml)

find_path(FLITLOOM_PROTOZERO_INCLUDE_DIR protozero/pbf_reader.hpp REQUIRED)
target_include_directories(flitloom_formats SYSTEM PRIVATE ${FLITLOOM_PROTOZERO_INCLUDE_DIR})

flitloom_batch(flitloom_formats tasks src/tasks/*)
flitloom_batch(flitloom_formats traces src/trace/* src/routing_table.cpp)
flitloom_batch(flitloom_formats graphs COLD src/graph/*)
flitloom_batch(flitloom_formats liberty src/liberty/*)
flitloom_batch(flitloom_formats configurations COLD
  src/*.cpp src/booksim/* src/foreign/* src/noxim/*)
