# The flitloom command with a selection of your own:
#   cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
#   build/my-flitloom run ../mesh8-vc.toml router.routing=odd-even router.selection=calm-neighbors
cmake_minimum_required(VERSION 3.25)
project(my_flitloom LANGUAGES CXX)

find_package(flitloom REQUIRED)
add_executable(my-flitloom calm_neighbors.cpp)
target_link_libraries(my-flitloom PRIVATE flitloom::cli)
