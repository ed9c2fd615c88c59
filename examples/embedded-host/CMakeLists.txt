# A host in C++17 with a network inside, linked once statically and once to the shared library.
#   cmake -S examples/embedded-host -B host-build -DCMAKE_PREFIX_PATH=PREFIX
#   cmake --build host-build && host-build/host examples/mesh8-vc.toml
cmake_minimum_required(VERSION 3.25)
project(embedded_host LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 17)

find_package(flitloom 0.5 REQUIRED)

add_executable(host host.cpp)
target_link_libraries(host PRIVATE flitloom::embed)

add_executable(shared_host host.cpp)
target_link_libraries(shared_host PRIVATE flitloom::embed_shared)
