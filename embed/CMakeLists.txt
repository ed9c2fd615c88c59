find_package(nlohmann_json 3.11 REQUIRED)

# A host sees only the headers of this folder, which need no more than C++17.
flitloom_add_library(embed)
set_target_properties(flitloom_embed PROPERTIES INTERFACE_COMPILE_FEATURES cxx_std_17)
target_link_libraries(flitloom_embed
  PRIVATE flitloom::platforms fmt::fmt $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
flitloom_batch(flitloom_embed results COLD src/results.cpp)
flitloom_batch(flitloom_embed hosting HOT src/*.cpp src/adapters/*)

function(flitloom_export_as name)
  add_library(flitloom::${name} ALIAS flitloom_${name})
  set_target_properties(flitloom_${name} PROPERTIES EXPORT_NAME ${name})
  if(FLITLOOM_INSTALL)
    install(TARGETS flitloom_${name} EXPORT flitloom INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  endif()
endfunction()

# An adapter's target puts its header on the include path, under the name of the host's own.
foreach(host gpgpu-sim onnxim)
  string(REPLACE - _ name ${host})
  add_library(flitloom_${name} INTERFACE)
  target_link_libraries(flitloom_${name} INTERFACE flitloom::embed)
  target_include_directories(flitloom_${name} INTERFACE
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include/flitloom/embed/${host}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/flitloom/embed/${host}>)
  flitloom_export_as(${name})
endforeach()

# Code for the sanitizers is not position-independent.
if(FLITLOOM_SANITIZE)
  return()
endif()

# Links the libraries into a shared object that shows only what the map lists. The linker takes the
# stand-in for MPI before the kernel's own transport, so a host loads none of MPI.
function(flitloom_link_shared target map)
  target_sources(${target} PRIVATE ${PROJECT_SOURCE_DIR}/kernel/src/transport/no_mpi.cpp)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/kernel/src)
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:flitloom::kernel>)
  set(map ${CMAKE_CURRENT_SOURCE_DIR}/${map})
  target_link_options(${target} PRIVATE LINKER:--version-script=${map} LINKER:--as-needed)
  set_target_properties(${target} PROPERTIES LINK_DEPENDS ${map})
endfunction()

add_library(flitloom_embed_shared SHARED $<TARGET_OBJECTS:flitloom_embed>)
flitloom_set_options(flitloom_embed_shared)
flitloom_link_shared(flitloom_embed_shared exports.map)
target_link_libraries(flitloom_embed_shared PRIVATE $<BUILD_INTERFACE:flitloom::platforms>)
target_link_options(flitloom_embed_shared PRIVATE LINKER:--no-undefined)
target_compile_features(flitloom_embed_shared INTERFACE cxx_std_17)
target_include_directories(flitloom_embed_shared
  INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
set_target_properties(flitloom_embed_shared PROPERTIES
  OUTPUT_NAME flitloom_embed SOVERSION 0 LINKER_LANGUAGE CXX)
if(NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(flitloom_embed_shared PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
flitloom_export_as(embed_shared)

if(FLITLOOM_PYTHON AND TARGET flitloom)
  add_subdirectory(python)
endif()
