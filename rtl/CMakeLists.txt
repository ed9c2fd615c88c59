flitloom_add_library(rtl)
target_link_libraries(flitloom_rtl PUBLIC flitloom::hw PRIVATE fmt::fmt ${CMAKE_DL_LIBS})

flitloom_batch(flitloom_rtl rtl src/*)

file(GLOB sources CONFIGURE_DEPENDS sv/*.sv shim/* include/flitloom/rtl/pins.hpp)
flitloom_embed(flitloom_rtl src/embedded.cpp.in ${sources})

if(FLITLOOM_INSTALL)
  install(DIRECTORY sv/ DESTINATION ${CMAKE_INSTALL_DATADIR}/flitloom/rtl)
endif()
