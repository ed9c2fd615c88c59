set(transport mpi.cpp)
if(NOT FLITLOOM_WITH_MPI)
  set(transport no_mpi.cpp)
endif()

flitloom_add_library(kernel
  arena.cpp
  contract.cpp
  engines/auto.cpp
  engines/conservative.cpp
  engines/conservative_process.cpp
  engines/optimistic.cpp
  engines/optimistic_process.cpp
  engines/profiling.cpp
  engines/sequential.cpp
  engines/site.cpp
  engines/synchronous.cpp
  engines/systemc.cpp
  engines/table.cpp
  engines/team.cpp
  executor/bag_packer.cpp
  executor/builder.cpp
  executor/calendar.cpp
  executor/executor.cpp
  executor/frame_ring.cpp
  executor/mail_sorter.cpp
  executor/pending.cpp
  executor/seating.cpp
  graph.cpp
  host.cpp
  partition/blocks.cpp
  partition/layout.cpp
  partition/metis.cpp
  partition/partitioner.cpp
  rollback/history.cpp
  rollback/images.cpp
  rollback/letters.cpp
  rollback/repeat_check.cpp
  simulation.cpp
  solo.cpp
  state_store.cpp
  statistics/batch_means.cpp
  statistics/histogram.cpp
  tap.cpp
  transport/barrier.cpp
  transport/${transport})
target_link_libraries(flitloom_kernel
  PUBLIC flitloom::systemc
  PRIVATE flitloom::metis fmt::fmt Threads::Threads $<BUILD_INTERFACE:Boost::headers>)
if(FLITLOOM_WITH_MPI)
  target_link_libraries(flitloom_kernel PRIVATE MPI::MPI_CXX)
endif()

flitloom_alone(NO_PRECOMPILED src/transport/${transport} src/statistics/batch_means.cpp)
flitloom_batch(flitloom_kernel engines src/engines/* src/transport/*)
flitloom_batch(flitloom_kernel executor HOT
  src/executor/* src/rollback/* src/arena.cpp src/solo.cpp src/state_store.cpp src/tap.cpp)
flitloom_batch(flitloom_kernel setup src/*.cpp src/partition/* src/statistics/*)
