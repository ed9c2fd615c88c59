# Finds what the libraries link to. The build and the installed package both include this file.

find_package(Threads REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(tomlplusplus 3.3 REQUIRED)

# Makes flitloom::NAME of libraries that few runs use, so that no program should wait for the loader
# to find them. A program takes their archives. A shared object cannot, since Debian's archives are
# not position-independent.
function(flitloom_import_rarely_used name header)
  if(TARGET flitloom::${name})
    return()
  endif()
  find_path(FLITLOOM_${name}_INCLUDE_DIR ${header} REQUIRED)
  add_library(flitloom::${name} INTERFACE IMPORTED GLOBAL)
  target_include_directories(flitloom::${name} INTERFACE ${FLITLOOM_${name}_INCLUDE_DIR})
  set(in_a_program $<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>)
  foreach(library IN LISTS ARGN)
    set(found FLITLOOM_${library})
    find_library(${found}_LIBRARY ${library} REQUIRED)
    find_library(${found}_ARCHIVE NAMES lib${library}.a ${library} REQUIRED)
    target_link_libraries(flitloom::${name}
      INTERFACE $<IF:${in_a_program},${${found}_ARCHIVE},${${found}_LIBRARY}>)
  endforeach()
endfunction()

flitloom_import_rarely_used(graph boost/graph/graphviz.hpp boost_graph boost_regex)
flitloom_import_rarely_used(iostreams boost/iostreams/filter/gzip.hpp boost_iostreams bz2 z)
flitloom_import_rarely_used(process boost/process/child.hpp boost_filesystem)
flitloom_import_rarely_used(pugixml pugixml.hpp pugixml)
flitloom_import_rarely_used(yaml yaml-cpp/yaml.h yaml-cpp)

if(NOT TARGET flitloom::metis)
  find_path(FLITLOOM_METIS_INCLUDE_DIR metis.h REQUIRED)
  find_library(FLITLOOM_METIS_LIBRARY metis REQUIRED)
  add_library(flitloom::metis UNKNOWN IMPORTED GLOBAL)
  set_target_properties(flitloom::metis PROPERTIES
    IMPORTED_LOCATION ${FLITLOOM_METIS_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${FLITLOOM_METIS_INCLUDE_DIR})
endif()

# SystemC's headers refer to a symbol that names the C++ standard the library was built with.
# SC_CPLUSPLUS makes them name that standard while our code is compiled as C++20.
function(flitloom_detect_systemc_standard)
  foreach(standard 201703L 202002L 201402L 201103L)
    try_compile(links
      SOURCE_FROM_CONTENT probe.cpp "#include <systemc>\nint sc_main(int, char**) { return 0; }\n"
      NO_CACHE
      CXX_STANDARD 20
      COMPILE_DEFINITIONS -DSC_CPLUSPLUS=${standard}
      LINK_LIBRARIES PkgConfig::FLITLOOM_SYSTEMC)
    if(links)
      set(FLITLOOM_SYSTEMC_STANDARD ${standard} CACHE STRING "The C++ standard of libsystemc")
      return()
    endif()
  endforeach()
  message(FATAL_ERROR "SystemC was found, but no C++20 program links to it.")
endfunction()

if(NOT TARGET flitloom::systemc)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(FLITLOOM_SYSTEMC REQUIRED IMPORTED_TARGET GLOBAL systemc>=2.3.3)
  if(NOT FLITLOOM_SYSTEMC_STANDARD)
    flitloom_detect_systemc_standard()
  endif()
  add_library(flitloom::systemc INTERFACE IMPORTED GLOBAL)
  set_target_properties(flitloom::systemc PROPERTIES
    INTERFACE_COMPILE_DEFINITIONS SC_CPLUSPLUS=${FLITLOOM_SYSTEMC_STANDARD}
    INTERFACE_LINK_LIBRARIES PkgConfig::FLITLOOM_SYSTEMC)
endif()
