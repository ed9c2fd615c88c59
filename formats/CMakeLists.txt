flitloom_add_library(formats)
target_link_libraries(flitloom_formats PUBLIC flitloom::config flitloom::testbench PRIVATE fmt::fmt)

flitloom_batch(flitloom_formats traces src/trace/*)
flitloom_batch(flitloom_formats booksim COLD src/booksim/* src/anynet.cpp)
