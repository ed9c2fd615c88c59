// The answers that need no plain run, in the form of models, so that commands treat them alike.
#pragma once

#include <flitloom/platforms/detail/model.hpp>

namespace flitloom::detail {

ModelReader read_check;
ModelReader read_screen;
ModelReader read_schedule;

/// A model that predicts how the guest would run.
Blueprint read_prediction(const ModelInputs& inputs, const Blueprint& guest);

}  // namespace flitloom::detail
