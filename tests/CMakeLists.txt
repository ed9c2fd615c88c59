find_package(GTest REQUIRED)
find_program(FLITLOOM_PYTEST NAMES pytest-3 pytest REQUIRED)
include(GoogleTest)

# What is tested is in the libraries, which stay optimised.
flitloom_add_precompiled(flitloom_test_precompiled <gmock/gmock.h>)
target_compile_options(flitloom_test_precompiled PRIVATE -O0)
target_link_libraries(flitloom_test_precompiled PRIVATE GTest::gmock)

add_library(flitloom_test_main STATIC support/main.cpp)
flitloom_set_options(flitloom_test_main)
flitloom_use_precompiled(flitloom_test_main flitloom_test_precompiled)
target_compile_options(flitloom_test_main PRIVATE -O0)
target_include_directories(flitloom_test_main PUBLIC .)
target_link_libraries(flitloom_test_main PUBLIC flitloom::kernel GTest::gmock)

# One program of the GoogleTest suites in some folders. The label "threads" selects what runs under
# ThreadSanitizer.
function(flitloom_add_suite name)
  cmake_parse_arguments(PARSE_ARGV 1 suite "" "LIBRARY;LABEL" "FOLDERS")
  list(TRANSFORM suite_FOLDERS APPEND /*_test.cpp)
  file(GLOB sources CONFIGURE_DEPENDS ${suite_FOLDERS})
  add_executable(${name}_tests ${sources})
  flitloom_set_options(${name}_tests)
  flitloom_use_precompiled(${name}_tests flitloom_test_precompiled)
  target_compile_options(${name}_tests PRIVATE -O0)
  target_link_libraries(${name}_tests PRIVATE flitloom_test_main flitloom::${suite_LIBRARY})
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
    PROPERTIES LABELS ${suite_LABEL})
  if(suite_LABEL STREQUAL threads)
    set(thread_suites ${thread_suites} ${name}_tests PARENT_SCOPE)
  endif()
endfunction()

flitloom_add_suite(kernel LIBRARY kernel LABEL threads FOLDERS kernel)
target_include_directories(kernel_tests PRIVATE ../kernel/src)
flitloom_batch(kernel_tests kernel kernel/*)

flitloom_add_suite(model LIBRARY programs LABEL models FOLDERS hw rtl testbench platforms programs)
target_compile_definitions(model_tests PRIVATE FLITLOOM_ROOT="${PROJECT_SOURCE_DIR}")
target_include_directories(model_tests PRIVATE ../examples ../platforms/src ../rtl/src ../testbench/src)
target_link_libraries(model_tests PRIVATE flitloom::embed)
flitloom_batch(model_tests model hw/* rtl/*_test.cpp testbench/* platforms/* programs/*)

flitloom_add_suite(tlm LIBRARY platforms LABEL coroutines FOLDERS tlm)
target_compile_definitions(tlm_tests PRIVATE FLITLOOM_ROOT="${PROJECT_SOURCE_DIR}")
target_include_directories(tlm_tests PRIVATE ../examples)
flitloom_batch(tlm_tests tlm tlm/*)

# This suite is a host: it has an ordinary main, is in C++17, and sees no other header of Flitloom.
add_executable(embed_tests embed/network_test.cpp embed/adapters_test.cpp)
flitloom_set_options(embed_tests)
flitloom_batch(embed_tests embed embed/*)
target_compile_options(embed_tests PRIVATE -O0)
target_compile_definitions(embed_tests PRIVATE FLITLOOM_ROOT="${PROJECT_SOURCE_DIR}")
target_link_libraries(embed_tests PRIVATE flitloom::gpgpu_sim flitloom::onnxim GTest::gmock_main)
set_target_properties(embed_tests PROPERTIES CXX_STANDARD 17)
gtest_discover_tests(embed_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS threads)
list(APPEND thread_suites embed_tests)

# Each pytest file tests the command or the project from outside, and is one test of CTest.
# tests/conftest.py explains the markers.
if(FLITLOOM_SANITIZE STREQUAL thread)
  set(selection -m threads)
elseif(FLITLOOM_SANITIZE)
  set(selection -m "not long")
endif()
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
if(FLITLOOM_SANITIZE)
  list(REMOVE_ITEM files cli/test_report.py cli/test_report_front.py rtl/test_faults.py
    rtl/test_generated_rtl.py rtl/test_tools.py)
  list(FILTER files EXCLUDE REGEX "^(project|embed)/")
endif()
if(FLITLOOM_SANITIZE OR NOT FLITLOOM_INSTALL)
  list(FILTER files EXCLUDE REGEX ^package/)
endif()
foreach(file IN LISTS files)
  add_test(NAME ${file} COMMAND ${FLITLOOM_PYTEST} -q -rs -p no:cacheprovider ${selection}
    ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  set(label command)
  file(STRINGS ${file} marks REGEX "^@pytest.mark.threads")
  if(marks)
    set(label threads)
  endif()
  set_tests_properties(${file} PROPERTIES LABELS ${label} COST 1 ENVIRONMENT
    "PYTHONDONTWRITEBYTECODE=1;FLITLOOM_BUILD=${PROJECT_BINARY_DIR};FLITLOOM_SANITIZE=${FLITLOOM_SANITIZE}")
endforeach()
# The conservative and optimistic threads meet a million times, which is slow unless each has a core.
set_tests_properties(formats/test_traces.py PROPERTIES RUN_SERIAL ON)

# The tests that compile something start first, so that no core waits for them at the end.
foreach(test rtl/test_faults.py rtl/test_cosim.py rtl/test_tools.py rtl/test_own_pins.py
    rtl/test_axi.py rtl/test_regression.py
    package/test_package.py package/test_embedding.py package/test_dpi.py)
  if(TEST ${test})
    set_tests_properties(${test} PROPERTIES COST 100)
  endif()
endforeach()

# What the tests with the label "threads" run.
add_custom_target(flitloom_thread_tests)
add_dependencies(flitloom_thread_tests flitloom ${thread_suites})
if(TARGET flitloom_prebuilt_rtl)
  add_dependencies(flitloom_thread_tests flitloom_prebuilt_rtl)
endif()

# Nothing that follows is run under the sanitizers.
if(FLITLOOM_SANITIZE)
  return()
endif()

# The outside projects are built here too, so that the warnings and the linter cover them.
add_library(flitloom_outside_examples OBJECT
  ../examples/dpi/flitloom_dpi.cpp
  ../examples/embedded-host/host.cpp
  ../examples/hand-wired/hand_wired.cpp
  ../examples/own-component/token_ring.cpp
  ../examples/own-network/spidergon.cpp
  ../examples/own-router/main.cpp
  ../examples/own-rtl/pin_bench.cpp
  ../examples/own-selection/calm_neighbors.cpp
  ../examples/tlm-platform/platform.cpp)
flitloom_set_options(flitloom_outside_examples)
target_compile_options(flitloom_outside_examples PRIVATE -O0)
target_link_libraries(flitloom_outside_examples PRIVATE flitloom::cli flitloom::embed)

# Without flitloom_set_options, this sees the libraries as a project does that fetches them.
add_executable(released_devs_user released/0.1.1/devs_user.cpp)
target_compile_options(released_devs_user PRIVATE -O0)
target_link_libraries(released_devs_user PRIVATE flitloom::hw)
add_test(NAME released/devs_user COMMAND released_devs_user)

add_executable(two_sessions kernel/two_sessions.cpp)
flitloom_set_options(two_sessions)
target_compile_options(two_sessions PRIVATE -O0)
target_link_libraries(two_sessions PRIVATE flitloom::kernel)

# The linter also covers the shims, which are otherwise compiled only together with a verilated router.
if(FLITLOOM_VERILATOR)
  file(GLOB routers ../rtl/sv/ct_*.sv ../rtl/sv/dor_route.sv ../rtl/sv/onehot_mux.sv ../rtl/sv/rr_*.sv)
  execute_process(COMMAND ${FLITLOOM_VERILATOR} --getenv VERILATOR_ROOT
    OUTPUT_VARIABLE verilator_root OUTPUT_STRIP_TRAILING_WHITESPACE)
  add_custom_command(OUTPUT verilated/Vrouter.h DEPENDS ${routers} VERBATIM
    COMMAND ${FLITLOOM_VERILATOR} --cc --no-skip-identical --prefix Vrouter --top-module ct_router
      --Mdir verilated ${PROJECT_SOURCE_DIR}/rtl/sv/flitloom_pkg.sv ${routers})
  add_library(flitloom_shim OBJECT ../rtl/shim/shim.cpp ../rtl/shim/messages.cpp
    verilated/Vrouter.h)
  flitloom_set_options(flitloom_shim)
  target_include_directories(flitloom_shim PRIVATE ../rtl/include)
  target_include_directories(flitloom_shim SYSTEM
    PRIVATE ${verilator_root}/include ${CMAKE_CURRENT_BINARY_DIR}/verilated)
  target_compile_features(flitloom_shim PRIVATE cxx_std_20)
  target_compile_definitions(flitloom_shim PRIVATE FLITLOOM_FLIT_BITS=32 FLITLOOM_VCS=0)

  file(CONFIGURE OUTPUT wrapper/top.sv CONTENT
    "module top(input clock, load, strap, input [95:0] in, straps, output [95:0] out); endmodule\n")
  file(CONFIGURE OUTPUT wrapper/design_facts.h CONTENT
    "#define FLITLOOM_FALLING_EDGES false\n#define FLITLOOM_LOOPS \"\"\n")
  add_custom_command(OUTPUT wrapper/Vrouter.h VERBATIM
    COMMAND ${FLITLOOM_VERILATOR} --cc --prefix Vrouter --Mdir wrapper wrapper/top.sv)
  add_library(flitloom_described_shim OBJECT ../rtl/shim/described.cpp wrapper/Vrouter.h)
  flitloom_set_options(flitloom_described_shim)
  target_include_directories(flitloom_described_shim PRIVATE ../rtl/include/flitloom/rtl/detail)
  target_include_directories(flitloom_described_shim SYSTEM
    PRIVATE ${verilator_root}/include ${CMAKE_CURRENT_BINARY_DIR}/wrapper)
  target_compile_features(flitloom_described_shim PRIVATE cxx_std_20)
endif()

add_executable(devstone ../bench/devstone.cpp)
flitloom_set_options(devstone)
flitloom_use_precompiled(devstone flitloom_precompiled)
target_link_libraries(devstone PRIVATE flitloom::programs)

add_executable(tlm_load ../bench/tlm_load.cpp)
flitloom_set_options(tlm_load)
flitloom_use_precompiled(tlm_load flitloom_precompiled)
target_link_libraries(tlm_load PRIVATE flitloom::tlm)

foreach(pair gpgpu_sim_load:gpgpu_sim onnxim_load:onnxim embed_life:embed)
  string(REPLACE : ";" pair ${pair})
  list(POP_FRONT pair program library)
  add_executable(${program} ../bench/${program}.cpp)
  flitloom_set_options(${program})
  target_link_libraries(${program} PRIVATE flitloom::${library})
endforeach()
