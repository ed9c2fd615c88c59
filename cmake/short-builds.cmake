# What keeps builds short: a precompiled header, batches of sources, and a fast linker.

include(CheckLinkerFlag)

if(FLITLOOM_FAST_LINKER)
  check_linker_flag(CXX -fuse-ld=mold FLITLOOM_HAS_MOLD)
endif()

function(flitloom_shorten_build target)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # GCC otherwise starts to collect garbage at 128 MiB, which the headers alone nearly fill.
    target_compile_options(${target} PRIVATE --param=ggc-min-heapsize=786432)
  endif()
  if(FLITLOOM_FAST_LINKER AND FLITLOOM_HAS_MOLD)
    target_link_options(${target} PRIVATE -fuse-ld=mold)
  endif()
endfunction()

# Makes a target that only holds a precompiled header. Its users must have the same definitions.
function(flitloom_add_precompiled holder)
  file(CONFIGURE OUTPUT ${holder}.cpp CONTENT "")
  add_library(${holder} OBJECT EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/${holder}.cpp)
  flitloom_set_options(${holder})
  target_compile_features(${holder} PRIVATE cxx_std_20)
  target_link_libraries(${holder} PRIVATE flitloom::systemc fmt::fmt)
  target_include_directories(${holder} PRIVATE ${PROJECT_SOURCE_DIR}/kernel/include)
  target_precompile_headers(${holder} PRIVATE ${PROJECT_SOURCE_DIR}/cmake/precompiled.hpp ${ARGN})
  if(CMAKE_CXX_COMPILER_LAUNCHER MATCHES CCACHE_PCH_EXTSUM)
    set_property(TARGET ${holder} PROPERTY CXX_COMPILER_LAUNCHER
      ${PROJECT_SOURCE_DIR}/cmake/checksum-precompiled.sh
      ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${holder}.dir/cmake_pch.hxx.gch
      ${CMAKE_CXX_COMPILER_LAUNCHER})
  endif()
endfunction()

function(flitloom_use_precompiled target holder)
  if(FLITLOOM_PRECOMPILE)
    target_precompile_headers(${target} REUSE_FROM ${holder})
    target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:fmt::fmt>)
  endif()
endfunction()

# flitloom_alone([NO_PRECOMPILED] PATTERN ...)
#
# Keeps sources out of the batches that follow, so that each is compiled and linted by itself.
# NO_PRECOMPILED is for those that need little of that header; they are compiled while it is.
function(flitloom_alone)
  cmake_parse_arguments(PARSE_ARGV 0 alone NO_PRECOMPILED "" "")
  file(GLOB sources ${alone_UNPARSED_ARGUMENTS})
  if(NOT sources)
    message(FATAL_ERROR "No source matches ${alone_UNPARSED_ARGUMENTS}")
  endif()
  set_source_files_properties(${sources} PROPERTIES
    FLITLOOM_PLACED ON SKIP_PRECOMPILE_HEADERS ${alone_NO_PRECOMPILED})
endfunction()

# flitloom_batch(TARGET NAME [HOT|COLD] PATTERN ...)
#
# Compiles the target's sources that match, and that no earlier call took, as one translation unit,
# so that the templates they share are instantiated once. The names in their anonymous namespaces
# must differ. A source that no batch takes is compiled alone.
#
# The loop over the reactions of a state inlines all that it can see, so keep large code that a
# reaction calls in another batch.
#
# HOT is for the code of the speed targets, and gets all optimisations. COLD is for code that does
# not run once per event or packet, and gets the fewest.
function(flitloom_batch target name)
  cmake_parse_arguments(PARSE_ARGV 2 batch "HOT;COLD" "" "")
  file(GLOB matches ${batch_UNPARSED_ARGUMENTS})
  get_target_property(sources ${target} SOURCES)
  set(members "")
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source NORMALIZE)
    get_source_file_property(placed ${source} FLITLOOM_PLACED)
    if(source IN_LIST matches AND NOT placed)
      list(APPEND members ${source})
    endif()
  endforeach()
  if(NOT members)
    message(FATAL_ERROR "The batch ${name} of ${target} takes no source")
  endif()
  set_source_files_properties(${members} PROPERTIES FLITLOOM_PLACED ON)

  set(units ${members})
  if(FLITLOOM_BATCHES)
    # scripts/tidy.py reads these files. Relative paths let clones share ccache's results.
    file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/batches)
    file(REAL_PATH ${CMAKE_CURRENT_BINARY_DIR}/batches folder)
    set(text "")
    foreach(member IN LISTS members)
      file(REAL_PATH ${member} path)
      file(RELATIVE_PATH path ${folder} ${path})
      string(APPEND text "#include \"${path}\"\n")
    endforeach()
    set(units ${CMAKE_CURRENT_BINARY_DIR}/batches/${name}.batch.cpp)
    file(CONFIGURE OUTPUT ${units} CONTENT "@text@" @ONLY)
    target_sources(${target} PRIVATE ${units})
    set_source_files_properties(${members} PROPERTIES HEADER_FILE_ONLY ON)
    # GCC takes an included source for a header. scripts/tidy.py gives this warning for each source.
    set_property(SOURCE ${units} PROPERTY COMPILE_OPTIONS
      $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  endif()
  get_target_property(type ${target} TYPE)
  if(batch_COLD AND FLITLOOM_SANITIZE)
    set_property(SOURCE ${units} APPEND PROPERTY COMPILE_OPTIONS -Og)
  elseif(batch_COLD)
    set_property(SOURCE ${units} APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-Og>)
  elseif(NOT batch_HOT AND type STREQUAL STATIC_LIBRARY)
    set_property(SOURCE ${units} APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
  endif()
endfunction()
