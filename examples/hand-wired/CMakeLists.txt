# A project outside Flitloom. It uses an installed Flitloom, or fetches one if given its git URL:
#   cmake -B build -DCMAKE_PREFIX_PATH=PREFIX
#   cmake -B build -DFLITLOOM_GIT_URL=URL
cmake_minimum_required(VERSION 3.25)
project(hand_wired LANGUAGES CXX)

if(FLITLOOM_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(flitloom GIT_REPOSITORY ${FLITLOOM_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(flitloom)
else()
  find_package(flitloom REQUIRED)
endif()

add_executable(hand_wired hand_wired.cpp)
target_link_libraries(hand_wired PRIVATE flitloom::hw)
