# Each header here stands at the path of a released one that has moved, and includes its successor.
# Other projects see them. Flitloom's own targets do not, so none of those uses an old path.
set(outside $<NOT:$<BOOL:$<TARGET_PROPERTY:FLITLOOM_OWN_TARGET>>>)

# The DEVS library was released as part of flitloom::hw. It is all in headers, so a project that
# links only to that target needs nothing more than their folder.
foreach(folder compat programs)
  target_include_directories(flitloom_hw
    INTERFACE $<BUILD_INTERFACE:$<${outside}:${PROJECT_SOURCE_DIR}/${folder}/include>>)
endforeach()

if(FLITLOOM_INSTALL)
  install(DIRECTORY include/ TYPE INCLUDE)
endif()
