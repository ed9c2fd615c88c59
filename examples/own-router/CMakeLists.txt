# The flitloom command with a kind of router of your own:
#   cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
#   build/my-flitloom run oldest-first.toml
cmake_minimum_required(VERSION 3.25)
project(my_flitloom LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(flitloom REQUIRED)
add_executable(my-flitloom main.cpp)
target_link_libraries(my-flitloom PRIVATE flitloom::cli)
