# The CMake package, the manual, the examples and the Debian package.

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/flitloom)
write_basic_package_version_file(flitloom-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT flitloom NAMESPACE flitloom:: FILE flitloom-targets.cmake
  DESTINATION ${package_folder})
configure_file(cmake/flitloom-config.cmake.in flitloom-config.cmake @ONLY)
install(FILES
  ${PROJECT_BINARY_DIR}/flitloom-config.cmake
  cmake/flitloom-dependencies.cmake
  cmake/flitloom-router.cmake
  ${PROJECT_BINARY_DIR}/flitloom-config-version.cmake
  DESTINATION ${package_folder})
install(FILES README.md CONTRIBUTING.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/flitloom PATTERN build EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Flitloom maintainers")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The command needs none of these; a project that links to the libraries does.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
  "libsystemc-dev, libmetis-dev, libfmt-dev, libtomlplusplus-dev, libopenmpi-dev, libboost-iostreams-dev, libboost-filesystem-dev, libboost-graph-dev, libbz2-dev, zlib1g-dev, libpugixml-dev, libyaml-cpp-dev, pkg-config")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3, verilator, make, g++")
include(CPack)
