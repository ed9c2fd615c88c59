flitloom_add_library(tlm
  courier.cpp
  initiator_side.cpp
  interconnect.cpp
  target_side.cpp)
target_link_libraries(flitloom_tlm PUBLIC flitloom::hw PRIVATE fmt::fmt)

flitloom_batch(flitloom_tlm tlm src/*)
