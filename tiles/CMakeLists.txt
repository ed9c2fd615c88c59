flitloom_add_library(tiles)
target_link_libraries(flitloom_tiles PUBLIC flitloom::hw PRIVATE fmt::fmt)

# Highway includes this one again for each instruction set.
flitloom_alone(src/logic.cpp)
flitloom_batch(flitloom_tiles tile HOT src/*)

# These loops have strides that are never 1, for which GCC would make a second copy of each.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set_property(SOURCE src/logic.cpp ${CMAKE_CURRENT_BINARY_DIR}/batches/tile.batch.cpp APPEND
    PROPERTY COMPILE_OPTIONS -fno-version-loops-for-strides -fno-tree-slp-vectorize)
endif()

# Only Highway's headers are used.
find_path(FLITLOOM_HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)
target_include_directories(flitloom_tiles SYSTEM PRIVATE ${FLITLOOM_HIGHWAY_INCLUDE_DIR})
