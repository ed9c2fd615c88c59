// Transim programs and the models built from DEVS, as kinds of model.
#pragma once

#include <flitloom/platforms/detail/model.hpp>
#include <vector>

namespace flitloom::detail {

ModelReader read_program;
ModelReader read_frame;
ModelReader read_banyan;
ModelReader read_watershed;

/// A program's file and those that it includes. Throws InputError.
std::vector<std::string> program_files(const std::string& path);

}  // namespace flitloom::detail
