find_package(CLI11 2.1 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)

flitloom_add_library(cli WITHOUT src/hand_over.cpp src/heap.cpp src/main.cpp)

flitloom_batch(flitloom_cli json COLD src/report.cpp src/sweep/*)
flitloom_batch(flitloom_cli search src/search/*)
flitloom_batch(flitloom_cli calibrate COLD src/calibrate/* src/regression/*)
flitloom_batch(flitloom_cli command COLD src/*)

# The report carries its scripts, D3 included.
find_file(FLITLOOM_D3 d3.min.js PATHS /usr/share/nodejs/d3/dist DOC "D3 version 5")
if(FLITLOOM_D3)
  file(READ ${FLITLOOM_D3} report_d3)
else()
  message(WARNING "Reports will be empty without D3; on Debian, install node-d3")
  set(report_d3 "document.body.textContent = 'Install node-d3, and build Flitloom again.';")
endif()
file(READ report/page.html report_page)
set(report_script "")
foreach(script figure plots bars tasks agents groups frames bottleneck maps measures overview filter
    listing tables scales marks entries projection labels scatter pointer pairs front report)
  file(READ report/${script}.js text)
  string(APPEND report_script "${text}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/${script}.js report/page.html)
endforeach()
configure_file(src/html_report.cpp.in html_report.cpp @ONLY)
target_sources(flitloom_cli PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/html_report.cpp)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/html_report.cpp
  PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings SKIP_PRECOMPILE_HEADERS ON)

target_compile_definitions(flitloom_cli PRIVATE FLITLOOM_VERSION="${PROJECT_VERSION}")
target_link_libraries(flitloom_cli
  PUBLIC flitloom::analysis flitloom::programs
  PRIVATE fmt::fmt flitloom::pugixml $<BUILD_INTERFACE:Boost::headers>
    $<BUILD_INTERFACE:CLI11::CLI11> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

if(FLITLOOM_BUILD_COMMAND OR FLITLOOM_BUILD_TESTS)
  add_library(flitloom_main OBJECT src/heap.cpp src/main.cpp)
  flitloom_set_options(flitloom_main)
  flitloom_use_precompiled(flitloom_main flitloom_precompiled)
  flitloom_alone(NO_PRECOMPILED src/heap.cpp)
  target_link_libraries(flitloom_main PUBLIC flitloom::cli)

  set(commands flitloom)
  if(FLITLOOM_WITH_MPI)
    list(APPEND commands flitloom-mpi)
  endif()
  foreach(command IN LISTS commands)
    add_executable(${command} $<TARGET_OBJECTS:flitloom_main>)
    flitloom_set_options(${command})
    target_link_libraries(${command} PRIVATE flitloom::cli)
    # CMake would leave room for a later path with an empty entry, which makes the loader search the
    # current folder for every library.
    set_target_properties(${command} PROPERTIES
      BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
  endforeach()
  if(FLITLOOM_WITH_MPI)
    # The linker takes this stand-in before the kernel's own, and then needs none of MPI.
    target_sources(flitloom PRIVATE src/hand_over.cpp ../kernel/src/transport/no_mpi.cpp)
    target_include_directories(flitloom PRIVATE ../kernel/src)
    target_link_options(flitloom PRIVATE LINKER:--as-needed)
    add_dependencies(flitloom flitloom-mpi)
  endif()
  add_executable(flitloom::flitloom ALIAS flitloom)

  # The command looks for the default routers' RTL in ../lib/flitloom.
  find_program(FLITLOOM_VERILATOR verilator)
  set(prebuilt ${PROJECT_BINARY_DIR}/lib/flitloom)
  file(MAKE_DIRECTORY ${prebuilt})
  if(FLITLOOM_VERILATOR AND PROJECT_IS_TOP_LEVEL)
    set(verilate ${CMAKE_COMMAND} -E env FLITLOOM_CACHE=${prebuilt} $<TARGET_FILE:flitloom> verilate)
    file(GLOB rtl_sources ../rtl/sv/* ../rtl/shim/* ../rtl/src/*.cpp ../rtl/src/verilator/*
      ../rtl/include/flitloom/rtl/*.hpp)
    add_custom_command(OUTPUT prebuilt.log VERBATIM DEPENDS ${rtl_sources}
      COMMAND ${verilate} ${PROJECT_SOURCE_DIR}/examples/torus16.toml > prebuilt.log
      COMMAND ${verilate} ${PROJECT_SOURCE_DIR}/examples/mesh8-vc.toml >> prebuilt.log
      COMMENT "Verilating the default routers")
    add_custom_target(flitloom_prebuilt_rtl ALL DEPENDS prebuilt.log)
    add_dependencies(flitloom_prebuilt_rtl flitloom)
  endif()
  if(FLITLOOM_INSTALL)
    install(TARGETS ${commands} EXPORT flitloom)
    install(DIRECTORY ${prebuilt} DESTINATION lib)
    install(FILES share/flitloom.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
    install(FILES share/completion.sh RENAME flitloom
      DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  endif()
endif()
