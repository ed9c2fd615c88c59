flitloom_add_library(formats)
target_link_libraries(flitloom_formats PUBLIC flitloom::config flitloom::testbench PRIVATE fmt::fmt flitloom::yaml)

flitloom_batch(flitloom_formats traces src/trace/* src/routing_table.cpp)
flitloom_batch(flitloom_formats configurations COLD src/*)
