# A SystemVerilog testbench that has Flitloom's model as its reference, built with Verilator.
#   cmake -S examples/dpi -B dpi-build -DCMAKE_PREFIX_PATH=PREFIX
#   cmake --build dpi-build && dpi-build/mesh_tb +config=examples/dpi/mesh.toml
cmake_minimum_required(VERSION 3.25)
project(dpi_testbench LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 17)

find_package(flitloom REQUIRED)
find_program(VERILATOR verilator REQUIRED)
find_path(FLITLOOM_RTL vc_router.sv PATH_SUFFIXES share/flitloom/rtl REQUIRED)

# This is the library that a simulator loads or links.
add_library(flitloom_dpi SHARED flitloom_dpi.cpp)
target_link_libraries(flitloom_dpi PRIVATE flitloom::embed_shared)

set(sources flitloom_dpi_pkg.sv mesh_delay.sv mesh_node.sv mesh.sv mesh_tb.sv)
list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/)

# So short a simulation is over soonest if it is compiled as one file, without optimisation.
add_custom_command(OUTPUT mesh_tb DEPENDS flitloom_dpi ${sources} VERBATIM
  COMMAND ${VERILATOR} --binary --assert --top-module mesh_tb -o ../mesh_tb
    -y ${FLITLOOM_RTL} ${FLITLOOM_RTL}/flitloom_pkg.sv ${sources}
    -LDFLAGS "$<TARGET_FILE:flitloom_dpi> -Wl,-rpath,${PROJECT_BINARY_DIR}"
    -MAKEFLAGS "VM_PARALLEL_BUILDS=0 OPT_FAST=-O0 OPT_GLOBAL=-O0")
add_custom_target(testbench ALL DEPENDS mesh_tb)
