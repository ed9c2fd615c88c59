// Finds the code that reads a configuration's kind of model.
#pragma once

#include <flitloom/platforms/detail/model.hpp>

namespace flitloom::cli {

/// Throws InputError.
detail::Blueprint read_model(const detail::ModelInputs& inputs);

}  // namespace flitloom::cli
