flitloom_add_library(programs)
target_link_libraries(flitloom_programs
  PUBLIC flitloom::platforms
  PRIVATE fmt::fmt $<BUILD_INTERFACE:Boost::headers>)

flitloom_batch(flitloom_programs compiler
  src/transim/declarations.cpp src/transim/expressions.cpp src/transim/hardware.cpp
  src/transim/linker.cpp src/transim/outcome.cpp src/transim/processes.cpp src/transim/source.cpp
  src/transim/statements.cpp)
flitloom_batch(flitloom_programs interpreter HOT src/transim/*)
flitloom_batch(flitloom_programs devs HOT src/devs/*)

# The command carries the library of Transim procedures.
file(GLOB library CONFIGURE_DEPENDS library/*.tsm)
flitloom_embed(flitloom_programs src/transim/library.cpp.in ${library})
