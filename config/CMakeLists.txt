flitloom_add_library(config)
# Of the kernel it uses ModelError, which Settings::blaming catches, and the joining of lists.
target_link_libraries(flitloom_config
  PUBLIC flitloom::kernel
  PRIVATE fmt::fmt tomlplusplus::tomlplusplus flitloom::iostreams $<BUILD_INTERFACE:Boost::headers>)

flitloom_batch(flitloom_config streams src/csv*.cpp src/input_stream.cpp src/plain_text.cpp)
flitloom_batch(flitloom_config keys COLD src/*)
