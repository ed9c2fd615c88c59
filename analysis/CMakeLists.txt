flitloom_add_library(analysis)
target_link_libraries(flitloom_analysis
  PUBLIC flitloom::platforms
  PRIVATE fmt::fmt $<BUILD_INTERFACE:Boost::headers>)

# It times a loop of its own, so it stays optimised.
flitloom_alone(NO_PRECOMPILED src/predict/calibration.cpp)
flitloom_batch(flitloom_analysis reports COLD src/predict/* src/schedule/model.cpp)
flitloom_batch(flitloom_analysis searches src/check/* src/schedule/*)
