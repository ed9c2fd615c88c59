find_package(nlohmann_json 3.11 REQUIRED)

flitloom_add_library(rtl)
target_link_libraries(flitloom_rtl
  PUBLIC flitloom::hw
  PRIVATE fmt::fmt flitloom::process flitloom::pugixml ${CMAKE_DL_LIBS}
    $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

# These two hold heavy headers and seldom change, so ccache and the linter can mostly skip them.
flitloom_batch(flitloom_rtl process COLD src/tools/process.cpp)
flitloom_batch(flitloom_rtl netlist src/described/netlist_tree.cpp)
flitloom_batch(flitloom_rtl wires src/described/wired_routers.cpp src/described/expression.cpp)
flitloom_batch(flitloom_rtl axi COLD src/axi/design.cpp src/axi/ports.cpp)
flitloom_batch(flitloom_rtl synthesis COLD src/synthesis/*)
flitloom_batch(flitloom_rtl building COLD src/tools/* src/verilator/* src/described/* src/verilate.cpp)
flitloom_batch(flitloom_rtl routes src/generate/routes.cpp src/generate/rules.cpp)
flitloom_batch(flitloom_rtl generate COLD src/generate/*)
flitloom_batch(flitloom_rtl rtl src/* src/axi/*)

file(GLOB sources CONFIGURE_DEPENDS sv/*.sv sv/noc/*.sv shim/* include/flitloom/rtl/pins.hpp
  include/flitloom/rtl/detail/described_calls.hpp)
flitloom_embed(flitloom_rtl src/embedded.cpp.in ${sources})

if(FLITLOOM_INSTALL)
  install(DIRECTORY sv/ DESTINATION ${CMAKE_INSTALL_DATADIR}/flitloom/rtl)
endif()
