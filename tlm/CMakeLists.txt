flitloom_add_library(tlm)
target_link_libraries(flitloom_tlm PUBLIC flitloom::tiles PRIVATE fmt::fmt)

flitloom_batch(flitloom_tlm tlm src/*)
