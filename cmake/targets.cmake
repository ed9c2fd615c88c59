# What all of the project's own targets share.

function(flitloom_set_options target)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF FLITLOOM_OWN_TARGET ON)
  flitloom_shorten_build(${target})
  # Fused multiply-add would round random gaps differently from one processor to the next.
  target_compile_options(${target} PRIVATE
    -ffp-contract=off -Wall -Wextra -Wpedantic -Wconversion
    $<$<BOOL:${FLITLOOM_WARNINGS_AS_ERRORS}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 sees overlapping copies in ordinary std::string concatenation.
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
  if(FLITLOOM_SANITIZE)
    if(NOT FLITLOOM_SANITIZE STREQUAL thread)
      target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    endif()
    target_compile_options(${target} PRIVATE
      -fsanitize=${FLITLOOM_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    # Checking every use of a pointer doubles the code. Only the kernel places objects in raw memory
    # and erases their types, so elsewhere a bad pointer is left to the address sanitizer.
    if(FLITLOOM_SANITIZE MATCHES address AND NOT target MATCHES "^(flitloom_kernel|kernel_tests)$")
      target_compile_options(${target} PRIVATE
        -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
    endif()
    target_link_options(${target} PUBLIC -fsanitize=${FLITLOOM_SANITIZE})
    # The checks' data hold a million addresses, which the loader would relocate at every start.
    target_compile_options(${target} PRIVATE -fno-pie)
    target_link_options(${target} PUBLIC -no-pie
      $<$<CXX_COMPILER_ID:GNU>:-static-libasan -static-libubsan -static-libtsan>)
  else()
    # The libraries also go into shared ones. The programs follow, to share a precompiled header.
    target_compile_options(${target} PRIVATE -fPIC -fno-semantic-interposition)
  endif()
endfunction()

# flitloom_add_library(NAME [WITHOUT SOURCE ...])
#
# Makes flitloom::NAME from all sources under src/. It sees only the headers of what it links to.
function(flitloom_add_library name)
  set(target flitloom_${name})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} src/*.cpp)
  cmake_parse_arguments(PARSE_ARGV 1 library "" "" WITHOUT)
  list(REMOVE_ITEM sources ${library_WITHOUT})
  add_library(${target} STATIC ${sources})
  if(NOT PROJECT_IS_TOP_LEVEL)
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
  add_library(flitloom::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    PRIVATE src)
  flitloom_set_options(${target})
  flitloom_use_precompiled(${target} flitloom_precompiled)
  if(FLITLOOM_INSTALL)
    install(TARGETS ${target} EXPORT flitloom INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(DIRECTORY include/ TYPE INCLUDE)
  endif()
endfunction()

# Compiles a template in which @entries@ stands for {"name", "text"} of each further argument's file.
function(flitloom_embed target template)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(entries "")
  foreach(source IN LISTS ARGN)
    file(READ ${source} text)
    cmake_path(GET source FILENAME name)
    string(APPEND entries "{\"${name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  cmake_path(GET template STEM LAST_ONLY output)
  configure_file(${template} ${output} @ONLY)
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${output})
  flitloom_alone(NO_PRECOMPILED ${CMAKE_CURRENT_BINARY_DIR}/${output})
endfunction()
