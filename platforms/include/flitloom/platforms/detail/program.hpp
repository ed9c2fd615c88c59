// A Transim program as a kind of model.
#pragma once

#include <flitloom/platforms/detail/model.hpp>
#include <vector>

namespace flitloom::detail {

Schema program_keys();
Blueprint read_program(const ModelInputs& inputs);

/// The program's file and those that it includes. Throws InputError.
std::vector<std::string> program_files(const std::string& path);

}  // namespace flitloom::detail
