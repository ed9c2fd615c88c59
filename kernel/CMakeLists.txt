set(transport mpi.cpp)
set(other_transport no_mpi.cpp)
if(NOT FLITLOOM_WITH_MPI)
  set(transport no_mpi.cpp)
  set(other_transport mpi.cpp)
endif()

flitloom_add_library(kernel WITHOUT src/transport/${other_transport})
target_link_libraries(flitloom_kernel
  PUBLIC flitloom::systemc
  PRIVATE flitloom::metis fmt::fmt Threads::Threads $<BUILD_INTERFACE:Boost::headers>)
if(FLITLOOM_WITH_MPI)
  target_link_libraries(flitloom_kernel PRIVATE MPI::MPI_CXX)
endif()

flitloom_alone(NO_PRECOMPILED src/transport/${transport} src/statistics/batch_means.cpp)
flitloom_batch(flitloom_kernel engines src/engines/* src/transport/*)
flitloom_batch(flitloom_kernel executor HOT
  src/executor/* src/rollback/* src/arena.cpp src/partition/placement.cpp
  src/standalone_runner.cpp src/state_store.cpp src/tap.cpp)
flitloom_batch(flitloom_kernel setup src/*.cpp src/partition/* src/statistics/*)
