// Finds the code that reads a configuration's kind of model.
#pragma once

#include <flitloom/platforms/detail/model.hpp>

namespace flitloom::cli {

/// Only a run can give costs; other purposes ignore the wish. Throws InputError.
detail::Blueprint read_model(const detail::ModelInputs& inputs, bool wants_costs);

}  // namespace flitloom::cli
